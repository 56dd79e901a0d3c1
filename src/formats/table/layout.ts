/** Works out how a table is written from its first rows, so that the rest can be read in one pass. */
import { UsageError } from "../../base/errors.js";
import { counted } from "../../base/words.js";
import { refuseLine } from "../input-file.js";
import { readTextFile } from "../text.js";
import { filledLength, isNumber, isWord, type NumberSource } from "./cells.js";
import { declaredSeparator, guessSeparator, hasDecimalCommas, isCommaColumn } from "./dialect.js";
import { optionalHeading, requiredHeading } from "./heading.js";
import { type Row, recordsOf, type Separator, splitRecords, type TextRecord } from "./records.js";

export interface TableOptions {
  /** For tables whose cells may be text, where only its place can tell the header. */
  readonly header?: "required";
  readonly separator?: Separator;
}

export interface Layout extends NumberSource {
  readonly text: string;
  readonly separator: Separator;
  /** The first row of data, if there is one. */
  readonly first?: TextRecord;
  readonly columns: number;
  /** Whether each row starts with a label, such as pandas' index, which is not one of the columns. */
  readonly hasLabels: boolean;
}

const SAMPLED_RECORDS = 24;

export async function readLayout(file: string, options: TableOptions & { isSeries?: boolean } = {}): Promise<Layout> {
  const text = readTextFile(file);
  const sample: TextRecord[] = [];
  for (const record of recordsOf(text)) if (sample.push(record) === SAMPLED_RECORDS) break;
  const declared = sample.length > 0 ? declaredSeparator(sample[0]) : undefined;
  if (declared) sample.shift();
  if (sample.length === 0) throw new UsageError(`${file} is empty: it has no rows.`);

  const given = declared ?? options.separator;
  let found = given ?? guessSeparator(sample);
  if (!given && found === "," && isCommaColumn(file, text, sample, options)) found = undefined;
  // A single column is cut at a mark that its numbers do not hold.
  const separator = found ?? ";";

  const rows = await splitRecords(file, sample, separator);
  const headerAbove = (record: TextRecord, width: number): Promise<readonly string[] | undefined> =>
    commentedHeader(text, record, separator, width);
  const needsHeader =
    options.header === "required" &&
    !(rows[0].cells.some(isNumber) && (await headerAbove(sample[0], widthOfData(rows))));
  const heading = needsHeader ? requiredHeading(file, rows) : optionalHeading(file, rows, separator === " ");

  const first = sample.at(heading.length);
  const data = rows.slice(heading.length);
  const names = heading.header?.cells;
  const width = names ? filledLength(names) : widthOfData(data);
  const hasLabels = names !== undefined && width > 1 && /^(Unnamed: 0)?$/.test(names[0]);
  const header = names?.slice(+hasLabels, width) ?? (first && (await headerAbove(first, width)));
  const decimalComma = first !== undefined && hasDecimalCommas(file, text, first, found);
  const layout = { file, text, separator, first, header, columns: width - +hasLabels, hasLabels, decimalComma };
  // A ragged row is a better thing to report than whatever a caller makes of a doubtful width.
  for (const row of data) fitRow(layout, row);
  return layout;
}

/** The first row sets the width, but for empty cells at its end that no other row fills. */
function widthOfData(rows: readonly Row[]): number {
  return Math.min(rows[0].cells.length, Math.max(1, ...rows.map(({ cells }) => filledLength(cells))));
}

/** NumPy's `savetxt` writes its header as a comment, just above the data. */
async function commentedHeader(
  text: string,
  first: TextRecord,
  separator: Separator,
  width: number,
): Promise<readonly string[] | undefined> {
  const above = text.slice(text.lastIndexOf("\n", first.start - 2) + 1, first.start);
  const comment = /^#\s*([^"\s][^"\n]*)\n$/.exec(above)?.[1];
  if (width < 2 || !comment) return undefined;
  const [{ cells }] = await splitRecords("", [{ ...first, text: comment }], separator);
  return cells.length === width && cells.every(isWord) ? cells : undefined;
}

export function dataRecords({ text, first }: Layout): Iterable<TextRecord> {
  return first ? recordsOf(text, first) : [];
}

/** How many records go through the CSV parser at once. */
export const BATCH_RECORDS = 1000;

/** The records as rows of exactly `layout.columns` cells. */
export async function rowsOf(layout: Layout, records: readonly TextRecord[]): Promise<Row[]> {
  return (await splitRecords(layout.file, records, layout.separator)).map((row) => fitRow(layout, row));
}

function fitRow({ file, separator, columns, hasLabels, header, first }: Layout, row: Row): Row {
  const { line, cells } = row;
  const width = columns + +hasLabels;
  if (cells.length < width || filledLength(cells) > width) {
    const found = counted(cells.length < width ? cells.length : filledLength(cells), "cell");
    const model = header ? "the header" : `line ${first?.line}`;
    const mayBeNumbers = separator === "," && cells.length > width;
    const fix = mayBeNumbers ? "Check it for decimal commas and thousands separators." : "All rows must be as long.";
    refuseLine(file, line, `this row has ${found}, but ${model} has ${width}. ${fix}`);
  }
  return cells.length === columns ? row : { line, cells: cells.slice(+hasLabels, width) };
}
