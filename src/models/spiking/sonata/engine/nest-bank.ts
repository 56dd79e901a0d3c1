/**
 * NEST's cells. Times are ticks. The kernel runs from one event to the next: an arrival, a spike, the end of a hold.
 *
 * A refractory cell gets an infinite limit, and its v runs on unseen until it is set to the reset value on release.
 * That equals holding v, and spares the kernel a test.
 */
import type { NumberArray } from "../../../simulation.js";
import { ARRIVAL, BUNDLE, TIME } from "./arrivals.js";
import { type CellBank, NEGLIGIBLE, type Spike, type Window } from "./bank.js";
import { type Bundles, firstAtLeast } from "./bundles.js";
import {
  createKernel,
  DRIVE,
  I,
  IN,
  type Kernel,
  LIMIT,
  LIST,
  LIST_END,
  PAIR,
  STEPS_LEFT,
  V,
  X,
} from "./nest-kernel.js";
import { type NestSetup, REPORT_BYTES_A_PAIR, recordOf } from "./nest-setup.js";

/** Negligible values are cleared at multiples of this tick, wherever the windows fall. */
const CLEARING_TICKS = 1024;

const STATE = { v: V, currentEx: I, currentIn: I + IN, riseEx: X, riseIn: X + IN };
const STATE_FIELDS = Object.values(STATE);

export class NestBank implements CellBank {
  readonly isStepped = true;
  private readonly floats: Float64Array;
  private readonly words: Uint32Array;
  private readonly kernel: Kernel;

  constructor(
    private readonly setup: NestSetup,
    private readonly bundles: Bundles,
  ) {
    this.floats = new Float64Array(setup.memory.buffer);
    this.words = new Uint32Array(setup.memory.buffer);
    this.kernel = createKernel(setup.memory, setup.module);
  }

  get potential(): CellBank["potential"] {
    const { rest, reset, threshold } = this.setup;
    const least = rest.reduce((found, level, cell) => Math.min(found, level, level + reset[cell]), Infinity);
    const most = rest.reduce((found, level, cell) => Math.max(found, level + threshold[cell]), -Infinity);
    return { quantity: "Potential (mV)", range: [least, most] };
  }

  timeOf(tick: number): number {
    return tick;
  }

  advance(from: number, to: number, { fromTick, toTick, arrivals }: Window): Spike[] {
    const { floats, words } = this;
    const { heldUntil, refractoryTicks, reports } = this.setup;
    const report = reports + (from / 2) * REPORT_BYTES_A_PAIR;
    const spikes: Spike[] = [];
    const risen: number[] = [];
    const held: number[] = [];
    for (let cell = from; cell < to; cell++) if (heldUntil[cell] > 0 && heldUntil[cell] <= toTick) held.push(cell);
    let nextRelease = this.release(held, fromTick);

    for (let tick = fromTick, next = 0; tick < toTick; ) {
      const nextArrival = next < arrivals.length ? arrivals[next + TIME] : Infinity;
      const stop = Math.min(toTick, nextArrival, nextRelease, tick + CLEARING_TICKS - (tick % CLEARING_TICKS));
      this.kernel(8 * PAIR * (from / 2), 8 * PAIR * Math.ceil(to / 2), stop - tick, report);
      tick = stop - words[report / 4 + STEPS_LEFT];
      for (let entry = report / 4 + LIST; entry < words[report / 4 + LIST_END] / 4; entry++) {
        const cell = (2 * words[entry]) / (8 * PAIR);
        risen.push(cell, cell + 1);
      }
      for (; next < arrivals.length && arrivals[next + TIME] === tick; next += ARRIVAL) {
        this.deliver(arrivals[next + BUNDLE], from, to, risen);
      }
      for (let cell = risen.pop(); cell !== undefined; cell = risen.pop()) {
        if (!(floats[recordOf(cell) + V] >= floats[recordOf(cell) + LIMIT])) continue;
        spikes.push({ time: tick, cell, cause: 0 });
        floats[recordOf(cell) + LIMIT] = Infinity;
        heldUntil[cell] = tick + refractoryTicks[cell];
        if (heldUntil[cell] <= toTick) held.push(cell);
        nextRelease = Math.min(nextRelease, heldUntil[cell]);
      }
      if (tick === nextRelease) nextRelease = this.release(held, tick);
      if (tick % CLEARING_TICKS === 0) this.clearNegligible(from, to);
    }
    return spikes;
  }

  setCurrents(currents: Float64Array): void {
    const { gain, bias } = this.setup;
    for (const [cell, current] of currents.entries()) {
      this.floats[recordOf(cell) + DRIVE] = gain[cell] * (bias[cell] + current);
    }
  }

  potentialOf(cell: number): number {
    const { rest, reset, heldUntil } = this.setup;
    return rest[cell] + (heldUntil[cell] > 0 ? reset[cell] : this.floats[recordOf(cell) + V]);
  }

  save(): Record<string, Float64Array> {
    const { heldUntil } = this.setup;
    const column = (field: number): Float64Array => heldUntil.map((_, cell) => this.floats[recordOf(cell) + field]);
    return { heldUntil, ...Object.fromEntries(Object.entries(STATE).map(([name, field]) => [name, column(field)])) };
  }

  restore(arrays: Readonly<Record<string, NumberArray>>): void {
    const { heldUntil } = this.setup;
    heldUntil.set(arrays.heldUntil);
    for (const [cell, until] of heldUntil.entries()) if (until > 0) this.floats[recordOf(cell) + LIMIT] = Infinity;
    for (const [name, field] of Object.entries(STATE)) {
      for (const [cell, value] of arrays[name].entries()) this.floats[recordOf(cell) + field] = value;
    }
  }

  /** Adds to `risen` the cells that a delta synapse lifts to their limit. A later one may still pull them back. */
  private deliver(bundle: number, from: number, to: number, risen: number[]): void {
    const { floats } = this;
    const { firsts, targets, weights } = this.bundles;
    const { port } = this.setup;
    const end = firsts[bundle + 1];
    for (let synapse = firstAtLeast(targets, firsts[bundle], end, from); synapse < end; synapse++) {
      const cell = targets[synapse];
      if (cell >= to) break;
      const weight = weights[synapse];
      const record = recordOf(cell);
      if (port[cell] === V) {
        floats[record + V] += weight;
        if (floats[record + V] >= floats[record + LIMIT]) risen.push(cell);
      } else floats[record + port[cell] + (weight < 0 ? IN : 0)] += weight;
    }
  }

  /** Frees the cells whose hold ends with `tick`, takes them off the list, and gives the tick at which the next does. */
  private release(held: number[], tick: number): number {
    const { heldUntil, reset, threshold } = this.setup;
    let [next, kept] = [Infinity, 0];
    for (const cell of held) {
      if (heldUntil[cell] > tick) {
        next = Math.min(next, heldUntil[cell]);
        held[kept++] = cell;
      } else {
        heldUntil[cell] = 0;
        this.floats[recordOf(cell) + V] = reset[cell];
        this.floats[recordOf(cell) + LIMIT] = threshold[cell];
      }
    }
    held.length = kept;
    return next;
  }

  private clearNegligible(from: number, to: number): void {
    const { floats } = this;
    for (let cell = from; cell < to; cell++) {
      for (const field of STATE_FIELDS) {
        if (Math.abs(floats[recordOf(cell) + field]) < NEGLIGIBLE) floats[recordOf(cell) + field] = 0;
      }
    }
  }
}
