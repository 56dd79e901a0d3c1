import type { Calendar } from "./calendar.js";
import { LimitError } from "./limits.js";
import { Rows, type Sink } from "./rows.js";

/** What one thread schedules during a shared tick, until the leader files it. Each row follows a word for its delay. */
export class Outbox extends Rows implements Sink {
  /** Words in use. */
  length = 0;
  private readonly stride: number;

  constructor(
    rowWords: number,
    private readonly mostPending: number,
  ) {
    super();
    this.stride = rowWords + 1;
  }

  reserve(delay: number): number {
    const start = this.length;
    this.length = start + this.stride;
    if (this.length > this.words.length) {
      if (start / this.stride > this.mostPending) throw LimitError.pending(this.mostPending);
      this.growTo(this.length);
    }
    this.words[start] = delay;
    return start + 1;
  }

  /** Files the part from `start` to `end` of any thread's outbox. */
  deliver(words: Int32Array, start: number, end: number, calendar: Calendar): void {
    for (let at = start; at < end; at += this.stride) calendar.add(words[at], words, at + 1);
  }
}
