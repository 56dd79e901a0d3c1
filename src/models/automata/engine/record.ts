/** The record's rows as CSV bytes. It may hold a row for every operation, so whole numbers go in without a string. */
import { LimitError, MOST_BYTES } from "./limits.js";

const [LINE_FEED, COMMA, MINUS, ZERO] = Buffer.from("\n,-0");
const LONGEST_WHOLE_CELL = "-2147483648,".length;

export class RecordBuffer {
  /** Bytes in use. Lower it to drop rows. */
  length = 0;
  private bytes = Buffer.alloc(2 ** 12);

  add(first: number | string, cells: readonly unknown[]): void {
    this.addCell(first);
    for (const cell of cells) this.addCell(cell);
    this.bytes[this.length - 1] = LINE_FEED;
  }

  append(rows: Uint8Array): void {
    this.makeRoom(rows.length);
    this.bytes.set(rows, this.length);
    this.length += rows.length;
  }

  /** Removes the rows from the byte `start` on, and gives them. They are valid until the next is added. */
  take(start: number = 0): Uint8Array {
    const rows = this.bytes.subarray(start, this.length);
    this.length = start;
    return rows;
  }

  private addCell(cell: unknown): void {
    if (typeof cell === "number" && (cell | 0) === cell) this.addWhole(cell);
    else if (typeof cell === "boolean") this.addWhole(Number(cell));
    else this.addText(typeof cell === "number" ? String(cell) : escaped(String(cell ?? "")));
    this.bytes[this.length++] = COMMA;
  }

  private addWhole(value: number): void {
    this.makeRoom(LONGEST_WHOLE_CELL);
    const { bytes } = this;
    if (value < 0) bytes[this.length++] = MINUS;
    let left = Math.abs(value);
    let end = this.length + 1;
    for (let power = 10; power <= left; power *= 10) end++;
    for (let at = end - 1; at >= this.length; at--) {
      bytes[at] = ZERO + (left % 10);
      left = (left / 10) | 0;
    }
    this.length = end;
  }

  private addText(text: string): void {
    this.makeRoom(3 * text.length + 1);
    this.length += this.bytes.write(text, this.length);
  }

  private makeRoom(more: number): void {
    const needed = this.length + more;
    if (needed <= this.bytes.length) return;
    if (needed > MOST_BYTES) throw LimitError.bytes("the record of this tick");
    const bytes = Buffer.alloc(Math.min(MOST_BYTES, 2 * needed));
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
  }
}

function escaped(text: string): string {
  // A spreadsheet would run text that starts like a formula. The apostrophe keeps it text.
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
