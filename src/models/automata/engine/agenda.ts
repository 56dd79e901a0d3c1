/** One tick's operations in their running order: by index, and for one index in the order they were scheduled. */
import { clamp } from "../../../base/numbers.js";
import type { Batch, Calendar } from "./calendar.js";

const MOST_FOR_INSERTION = 48;
const MOST_DIGIT_BITS = 11;

/** For each operation, the node that it is for and the address of its row. */
export interface Order {
  readonly indices: Int32Array;
  readonly addresses: Int32Array;
}

function allocateOrder(length: number): Order {
  const allocate = (): Int32Array => new Int32Array(new SharedArrayBuffer(4 * length));
  return { indices: allocate(), addresses: allocate() };
}

export class Agenda {
  count = 0;
  /** Replaced only when it has to grow. */
  order = allocateOrder(1024);
  private spare = allocateOrder(1024);
  private readonly starts = new Int32Array(2 ** MOST_DIGIT_BITS);
  private readonly indexBits: number;

  constructor(nodes: number) {
    this.indexBits = Math.max(1, 32 - Math.clz32(nodes - 1));
  }

  fill(calendar: Calendar, batch: Batch): void {
    const count = calendar.count(batch);
    this.count = count;
    if (count > this.order.indices.length) {
      this.order = allocateOrder(Math.ceil(1.5 * count));
      this.spare = allocateOrder(Math.ceil(1.5 * count));
    }
    if (count <= MOST_FOR_INSERTION) {
      calendar.list(batch, this.order.indices, this.order.addresses);
      this.sortByInsertion();
      return;
    }

    // A radix sort, lowest digit first. Digits have about as many values as there are operations, so that the cost
    // follows the work and not the grid. It starts in whichever array makes the last pass end in `order`.
    const passes = Math.ceil(this.indexBits / clamp(32 - Math.clz32(count), 1, MOST_DIGIT_BITS));
    const bits = Math.ceil(this.indexBits / passes);
    let from = passes % 2 ? this.spare : this.order;
    calendar.list(batch, from.indices, from.addresses);
    for (let pass = 0; pass < passes; pass++) {
      const to = from === this.order ? this.spare : this.order;
      this.sortByDigit(from, to, pass * bits, 2 ** bits - 1);
      from = to;
    }
  }

  /** Keeps one operation a node, and clears the nodes' `marks`. Only for operations that are nothing but an index. */
  mergeDuplicates(marks: Uint8Array): void {
    const { indices } = this.order;
    let kept = 0;
    for (let at = 0, last = -1; at < this.count; at++) {
      const index = indices[at];
      if (index === last) continue;
      marks[index] = 0;
      indices[kept++] = last = index;
    }
    this.count = kept;
  }

  private sortByInsertion(): void {
    const { indices, addresses } = this.order;
    for (let next = 1; next < this.count; next++) {
      const index = indices[next];
      const address = addresses[next];
      let at = next;
      for (; at > 0 && indices[at - 1] > index; at--) {
        indices[at] = indices[at - 1];
        addresses[at] = addresses[at - 1];
      }
      indices[at] = index;
      addresses[at] = address;
    }
  }

  private sortByDigit({ indices, addresses }: Order, to: Order, shift: number, mask: number): void {
    const { starts, count } = this;
    const { indices: toIndices, addresses: toAddresses } = to;
    starts.fill(0, 0, mask + 1);
    for (let at = 0; at < count; at++) starts[(indices[at] >> shift) & mask]++;
    for (let digit = 0, start = 0; digit <= mask; digit++) {
      const size = starts[digit];
      starts[digit] = start;
      start += size;
    }
    for (let at = 0; at < count; at++) {
      const index = indices[at];
      const place = starts[(index >> shift) & mask]++;
      toIndices[place] = index;
      toAddresses[place] = addresses[at];
    }
  }
}

/** Where part `part` of `parts` about equal ones starts. No index is split, so no two threads write one node. */
export function startOfPart({ indices }: Order, count: number, part: number, parts: number): number {
  let start = Math.floor((count * part) / parts);
  while (start > 0 && start < count && indices[start] === indices[start - 1]) start++;
  return start;
}
