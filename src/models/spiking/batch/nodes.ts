/**
 * The nodes of the graph, as leaky neurons. In each tick every neuron does:
 *
 *     V ← V − (V − rest) / tau
 *     if something arrives and the neuron is not refractory:
 *         V ← V + arrivals
 *         if V ≥ threshold:  send min(|V|, 1e100) × weight along each edge, and V ← rest
 *
 * Arrivals are summed in order of the tick they were sent in, then of their source. simd-nodes.ts is the same rule
 * in WebAssembly, and the two must give the same numbers.
 */
import { cellAhead, createDelayRing, type DelayRing, slotStart } from "../delay-ring.js";
import type { Experiment } from "./experiment.js";
import { nodeCount } from "./wiring.js";

export const LARGEST_SPIKE = 1e100;

/**
 * Marks a cell at which nothing has arrived. That differs from arrivals that sum to 0, which can make a neuron fire.
 * A sum is -0 only if all its terms are, so senders add 0 to what they send.
 */
export const NOTHING = -0;

export interface Nodes {
  readonly potentials: Float64Array;
  /** The first tick at which each takes arrivals again. */
  readonly wakeTicks: Float64Array;
  /** The summed arrivals of each node. */
  readonly ring: DelayRing;
  /** Gives the nodes that fired, ascending. They are valid until the next step. */
  step(tick: number): Int32Array;
}

export class PlainNodes implements Nodes {
  readonly potentials: Float64Array;
  readonly wakeTicks: Float64Array;
  readonly ring: DelayRing;
  private readonly fired: Int32Array;

  constructor(private readonly experiment: Experiment) {
    const count = nodeCount(experiment.synapses);
    this.potentials = new Float64Array(count);
    this.wakeTicks = new Float64Array(count);
    this.ring = createDelayRing<Float64Array>(Float64Array, count, experiment.longestDelay);
    this.fired = new Int32Array(count);
  }

  step(tick: number): Int32Array {
    const { potentials, wakeTicks, ring, fired } = this;
    const { config } = this.experiment;
    const { tau, activation_threshold: threshold, refractory_membrane_potential: rest } = config;
    const start = slotStart(ring, tick);
    let count = 0;
    for (let node = 0; node < potentials.length; node++) {
      const arrivals = ring.cells[start + node];
      ring.cells[start + node] = NOTHING;
      potentials[node] -= (potentials[node] - rest) / tau;
      if (tick < wakeTicks[node] || Object.is(arrivals, NOTHING)) continue;
      potentials[node] += arrivals;
      if (potentials[node] >= threshold) {
        this.send(node, start);
        potentials[node] = rest;
        wakeTicks[node] = tick + config.refractory_duration;
        fired[count++] = node;
      }
    }
    return fired.subarray(0, count);
  }

  private send(node: number, start: number): void {
    const { ring } = this;
    const { firsts, targets, weights, delays } = this.experiment.synapses;
    const size = Math.min(Math.abs(this.potentials[node]), LARGEST_SPIKE);
    for (let place = firsts[node]; place < firsts[node + 1]; place++) {
      if (delays[place] >= ring.slots) continue;
      ring.cells[cellAhead(ring, start, delays[place] * ring.width + targets[place])] += size * weights[place] + 0;
    }
  }
}
