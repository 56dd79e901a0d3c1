import { LimitError, MOST_BYTES } from "./limits.js";

/** Rows of operations in shared memory that grows. Addresses count words, and stay valid as it does. */
export abstract class Rows {
  words = new Int32Array(new SharedArrayBuffer(2 ** 16));
  view = new DataView(this.words.buffer);

  /** The address of a row for an operation that is due `delay` ticks from now. It may replace `words` and `view`. */
  abstract reserve(delay: number): number;

  /** Threads that still read the old memory find it unchanged. */
  protected growTo(length: number): void {
    if (4 * length > MOST_BYTES) throw LimitError.bytes("the waiting operations");
    const words = new Int32Array(new SharedArrayBuffer(Math.min(MOST_BYTES, 8 * length)));
    words.set(this.words);
    this.words = words;
    this.view = new DataView(words.buffer);
  }
}
