/** SONATA's text tables: a header, and cells separated by spaces. Tables saved by a spreadsheet are read too. */
import { UsageError } from "../../base/errors.js";
import { listed } from "../../base/words.js";
import { dataRecords, type Layout, readLayout, rowsOf } from "../table/layout.js";
import { type Row, recordsOf, type Separator, type TextRecord, withoutQuotedCells } from "../table/records.js";
import { checkLegible, readTextFile } from "../text.js";

export interface TextTable extends Layout {
  readonly header: readonly string[];
}

export async function openTextTable(file: string, required: readonly string[]): Promise<TextTable> {
  const separator = separatorBeside(required[0], readTextFile(file));
  const layout = separator && (await readLayout(file, { header: "required", separator }));
  if (!layout || !required.every((name) => layout.header?.includes(name))) {
    throw new UsageError(`${file} needs a header row that names ${listed(required, "and")}, separated by spaces.`);
  }
  return layout as TextTable;
}

/** Only the header can tell: the cells below it hold lists and queries, with commas and bars. */
function separatorBeside(name: string, text: string): Separator | undefined {
  for (const record of recordsOf(text)) {
    if (record.text.includes(name)) return ([";", ",", "\t", "|"] as const).find((s) => record.text.includes(s)) ?? " ";
  }
  return undefined;
}

export async function forEachRow(table: TextTable, take: (row: Row) => void): Promise<void> {
  const { file, separator, columns, hasLabels } = table;
  for (const record of dataRecords(table)) {
    checkLegible(record.text, file, record.line);
    // Spike trains have millions of plain rows, which the CSV parser would take ten times as long over.
    const cells = record.text.split(separator);
    const isPlain = cells.length === columns && !hasLabels && !record.text.includes('"') && !cells.includes("");
    if (isPlain) take({ line: record.line, cells: cells.map((cell) => cell.trim()) });
    else take((await rowsOf(table, [separator === " " ? withGapsMarked(record, columns) : record]))[0]);
  }
}

/** pandas writes nothing for a missing value. That shows in a row with exactly one space between columns. */
function withGapsMarked(record: TextRecord, columns: number): TextRecord {
  if (withoutQuotedCells(record.text).split(" ").length !== columns) return record;
  return { ...record, text: record.text.replace(/("[^"]*")+|(?<=^| )(?= |$)/g, (quoted) => quoted || "NULL") };
}
