/** Cuts a table's text into records, which know their line, and records into cells. */
import { parseString } from "fast-csv";
import { refuseLine } from "../input-file.js";

/** A space stands for any run of spaces and tabs. */
export type Separator = "," | ";" | "\t" | " " | "|";

/** One line, or several where a quoted cell holds line ends. */
export interface TextRecord {
  readonly line: number;
  /** Where it starts in the file's text. */
  readonly start: number;
  readonly text: string;
}

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

/** A spreadsheet's errors, such as #N/A and #DIV/0!, stand for values: skipping them would shift a series. */
const COMMENT = /^\s*#(?!(N\/[AVBD]|NV|[A-Z/0¡¿]+[!?])\s*([,;\t|]|$))/;
/** A lone `""` is no blank row: it is how pandas writes a missing value in a single column. */
const BLANK = /^(?!\s*""\s*$)(?:[\s,;|]|"")*$/;
const QUOTED_CELL = /(?<=^|[\s,;|])"[^"]*(?:""[^"]*)*"/g;
const OPEN_CELL = /(?:^|[,;\t|]) *"[^"]*(?:""[^"]*)*$/;

/** The records from a place in the text on, without comments and blank rows. */
export function* recordsOf(
  text: string,
  from: Omit<TextRecord, "text"> = { line: 1, start: 0 },
): Generator<TextRecord> {
  const endOfLine = (at: number): number => {
    const end = text.indexOf("\n", at);
    return end < 0 ? text.length : end;
  };
  for (let { line, start } = from; start < text.length; line++) {
    let end = endOfLine(start);
    const first = text.slice(start, end);
    const startsWithDigit = first[0] >= "0" && first[0] <= "9";
    if (startsWithDigit || !(COMMENT.test(first) || BLANK.test(first))) {
      const firstLine = line;
      let open = first.includes('"') && hasOddQuotes(first) && OPEN_CELL.test(first);
      for (; open && end < text.length; line++) {
        const next = endOfLine(end + 1);
        open = !hasOddQuotes(text.slice(end, next));
        end = next;
      }
      yield { line: firstLine, start, text: line === firstLine ? first : text.slice(start, end) };
    }
    start = end + 1;
  }
}

function hasOddQuotes(text: string): boolean {
  return text.split('"').length % 2 === 0;
}

/** Hides the separators that stand inside quotes. */
export function withoutQuotedCells(text: string): string {
  return text.replace(QUOTED_CELL, "_");
}

/** The cells of each record, trimmed. */
export async function splitRecords(file: string, records: readonly TextRecord[], separator: Separator): Promise<Row[]> {
  const texts = records.map(({ text }) => (separator === " " ? withSingleSpaces(text) : text));
  const rows = await parseCsv(texts.join("\n"), separator);
  if (rows?.length === records.length) return rows.map((cells, index) => ({ line: records[index].line, cells }));

  if (records.length === 1) {
    refuseLine(file, records[0].line, 'a quote (") is not closed, or text follows it in the same cell.');
  }
  // fast-csv does not say where it failed, so the search goes on in halves.
  const half = records.length >> 1;
  const before = await splitRecords(file, records.slice(0, half), separator);
  return before.concat(await splitRecords(file, records.slice(half), separator));
}

function withSingleSpaces(text: string): string {
  return text.trim().replace(/("[^"]*")|[ \t]+/g, (_, inQuotes?: string) => inQuotes ?? " ");
}

function parseCsv(text: string, delimiter: Separator): Promise<string[][] | undefined> {
  const rows: string[][] = [];
  return new Promise((resolve) => {
    parseString(`${text}${text && "\n"}`, { delimiter, trim: true })
      .on("data", (cells: string[]) => rows.push(cells))
      .on("error", () => resolve(undefined))
      .on("end", () => resolve(rows));
  });
}
