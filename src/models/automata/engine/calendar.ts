/**
 * The waiting operations, by the tick that they are due in, and in the order that they were scheduled.
 * Each tick's rows fill blocks of one pool, so scheduling neither allocates nor moves what is already there.
 */
import { LimitError } from "./limits.js";
import { Rows, type Sink } from "./rows.js";

const BLOCK_ROWS = 64;
/** Batches this near stand in a ring, which is much quicker than the map that holds the others. A power of 2. */
const NEAR_TICKS = 256;

/** The operations due in one tick. */
export interface Batch {
  readonly due: number;
  readonly blocks: number[];
  /** The addresses of the next free row and of the end of the last block. */
  next: number;
  end: number;
}

/** The waiting operations as a checkpoint holds them. */
export interface SavedCalendar {
  /** Ascending, and for each the number of its rows. */
  readonly dues: Float64Array;
  readonly counts: Int32Array;
  readonly rows: Int32Array;
}

const emptyBatch = (due: number): Batch => ({ due, blocks: [], next: 0, end: 0 });

export class Calendar extends Rows implements Sink {
  /** The tick that delays count from. */
  now = 0;
  /** Operations due after `now`. */
  pending = 0;
  private readonly far = new Map<number, Batch>();
  private readonly near: Batch[] = new Array(NEAR_TICKS).fill(emptyBatch(-1));
  private readonly freeBlocks: number[] = [];
  private poolEnd = 0;

  constructor(
    private readonly rowWords: number,
    private readonly mostPending: number,
  ) {
    super();
  }

  reserve(delay: number): number {
    const due = this.now + delay;
    let batch = this.near[due & (NEAR_TICKS - 1)];
    if (batch.due !== due) batch = this.open(due);
    if (batch.next === batch.end) this.extend(batch);
    if (++this.pending > this.mostPending) throw LimitError.pending(this.mostPending);
    const address = batch.next;
    batch.next = address + this.rowWords;
    return address;
  }

  /** Schedules a copy of the row at `address` of `source`. */
  add(delay: number, source: Int32Array, address: number): void {
    const target = this.reserve(delay);
    const { words, rowWords } = this;
    for (let word = 0; word < rowWords; word++) words[target + word] = source[address + word];
  }

  /** Moves on to `tick`, and gives what is due in it. Its rows stay in place until it is released. */
  take(tick: number): Batch | undefined {
    this.now = tick;
    const near = this.near[tick & (NEAR_TICKS - 1)];
    const batch = near.due === tick ? near : this.takeFar(tick);
    if (batch) this.pending -= this.count(batch);
    return batch;
  }

  release({ blocks }: Batch): void {
    for (let block = blocks.length - 1; block >= 0; block--) this.freeBlocks.push(blocks[block]);
  }

  count({ blocks, next, end }: Batch): number {
    return blocks.length * BLOCK_ROWS - (end - next) / this.rowWords;
  }

  /** Writes the index and the address of each row. */
  list(batch: Batch, indices: Int32Array, addresses: Int32Array): void {
    const { words, rowWords } = this;
    let row = 0;
    for (const start of batch.blocks) {
      const end = this.filledEnd(batch, start);
      for (let address = start; address < end; address += rowWords) {
        indices[row] = words[address];
        addresses[row++] = address;
      }
    }
  }

  save(): SavedCalendar {
    const batches = [...this.near, ...this.far.values()].filter(({ due }) => due > this.now);
    batches.sort((a, b) => a.due - b.due);
    const rows = new Int32Array(this.pending * this.rowWords);
    let length = 0;
    for (const batch of batches) {
      for (const start of batch.blocks) {
        const filled = this.words.subarray(start, this.filledEnd(batch, start));
        rows.set(filled, length);
        length += filled.length;
      }
    }
    const dues = Float64Array.from(batches, ({ due }) => due);
    return { dues, counts: Int32Array.from(batches, (batch) => this.count(batch)), rows };
  }

  restore(tick: number, { dues, counts, rows }: SavedCalendar): void {
    this.now = tick;
    let address = 0;
    for (const [batch, due] of dues.entries()) {
      for (let row = 0; row < counts[batch]; row++, address += this.rowWords) this.add(due - tick, rows, address);
    }
  }

  private filledEnd({ next, end }: Batch, blockStart: number): number {
    const blockEnd = blockStart + BLOCK_ROWS * this.rowWords;
    return blockEnd === end ? next : blockEnd;
  }

  private open(due: number): Batch {
    if (due - this.now < NEAR_TICKS) {
      this.near[due & (NEAR_TICKS - 1)] = this.takeFar(due) ?? emptyBatch(due);
      return this.near[due & (NEAR_TICKS - 1)];
    }
    const batch = this.far.get(due) ?? emptyBatch(due);
    if (batch.blocks.length === 0) this.far.set(due, batch);
    return batch;
  }

  private takeFar(due: number): Batch | undefined {
    const batch = this.far.get(due);
    if (batch) this.far.delete(due);
    return batch;
  }

  private extend(batch: Batch): void {
    const blockWords = BLOCK_ROWS * this.rowWords;
    let start = this.freeBlocks.pop();
    if (start === undefined) {
      start = this.poolEnd;
      this.poolEnd += blockWords;
      if (this.poolEnd > this.words.length) this.growTo(this.poolEnd);
    }
    batch.blocks.push(start);
    batch.next = start;
    batch.end = start + blockWords;
  }
}
