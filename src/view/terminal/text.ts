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

/** A line for each group of items. An item that does not fit moves to the next line, or from the last is left out. */
export function flow(groups: readonly (readonly string[])[], width: number): string[] {
  let spilt: string[] = [];
  return groups.map((group) => {
    const [items, kept] = [[...spilt, ...group], [] as string[]];
    spilt = [];
    for (const item of items) {
      const fits = stripVTControlCharacters([...kept, item].join(GAP)).length <= width;
      (fits ? kept : spilt).push(item);
    }
    return kept.join(GAP);
  });
}
