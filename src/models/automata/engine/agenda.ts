/**
 * One tick's operations in their running order: by index, and for one index in the order they were scheduled.
 *
 * They are sorted in memory that only the leader touches, and then copied here from front to back. Scattered writes
 * to memory that another core has read would take several times as long as the sort itself.
 */
import type { Batch, Calendar } from "./calendar.js";
import type { Marks } from "./marks.js";
import { Rows } from "./rows.js";
import { Sorter } from "./sorter.js";

export class Agenda extends Rows {
  count = 0;
  private readonly sorter: Sorter;

  constructor(
    nodes: number,
    private readonly rowWords: number,
    private readonly marks: Marks | undefined,
  ) {
    super();
    this.sorter = new Sorter(nodes);
  }

  /** Takes the operations of `batch` out of the calendar. */
  fill(calendar: Calendar, batch: Batch): void {
    const { sorter, marks } = this;
    const count = calendar.count(batch);
    const mostWords = marks ? marks.mostNodes(count) : count * this.rowWords;
    if (mostWords > this.words.length) this.growTo(mostWords);
    sorter.makeRoom(count);
    calendar.list(batch, sorter.order.indices, sorter.order.addresses);
    sorter.sort(count);
    this.count = marks ? marks.drain(sorter.order.indices, count, this.words) : this.copyRows(count, calendar.words);
    calendar.release(batch);
  }

  private copyRows(count: number, source: Int32Array): number {
    const { words, rowWords } = this;
    const { addresses } = this.sorter.order;
    for (let row = 0, to = 0; row < count; row++) {
      for (let from = addresses[row], end = from + rowWords; from < end; ) words[to++] = source[from++];
    }
    return count;
  }
}
