/**
 * A network in shared memory, cut into parts that threads can work on without touching each other's data.
 *
 * A part is a range of neurons with all their incoming synapses. Within a part the synapses lie in rows by source, so
 * that a spike is delivered along consecutive memory. A synapse's *place* is its position there. Its *slot* is its
 * position when all are sorted by target and then by number, which does not depend on the parts.
 */
import { RowPlacer, sharedColumn } from "../synapse-rows.js";
import type { Wiring } from "./wiring.js";

/** Sets of neurons are words of 32 bits, and no two parts share a word. */
const WORD_BITS = 32;

/** A synapse's state is `strength << STRENGTH_SHIFT | stamp of its latest signal`. */
export const STRENGTH_SHIFT = 16;
export const STAMP_MASK = 0xffff;

export interface Network {
  readonly neurons: number;
  /** The neurons, and after them one source for each input synapse. */
  readonly sources: number;
  /** Part `p` has the neurons from `partStarts[p]` up to `partStarts[p + 1]`. */
  readonly partStarts: readonly number[];
  /** By source. */
  readonly inhibitory: Uint8Array;

  /** The first place of the row `part * sources + source`. */
  readonly rowStarts: Uint32Array;
  /** The target at `2 * place`, and the state after it. */
  readonly synapses: Int32Array;
  /** The first slot of each neuron. */
  readonly firstSlots: Uint32Array;
  readonly slotSources: Int32Array;
  readonly slotPlaces: Int32Array;

  /** Each neuron's activation at the stamp in `updated`. It is decayed only when it is next needed. */
  readonly activations: Int8Array;
  readonly updated: Uint16Array;
  /** The stamp of the latest spike, and the activation that passed the threshold. */
  readonly fired: Uint16Array;
  readonly peaks: Int32Array;
  /** By excitatory source, the stamp of its latest signal up to the end of the present round. */
  readonly signalled: Uint16Array;
}

export function buildNetwork(wiring: Wiring, parts: number): Network {
  const { neurons, sources, synapses: count } = wiring;
  const slots = new RowPlacer(wiring.fanIn);
  const partStarts = cutIntoParts(slots.firsts, parts);
  const firstRows = firstRowsByWord(partStarts, sources);
  const rows = new RowPlacer(rowLengths(wiring, firstRows, parts * sources));

  const synapses = sharedColumn<Int32Array>(Int32Array, 2 * count);
  const slotSources = sharedColumn<Int32Array>(Int32Array, count);
  const slotPlaces = sharedColumn<Int32Array>(Int32Array, count);
  for (const batch of wiring.batches()) {
    for (let i = 0; i < batch.sources.length; i++) {
      const source = batch.sources[i];
      const target = batch.targets[i];
      const place = rows.place(firstRows[target >> 5] + source);
      const slot = slots.place(target);
      synapses[2 * place] = target;
      synapses[2 * place + 1] = batch.strengths[i] << STRENGTH_SHIFT;
      slotSources[slot] = source;
      slotPlaces[slot] = place;
    }
  }

  const inhibitory = sharedColumn<Uint8Array>(Uint8Array, sources);
  inhibitory.set(wiring.inhibitory);
  return {
    neurons,
    sources,
    partStarts,
    inhibitory,
    rowStarts: rows.firsts,
    synapses,
    firstSlots: slots.firsts,
    slotSources,
    slotPlaces,
    activations: new Int8Array(new SharedArrayBuffer(neurons)),
    updated: sharedColumn<Uint16Array>(Uint16Array, neurons),
    fired: sharedColumn<Uint16Array>(Uint16Array, neurons),
    peaks: sharedColumn<Int32Array>(Int32Array, neurons),
    signalled: sharedColumn<Uint16Array>(Uint16Array, sources),
  };
}

export function strengthOf({ synapses, slotPlaces }: Network, slot: number): number {
  return synapses[2 * slotPlaces[slot] + 1] >> STRENGTH_SHIFT;
}

export function wordsFor(neurons: number): number {
  return Math.ceil(neurons / WORD_BITS);
}

/** Parts with about equally many synapses. Some may be empty. */
function cutIntoParts(firstSlots: Uint32Array, parts: number): number[] {
  const neurons = firstSlots.length - 1;
  const starts = [0];
  for (let part = 1, start = 0; part < parts; part++) {
    while (firstSlots[start] < (firstSlots[neurons] * part) / parts) start = Math.min(start + WORD_BITS, neurons);
    starts.push(start);
  }
  return [...starts, neurons];
}

/** For each word of neurons, the first row of the part that it is in. */
function firstRowsByWord(partStarts: readonly number[], sources: number): Int32Array {
  const firstRows = new Int32Array(wordsFor(partStarts[partStarts.length - 1]));
  for (const [part, start] of partStarts.entries()) firstRows.fill(part * sources, wordsFor(start));
  return firstRows;
}

function rowLengths(wiring: Wiring, firstRows: Int32Array, rows: number): Uint32Array {
  const lengths = new Uint32Array(rows);
  for (const { sources, targets } of wiring.batches()) {
    for (let i = 0; i < sources.length; i++) lengths[firstRows[targets[i] >> 5] + sources[i]]++;
  }
  return lengths;
}
