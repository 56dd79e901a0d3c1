/** Patterns of live cells: run-length encoded (.rle) or drawn as plain text (.cells). */
import { UsageError } from "../base/errors.js";
import { quoted, refuseLine } from "./input-file.js";
import { type LifeRule, parseRule } from "./life-rule.js";
import { readTextFile } from "./text.js";

export interface LifePattern {
  readonly width: number;
  readonly height: number;
  /** The column, row and length of each run of live cells. Kept as runs, as a few bytes can ask for any number. */
  readonly runs: readonly number[];
  readonly rule?: LifeRule;
}

const RLE_HEADER = /^x\s*=\s*(\d+)\s*,\s*y\s*=\s*(\d+)\s*(?:,\s*(?:rule\s*=(.*))?)?$/i;

/** The contents tell the format, whatever the file's name. */
export function readLifePattern(file: string): LifePattern {
  const lines = readTextFile(file)
    .split("\n")
    .map((line) => line.trimEnd());
  if (/^(#Life 1\.0|\[M2\])/.test(lines[0])) {
    throw new UsageError(`${file} is in the Life 1.0x or macrocell format. Open it in Golly, and save it as RLE.`);
  }
  const first = lines.findIndex((line) => !/^\s*([#!]|$)/.test(line));
  if (first < 0) throw new UsageError(`${file} holds no pattern.`);
  const isDrawn = /^[.Oo*]+$/.test(lines[first]) || (/\.cells$/i.test(file) && !/^\s*x\s*=/i.test(lines[first]));
  return isDrawn ? parseCells(lines, first, file) : parseRle(lines, first, file);
}

function parseCells(lines: readonly string[], first: number, file: string): LifePattern {
  const runs: number[] = [];
  let [width, height, row] = [0, 0, 0];
  for (let at = first; at < lines.length; at++) {
    const line = lines[at];
    if (/^\s*[#!]/.test(line)) continue;
    const stray = /[^.Oo*]/u.exec(line);
    if (stray)
      refuseLine(file, at + 1, `${quoted(stray[0])} is no cell. Write . for a dead one, and O for a live one.`);
    for (const { index, 0: cells } of line.matchAll(/[^.]+/g)) runs.push(index, row, cells.length);
    row++;
    // An empty line is a row of dead cells, but not at the end of the file.
    if (line !== "") [width, height] = [Math.max(width, line.length), row];
  }
  return { width, height, runs };
}

function parseRle(lines: readonly string[], first: number, file: string): LifePattern {
  const [, x, y, named] =
    RLE_HEADER.exec(lines[first].trim()) ??
    refuseLine(file, first + 1, `expected a header like "x = 3, y = 3, rule = B3/S23", not ${quoted(lines[first])}.`);
  // Older files give the rule in a comment.
  const ruleLine = named ? first : lines.slice(0, first).findIndex((line) => /^#r\s+[BbSs]?\d*\//.test(line));
  const rule =
    ruleLine < 0
      ? undefined
      : parseRule((named ?? lines[ruleLine].slice(2)).trim(), `${file}, line ${ruleLine + 1}: the rule`);

  const body = parseRleBody(lines, first + 1, file);
  const [width, height] = [Number(x), Number(y)];
  // Patterns that are typed or pasted often leave their size at 0.
  if (width === 0 && height === 0) return { ...body, rule };
  if (body.width > width || body.height > height) {
    const found = `the cells take ${body.width} x ${body.height}`;
    refuseLine(file, first + 1, `the header says ${width} x ${height}, but ${found}. Correct x and y.`);
  }
  return { width, height, runs: body.runs, rule };
}

/** Its size is that of the live cells. */
function parseRleBody(lines: readonly string[], first: number, file: string): LifePattern {
  const runs: number[] = [];
  let [width, height, column, row, count] = [0, 0, 0, 0, 0];
  for (let at = first; at < lines.length; at++) {
    if (/^\s*#/.test(lines[at])) continue;
    for (const mark of lines[at].replace(/\s/g, "")) {
      if (mark >= "0" && mark <= "9") {
        count = 10 * count + Number(mark);
        continue;
      }
      const length = count || 1;
      count = 0;
      // . and A are how Golly spells the two states in files that could hold more.
      if (mark === "b" || mark === ".") column += length;
      else if (mark === "o" || mark === "A") {
        runs.push(column, row, length);
        column += length;
        width = Math.max(width, column);
        height = row + 1;
      } else if (mark === "$") {
        row += length;
        column = 0;
      } else if (mark === "!") return { width, height, runs };
      else refuseLine(file, at + 1, `${quoted(mark)} has no meaning in RLE of two states, which has b, o, $ and !.`);
    }
  }
  throw new UsageError(`${file} may be cut short: the pattern has no ! at its end. If it is whole, add one.`);
}
