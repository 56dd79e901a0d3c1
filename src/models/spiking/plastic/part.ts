/**
 * One part of a network through one tick of the rule in rule.ts: `deliver`, `integrate`, `learn`.
 *
 * The work follows the signals. A neuron that gets none is not visited, and a synapse is read only when it is
 * signalled, or when its target fires soon after its source did.
 */
import { type Network, STAMP_MASK, STRENGTH_SHIFT, wordsFor } from "./network.js";
import {
  DOWN,
  decayed,
  FLOOR,
  LEARNING_TICKS,
  MOST_LEARNED_STRENGTH,
  REFRACTORY_TICKS,
  THRESHOLD,
  UP,
} from "./rule.js";

/** Room that one thread reuses for every part. It is all zero between ticks. */
export class Inbox {
  /** The sum of this tick's signals, by neuron. */
  readonly sums: Int32Array;
  /** One bit for each neuron that has a signal. */
  readonly reached: Int32Array;

  constructor(neurons: number) {
    this.sums = new Int32Array(neurons);
    this.reached = new Int32Array(wordsFor(neurons));
  }
}

export class Part {
  readonly firstNeuron: number;
  readonly endNeuron: number;
  readonly firstWord: number;
  readonly endWord: number;
  /** By source. */
  readonly rowStarts: Uint32Array;

  constructor(
    private readonly network: Network,
    readonly inbox: Inbox,
    index: number,
  ) {
    const { partStarts, rowStarts, sources } = network;
    [this.firstNeuron, this.endNeuron] = partStarts.slice(index);
    this.firstWord = wordsFor(this.firstNeuron);
    this.endWord = wordsFor(this.endNeuron);
    this.rowStarts = rowStarts.subarray(index * sources, (index + 1) * sources + 1);
  }

  /** Sums the signals from `sources` into the inbox, and returns how many there were. */
  deliver(sources: Int32Array): number {
    const { synapses, inhibitory } = this.network;
    const { sums, reached } = this.inbox;
    const { rowStarts } = this;
    let signals = 0;
    for (let i = 0; i < sources.length; i++) {
      const source = sources[i];
      const sign = 1 - 2 * inhibitory[source];
      const start = rowStarts[source] << 1;
      const end = rowStarts[source + 1] << 1;
      for (let at = start; at < end; at += 2) {
        const target = synapses[at];
        sums[target] += Math.imul(sign, synapses[at + 1] >> STRENGTH_SHIFT);
        reached[target >> 5] |= 1 << target;
      }
      signals += (end - start) >> 1;
    }
    return signals;
  }

  /** Empties the inbox into the neurons. Those that fire go into `spikes` from `end` on, in order. Returns the new end. */
  integrate(now: number, spikes: Int32Array, end: number): number {
    const { activations, updated, fired, peaks } = this.network;
    const { sums, reached } = this.inbox;
    for (let word = this.firstWord, endWord = this.endWord; word < endWord; word++) {
      for (let bits = reached[word]; bits !== 0; bits &= bits - 1) {
        const neuron = lowestNeuron(word, bits);
        const sum = sums[neuron];
        sums[neuron] = 0;
        if (now - fired[neuron] < REFRACTORY_TICKS) continue;
        const activation = Math.max(FLOOR, decayed(activations[neuron], now - updated[neuron]) + sum);
        updated[neuron] = now;
        if (activation > THRESHOLD) {
          activations[neuron] = 0;
          fired[neuron] = now;
          peaks[neuron] = activation;
          spikes[end++] = neuron;
        } else {
          activations[neuron] = activation;
        }
      }
      reached[word] = 0;
    }
    return end;
  }

  /** In this order, because the signal that sets off a spike earns no gain from it. */
  learn(now: number, sources: Int32Array, spikes: Int32Array): void {
    this.potentiate(now, spikes);
    this.depressAndStamp(now, sources);
  }

  private potentiate(now: number, spikes: Int32Array): void {
    const { synapses, firstSlots, slotSources, slotPlaces, signalled } = this.network;
    for (let i = 0; i < spikes.length; i++) {
      const neuron = spikes[i];
      for (let slot = firstSlots[neuron] | 0, end = firstSlots[neuron + 1] | 0; slot < end; slot++) {
        // The source's stamp is in cache and the synapse's is not, so the first spares most looks at the second.
        if (now - signalled[slotSources[slot]] >= LEARNING_TICKS) continue;
        const at = 2 * slotPlaces[slot] + 1;
        const state = synapses[at];
        const age = now - (state & STAMP_MASK);
        if (age >= LEARNING_TICKS) continue;
        const strength = Math.min(MOST_LEARNED_STRENGTH, scaled(state >> STRENGTH_SHIFT, UP[age]));
        synapses[at] = (strength << STRENGTH_SHIFT) | (state & STAMP_MASK);
      }
    }
  }

  private depressAndStamp(now: number, sources: Int32Array): void {
    const { synapses, inhibitory, fired } = this.network;
    const { rowStarts } = this;
    for (let i = 0; i < sources.length; i++) {
      const source = sources[i];
      if (inhibitory[source]) continue;
      for (let at = rowStarts[source] << 1, end = rowStarts[source + 1] << 1; at < end; at += 2) {
        const age = now - fired[synapses[at]];
        const state = synapses[at + 1];
        if (age >= LEARNING_TICKS || age === 0) synapses[at + 1] = (state & ~STAMP_MASK) | now;
        else if (age >= REFRACTORY_TICKS)
          synapses[at + 1] = (scaled(state >> STRENGTH_SHIFT, DOWN[age]) << STRENGTH_SHIFT) | now;
      }
    }
  }
}

export function lowestNeuron(word: number, bits: number): number {
  return (word << 5) | (31 - Math.clz32(bits & -bits));
}

function scaled(strength: number, thousandths: number): number {
  return (Math.imul(strength, thousandths) / 1000) | 0;
}
