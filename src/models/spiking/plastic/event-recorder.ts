/**
 * The full record of a part's tick. It is written between `deliver` and `integrate`, while the old activations and
 * strengths can still be seen, so a run that does not ask for it pays nothing.
 */
import { sharedColumn } from "../synapse-rows.js";
import { type Network, strengthOf, wordsFor } from "./network.js";
import { lowestNeuron, type Part } from "./part.js";
import { EVENT, type RecordRows } from "./record-rows.js";
import { decayed, FLOOR, REFRACTORY_TICKS, THRESHOLD } from "./rule.js";

/** What the full record needs beyond the network, in shared memory. */
export interface EventIndex {
  readonly placeSlots: Int32Array;
  /** One bit for each neuron that may have a row without a signal: it is decaying or refractory. */
  readonly unsettled: Int32Array;
}

export function indexEvents({ neurons, slotPlaces, activations, fired }: Network): EventIndex {
  const placeSlots = sharedColumn<Int32Array>(Int32Array, slotPlaces.length);
  for (let slot = 0; slot < slotPlaces.length; slot++) placeSlots[slotPlaces[slot]] = slot;
  const unsettled = sharedColumn<Int32Array>(Int32Array, wordsFor(neurons));
  for (let neuron = 0; neuron < neurons; neuron++) {
    if (activations[neuron] !== 0 || fired[neuron] !== 0) unsettled[neuron >> 5] |= 1 << neuron;
  }
  return { placeSlots, unsettled };
}

export class EventRecorder {
  private slots = new Int32Array(0);

  constructor(
    private readonly network: Network,
    private readonly index: EventIndex,
    readonly rows: RecordRows,
  ) {}

  record(part: Part, now: number, sources: Int32Array, signals: number): void {
    const { firstSlots } = this.network;
    const { unsettled } = this.index;
    const { reached, sums } = part.inbox;
    const slots = this.signalledSlots(part, sources, signals);
    let end = 0;
    for (let word = part.firstWord; word < part.endWord; word++) {
      let lingering = 0;
      for (let bits = reached[word] | unsettled[word]; bits !== 0; bits &= bits - 1) {
        const neuron = lowestNeuron(word, bits);
        const start = end;
        while (end < signals && slots[end] < firstSlots[neuron + 1]) end++;
        if (this.recordNeuron(neuron, now, sums[neuron], start, end)) lingering |= 1 << neuron;
      }
      unsettled[word] = lingering;
    }
  }

  /** Sorted, and so by neuron and then by synapse number. */
  private signalledSlots({ rowStarts }: Part, sources: Int32Array, signals: number): Int32Array {
    if (this.slots.length < signals) this.slots = new Int32Array(2 * signals);
    const { slots } = this;
    const { placeSlots } = this.index;
    let count = 0;
    for (const source of sources) {
      for (let place = rowStarts[source]; place < rowStarts[source + 1]; place++) slots[count++] = placeSlots[place];
    }
    if (count > 1) slots.subarray(0, count).sort();
    return slots;
  }

  /** Its signals are those from `start` up to `end` of `slots`. Returns whether it stays unsettled. */
  private recordNeuron(neuron: number, now: number, sum: number, start: number, end: number): boolean {
    const { network, rows, slots } = this;
    const sinceSpike = now - network.fired[neuron];
    if (sinceSpike < REFRACTORY_TICKS) return true;

    const before = decayed(network.activations[neuron], now - 1 - network.updated[neuron]);
    const left = decayed(before, 1);
    if (sinceSpike === REFRACTORY_TICKS) rows.addEvent(EVENT.recovery, neuron, 0);
    else if (before !== 0) rows.addEvent(EVENT.decay, neuron, left);

    const activation = Math.max(FLOOR, left + sum);
    for (let i = start; i < end; i++) {
      rows.addSignal(neuron, activation, slots[i] - network.firstSlots[neuron], strengthOf(network, slots[i]));
    }
    if (activation > THRESHOLD) rows.addEvent(EVENT.spike, neuron, activation);
    return activation !== 0;
  }
}
