/** Lines of text for the terminal. What comes from a user's model stays text: it cannot move the cursor. */
import { stripVTControlCharacters } from "node:util";
import { CSI } from "./screen.js";

const GAP = "  ";

export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, "?");
}

/** The first character of a glyph, to stand in `column`, from 0. */
export function glyphCell(glyph: string, column: number): string {
  const [first = " "] = glyph;
  if (first >= " " && first <= "~") return first;
  // It may be two columns wide or none, so the cursor is put where the next one belongs.
  return `${printable(first)}${CSI}${column + 2}G`;
}

/** Fills `count` lines with whole items, in order. Those that find no room are left out. */
export function flow(items: readonly string[], width: number, count: number): string[] {
  const lines: string[] = Array(count).fill("");
  const joined = (line: string, item: string): string => (line ? line + GAP + item : item);
  let row = 0;
  for (const item of items) {
    const free = lines.findIndex((line, i) => i >= row && stripVTControlCharacters(joined(line, item)).length <= width);
    if (free < 0) continue;
    row = free;
    lines[row] = joined(lines[row], item);
  }
  return lines;
}
