/** Reads the start of a run's own tables of whole numbers. An endless run's may be larger than any memory. */
import { readInputStart } from "../../../formats/input-file.js";

const MOST_BYTES = 2 ** 27;
const [LINE_FEED, QUOTE, COMMA, MINUS, ZERO, NINE] = Buffer.from('\n",-09');

export interface Columns {
  readonly columns: readonly Float64Array[];
  /** False if the file goes on. */
  readonly isWhole: boolean;
}

/** The columns with the `wanted` indices, below the header. */
export function readColumns(file: string, wanted: readonly number[]): Columns {
  const bytes = readInputStart(file, MOST_BYTES);
  const start = headerLength(bytes);
  let rows = 0;
  for (let at = start; at < bytes.length; at++) if (bytes[at] === LINE_FEED) rows++;

  const byIndex: Float64Array[] = [];
  for (const index of wanted) byIndex[index] = new Float64Array(rows);
  for (let at = start, row = 0, column = 0, value = 0, sign = 1; row < rows; at++) {
    const byte = bytes[at];
    if (byte >= ZERO && byte <= NINE) value = 10 * value + byte - ZERO;
    else if (byte === MINUS) sign = -1;
    else if (byte === COMMA || byte === LINE_FEED) {
      if (byIndex[column]) byIndex[column][row] = sign * value;
      column = byte === COMMA ? column + 1 : 0;
      if (column === 0) row++;
      value = 0;
      sign = 1;
    }
  }
  return { columns: wanted.map((index) => byIndex[index]), isWhole: bytes.length < MOST_BYTES };
}

/** A label in quotes may hold a line feed. */
function headerLength(bytes: Buffer): number {
  for (let at = 0, isQuoted = false; at < bytes.length; at++) {
    if (bytes[at] === QUOTE) isQuoted = !isQuoted;
    else if (bytes[at] === LINE_FEED && !isQuoted) return at + 1;
  }
  return bytes.length;
}
