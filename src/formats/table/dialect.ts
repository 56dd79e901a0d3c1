/** Finds a table's separator and its decimal mark. */
import { quoted, refuseLine } from "../input-file.js";
import { isNumber, isWord } from "./cells.js";
import { recordsOf, type Separator, type TextRecord, withoutQuotedCells } from "./records.js";

/** Where two fit equally well the earlier wins, as the later also occur inside cells. */
const SEPARATORS: readonly Separator[] = [";", "\t", ",", "|", " "];

/** Excel's first line `sep=;`, which a spreadsheet may have padded or quoted. */
export function declaredSeparator({ text }: TextRecord): Separator | undefined {
  return /^"?sep=([,;\t |])"?[,;\s]*$/i.exec(text)?.[1] as Separator | undefined;
}

/** The separator that cuts the most of the first records alike, or nothing for a single column. */
export function guessSeparator(sample: readonly TextRecord[]): Separator | undefined {
  const texts = sample.map(({ text }) => withoutQuotedCells(text).replace(/([,;])[ \t]+(?=[^\s,;])/g, "$1"));
  // Titles come first, and may hold anything.
  const body = texts.slice(-Math.max(1, texts.length >> 1));
  const count = (text: string, separator: Separator): number =>
    (separator === " " ? text.trim().split(/[ \t]+/) : text.split(separator)).length;
  const fit = (separator: Separator): number => {
    const widths = body.map((text) => count(separator === "\t" ? text.trim() : text, separator));
    const cut = body.find((_, index) => widths[index] > 1);
    return cut ? texts.filter((text) => count(text, separator) === count(cut, separator)).length : 0;
  };
  const areSpacedNumbers = (text: string): boolean => count(text, " ") > 1 && text.trim().split(/ +/).every(isNumber);
  if (body.every(areSpacedNumbers)) return " ";

  // Spaces in plain words separate nothing, unless the first line has as many.
  const isSpaced = body.some((text) => text.split(" ").some(isNumber)) || count(texts[0], " ") === count(body[0], " ");
  const [best] = SEPARATORS.slice(0, -1).toSorted((one, other) => fit(other) - fit(one));
  return fit(best) > 0 ? best : isSpaced && fit(" ") > 0 ? " " : undefined;
}

const WHOLE_OR_COMMA = /^\s*[+\u2212-]?\d+(,\d+)?(e[+-]?\d+)?\s*$/i;
/** No program writes a whole number as 05 or -0, nor only the second of two with an exponent. */
const SURELY_DECIMAL = /,0\d|^\s*[\u2212-]0,|,\d+e/i;

/**
 * Whether lines such as `1,5` are one column with decimal commas, not two of whole numbers. It takes evidence: a
 * header of one name, digits that make no sense apart or, where a series is expected, a line without a comma.
 */
export function isCommaColumn(file: string, text: string, sample: readonly TextRecord[], isSeries: boolean): boolean {
  const first = sample.findIndex((record) => WHOLE_OR_COMMA.test(record.text));
  if (first < 0 || !sample.slice(first).every((record) => WHOLE_OR_COMMA.test(record.text))) return false;
  const above = first > 0 ? withoutQuotedCells(sample[first - 1].text).trim() : undefined;
  if (above !== undefined && (/,./.test(above) || !isWord(above))) return false;

  let hasWhole = false;
  for (const record of recordsOf(text, sample[first])) {
    if (!WHOLE_OR_COMMA.test(record.text)) break;
    if (SURELY_DECIMAL.test(record.text)) return true;
    hasWhole ||= !record.text.includes(",");
  }
  if (hasWhole) return isSeries || above !== undefined;

  const wholes = sample.slice(first).map((record) => Number.parseInt(record.text, 10));
  const mayBeTimes = wholes.length > 2 && wholes.every((whole, row) => row === 0 || whole > wholes[row - 1]);
  if (above !== undefined && !mayBeTimes) return true;
  if (above === undefined && !isSeries) return false;
  return refuseLine(
    file,
    sample[first].line,
    `${quoted(sample[first].text)} may be one number with a decimal comma, or two numbers. ` +
      'Add a first line "sep=;" if it is one, or "sep=," if it is two.',
  );
}

const MARKED_NUMBER = /^[+\u2212-]?\d*[.,]\d+(e[+-]?\d+)?$/i;
const MAY_BE_THOUSANDS = /^[+\u2212-]?[1-9]\d{0,2}[.,]\d{3}$/;

/**
 * The first number whose mark can only be a decimal one decides. Where all are like 1,234 or 1.234, the mark must be
 * the usual one: a comma between semicolons, and a point otherwise.
 */
export function hasDecimalCommas(file: string, text: string, first: TextRecord, separator?: Separator): boolean {
  const usual = separator === ";" ? "," : ".";
  const canHaveCommas = text.includes(separator === "," ? '"' : ",", first.start);
  if (!canHaveCommas && (usual === "." || !text.includes(".", first.start))) return false;

  const between = separator === " " ? "\\s" : (separator ?? "");
  const cellPattern = new RegExp(`"[^"]*"|[^"${between}]+`, "g");
  let doubtful: { line: number; cell: string } | undefined;
  let hasUsual = false;
  for (const { line, text: record } of recordsOf(text, first)) {
    for (const match of record.match(cellPattern) ?? []) {
      const cell = match.replaceAll('"', "").trim();
      if (!MARKED_NUMBER.test(cell)) continue;
      if (!MAY_BE_THOUSANDS.test(cell)) return cell.includes(",");
      if (cell.includes(usual)) hasUsual = true;
      else doubtful ??= { line, cell };
    }
  }
  if (!doubtful) return hasUsual && usual === ",";
  const { line, cell } = doubtful;
  return refuseLine(
    file,
    line,
    `${quoted(cell)} may be ${cell.replace(",", ".")} or ${cell.replace(/[.,]/, "")}. ` +
      `Write ${cell}0 if it has decimals, or else save the file without thousands separators.`,
  );
}
