/** Tells the titles and the header at the top of a table from its data. */
import { quoted, refuseLine } from "../input-file.js";
import { filledLength, isNumber, isWord } from "./cells.js";
import type { Row } from "./records.js";

export interface Heading {
  readonly header?: Row;
  /** How many of the rows stand before the data. */
  readonly length: number;
}

const isNames = ({ cells }: Row): boolean => cells.some(isWord) && !cells.some(isNumber);
const widthOf = ({ cells }: Row): number => filledLength(cells);

/** For cells that may be text: the first row that is no title is the header. */
export function requiredHeading(file: string, rows: readonly Row[]): Heading {
  const isTitle = (row: Row, index: number): boolean => {
    const [next, after] = [rows.at(index + 1), rows.at(index + 2)];
    if (!next) return false;
    if (widthOf(row) === 1 && rows.slice(index + 1).some((later) => widthOf(later) > 1)) return true;
    // Names never hold a space and numbers below another name at once; a title does.
    const isProse = widthOf(row) !== widthOf(next) || row.cells[0].includes(" ");
    return isProse && isNames(next) && after?.cells.every(isNumber) === true;
  };
  const index = rows.findIndex((row, at) => !isTitle(row, at));
  const header = rows[index];
  const number = header.cells.find(isNumber);
  if (number !== undefined) {
    refuseLine(file, header.line, `a header must name the columns, but this row holds ${number}. Add one above it.`);
  }
  const repeated = header.cells.find((name, column) => name !== "" && header.cells.indexOf(name) < column);
  if (repeated) refuseLine(file, header.line, `two columns are named ${quoted(repeated)}. Rename or remove one.`);
  return { header, length: index + 1 };
}

/** For numbers: rows of words come before the data, and the last of them is the header unless it is a title. */
export function optionalHeading(file: string, rows: readonly Row[], isSpaced: boolean): Heading {
  const width = widthOf(rows[rows.length - 1]);
  const isTitle = (row: Row): boolean => isWord(row.cells[0]) && widthOf(row) !== width;
  const wordsEnd = rows.findIndex((row) => !isNames(row) && !isWord(row.cells[0]));
  const hasNumbers = wordsEnd >= 0 || !rows.every(isNames);
  const top = rows.slice(0, wordsEnd < 0 ? undefined : wordsEnd);
  const names = hasNumbers
    ? top.findLastIndex(isNames)
    : Math.max(
        0,
        top.findIndex((row) => widthOf(row) >= width),
      );

  let length = names + 1;
  if (names >= 0) {
    const header = rows[names];
    const dataWidth = length < rows.length ? widthOf(rows[length]) : widthOf(header);
    const fits = isSpaced ? widthOf(header) === dataWidth : widthOf(header) > 1 || dataWidth === 1;
    if (fits) return { header, length };
  }
  while (length < top.length && isTitle(rows[length])) length++;

  const [first, ...rest] = rows.slice(length);
  if (rest.length === 0) return { length };
  if (isPandasHeader(first, rest)) return { header: first, length: length + 1 };
  checkFirstRow(file, first, rest);
  return { length };
}

const countsUp = (cells: readonly string[]): boolean => cells.every((cell, index) => cell === String(index));

/** pandas numbers unnamed columns and rows from 0, and leaves the corner empty. */
function isPandasHeader({ cells }: Row, rest: readonly Row[]): boolean {
  return cells[0] === "" && countsUp(cells.slice(1)) && countsUp(rest.map((row) => row.cells[0]));
}

/** Refuses a first row that may be data as well as a header. */
function checkFirstRow(file: string, { line, cells }: Row, rest: readonly Row[]): void {
  const odd = cells.find((cell, column) => cell !== "" && !isNumber(cell) && isNumber(rest[0].cells[column] ?? ""));
  if (odd !== undefined) {
    const fix = "Correct it or, if the line is a title or a header, start it with #.";
    refuseLine(file, line, `${quoted(odd)} is not a number, and its line is not clearly a header. ${fix}`);
  }
  if (countsUp(cells) && isUnlikeCounting(cells.length, rest)) {
    const fix = "Remove the line if so (header=False), or else write its first number as 0.0.";
    refuseLine(file, line, `${quoted(cells.join(","))} may be the column numbers that pandas writes. ${fix}`);
  }
}

/** Whether a first row 0, 1, 2, ... is out of keeping with the rest. The shorter it is, the more evidence it takes. */
function isUnlikeCounting(width: number, rest: readonly Row[]): boolean {
  const cells = rest.flatMap((row) => row.cells);
  const noneIsWhole = !cells.some((cell) => /^[+-]?\d+$/.test(cell));
  if (width < 3) return noneIsWhole && cells.some((cell) => /[.,]0$/.test(cell));
  const next = rest[0].cells.map(Number);
  const isRamp = next[1] !== next[0] && next.every((value, column) => value === next[0] + column * (next[1] - next[0]));
  return noneIsWhole || (width >= 8 && !isRamp);
}
