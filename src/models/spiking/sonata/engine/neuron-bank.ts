/**
 * NEURON's cells. Times are in ms. IntFire1 moves only when an input w arrives, and never on the grid:
 *
 *     m = m·exp(−(t − t0)/tau) + w        it fires when m > 1, and then drops all input until t + refrac
 *
 * Exact ties between that waking and an input are common. NEURON settles them first in, first out: the input is
 * dropped if its spike was fired before the cell's own.
 */
import { sharedArray } from "../../../../compute/shared-array.js";
import type { NumberArray } from "../../../simulation.js";
import type { NeuronModel } from "../network/cell-models.js";
import { TimeGrid } from "../network/grid.js";
import type { Receptor } from "../network/receptors.js";
import { ARRIVAL, BUNDLE, FIRED_AT, SERIAL, TIME } from "./arrivals.js";
import type { CellBank, Spike, Window } from "./bank.js";
import { type Bundles, firstAtLeast } from "./bundles.js";
import {
  type Compartments,
  createCompartments,
  openChannel,
  REST,
  stepCompartment,
  THRESHOLD,
} from "./compartments.js";

/** The record of an IntFire1 cell. A compartment has a `TAU` of 0. */
const [LEVEL, LEVEL_AT, WAKES_AT, TAU, REFRAC, LAST_FIRED_AT, LAST_SERIAL] = [0, 1, 2, 3, 4, 5, 6];
const RECORD = 8;

export interface NeuronSetup {
  readonly kind: "neuron";
  readonly records: Float64Array;
  readonly compartments: Compartments;
}

export function createNeuronSetup(
  models: readonly NeuronModel[],
  bundles: Bundles,
  receptors: readonly Receptor[],
  dt: number,
): NeuronSetup {
  const records = sharedArray<Float64Array>(Float64Array, RECORD * models.length);
  for (const [cell, model] of models.entries()) {
    if (model.kind === "intfire") records.set([-Infinity, model.tau, model.refrac], RECORD * cell + WAKES_AT);
  }
  return { kind: "neuron", records, compartments: createCompartments(models, bundles, receptors, dt) };
}

export class NeuronBank implements CellBank {
  readonly potential = { quantity: "Potential (rest 0, threshold 1)", range: [-1, 1] } as const;
  readonly isStepped: boolean;
  private readonly grid: TimeGrid;

  constructor(
    private readonly setup: NeuronSetup,
    private readonly bundles: Bundles,
  ) {
    this.isStepped = setup.compartments.cells.length > 0;
    this.grid = new TimeGrid(setup.compartments.dt);
  }

  timeOf(tick: number): number {
    return this.grid.endOf(tick);
  }

  advance(from: number, to: number, { fromTick, toTick, arrivals }: Window): Spike[] {
    const { compartments } = this.setup;
    const { cells } = compartments;
    const [first, end] = [firstAtLeast(cells, 0, cells.length, from), firstAtLeast(cells, 0, cells.length, to)];
    const spikes: Spike[] = [];
    let next = 0;
    for (let tick = fromTick + 1; tick <= toTick && first < end; tick++) {
      const time = this.timeOf(tick);
      for (; next < arrivals.length && arrivals[next + TIME] <= time; next += ARRIVAL) {
        this.deliver(arrivals, next, from, to, spikes);
      }
      for (let i = first; i < end; i++) {
        if (stepCompartment(compartments, cells[i], tick))
          spikes.push({ time, cell: cells[i], cause: arrivals.length });
      }
    }
    for (; next < arrivals.length; next += ARRIVAL) this.deliver(arrivals, next, from, to, spikes);
    return spikes;
  }

  setSerial(cell: number, serial: number): void {
    this.setup.records[RECORD * cell + LAST_SERIAL] = serial;
  }

  setCurrents(currents: Float64Array): void {
    this.setup.compartments.currents.set(currents);
  }

  potentialOf(cell: number, tick: number): number {
    const { records, compartments } = this.setup;
    const at = RECORD * cell;
    if (records[at + TAU] === 0) return (compartments.voltage[cell] - REST) / (THRESHOLD - REST);
    return records[at + LEVEL] * Math.exp((records[at + LEVEL_AT] - this.timeOf(tick)) / records[at + TAU]);
  }

  save(): Record<string, Float64Array> {
    const { channels, voltage, adaptation, heldUntil } = this.setup.compartments;
    return { records: this.setup.records, channels, voltage, adaptation, heldUntil };
  }

  restore(arrays: Readonly<Record<string, NumberArray>>): void {
    for (const [name, array] of Object.entries(this.save())) array.set(arrays[name]);
  }

  private deliver(arrivals: Float64Array, arrival: number, from: number, to: number, spikes: Spike[]): void {
    const { records, compartments } = this.setup;
    const { firsts, targets, weights } = this.bundles;
    const time = arrivals[arrival + TIME];
    const bundle = arrivals[arrival + BUNDLE];
    const end = firsts[bundle + 1];
    // In a dense network most targets last heard from the same spike, and decay by the same factor.
    let [exponent, factor] = [0, 1];

    for (let synapse = firstAtLeast(targets, firsts[bundle], end, from); synapse < end; synapse++) {
      const cell = targets[synapse];
      if (cell >= to) break;
      const at = RECORD * cell;
      if (records[at + TAU] === 0) {
        openChannel(compartments, synapse, weights[synapse]);
        continue;
      }
      if (time <= records[at + WAKES_AT]) {
        const lead = records[at + LAST_FIRED_AT] - arrivals[arrival + FIRED_AT];
        const wasFiredFirst = lead > 0 || (lead === 0 && arrivals[arrival + SERIAL] < records[at + LAST_SERIAL]);
        if (time < records[at + WAKES_AT] || wasFiredFirst) continue;
      }
      const ownExponent = (records[at + LEVEL_AT] - time) / records[at + TAU];
      if (ownExponent !== exponent) {
        exponent = ownExponent;
        factor = Math.exp(exponent);
      }
      const level = records[at + LEVEL] * factor + weights[synapse];
      records[at + LEVEL] = level > 1 ? 0 : level;
      records[at + LEVEL_AT] = time;
      if (level <= 1) continue;
      spikes.push({ time, cell, cause: arrival });
      records[at + WAKES_AT] = time + records[at + REFRAC];
      records[at + LAST_FIRED_AT] = time;
      // Until the window ends and gives it a number: it is later than any spike that arrives meanwhile.
      records[at + LAST_SERIAL] = Infinity;
    }
  }
}
