/** Reads one node's series as the C program and this one write it: a heading, then `%f,` on a line a tick. */
import { parseDecimal } from "../../base/numbers.js";
import { quoted, refuseLine } from "../../formats/input-file.js";
import { lineAt, readTextFile } from "../../formats/text.js";

/** How C libraries print a value that has overflowed. */
const NOT_FINITE = /^-?(inf|nan|1\.#)/i;
const FIX = "Use the file as the run wrote it, not as a spreadsheet saved it.";

/** Values that overflowed become NaN. Any other line that is not one number is refused, as it would shift the time. */
export function readNodeFile(file: string): Float64Array {
  const text = `${readTextFile(file).trimEnd()}\n`;
  let end = text.indexOf("\n");
  const heading = text.slice(0, end);
  if (!/-value\b/i.test(heading)) refuseLine(file, 1, `${quoted(heading)} is no heading such as Energy-value. ${FIX}`);

  const values = new Float64Array(lineAt(text, text.length) - 2);
  for (let row = 0; row < values.length; row++) {
    const start = end + 1;
    end = text.indexOf("\n", start);
    let last = end - 1;
    while (last >= start && ",; \t".includes(text[last])) last--;
    const cell = text.slice(start, last + 1).trimStart();
    values[row] =
      parseDecimal(cell) ??
      (NOT_FINITE.test(cell) ? Number.NaN : refuseLine(file, row + 2, `${quoted(cell)} is not a number. ${FIX}`));
  }
  return values;
}
