/** What the scheduler asks of the cells. Each thread has its own `CellBank` over the same shared memory. */
import type { NumberArray } from "../../../simulation.js";

/** A span of time so short that no spike fired in it can also arrive in it. Cells go through it independently. */
export interface Window {
  /** Cells on the grid go from the end of the one tick to the end of the other. */
  readonly fromTick: number;
  readonly toTick: number;
  /** All that arrive in it, in order: see arrivals.ts. */
  readonly arrivals: Float64Array;
}

export interface Spike {
  readonly time: number;
  readonly cell: number;
  /** Orders the spikes of one time: the place of the arrival that caused it, or else after all of them. */
  readonly cause: number;
}

export interface CellBank {
  /** Whether some cells must be advanced tick by tick. */
  readonly isStepped: boolean;
  /** What `potentialOf` gives, and its usual range. */
  readonly potential: { readonly quantity: string; readonly range: readonly [number, number] };
  /** The time at the end of a tick, in the unit of this bank's delays and spikes. */
  timeOf(tick: number): number;
  /** Takes the cells from `from`, which is even, up to `to` through the window. */
  advance(from: number, to: number, window: Window): Spike[];
  /** Tells a cell where its last spike stands among all spikes. */
  setSerial?(cell: number, serial: number): void;
  /** In pA, by cell. */
  setCurrents(currents: Float64Array): void;
  potentialOf(cell: number, tick: number): number;
  save(): Record<string, Float64Array>;
  restore(arrays: Readonly<Record<string, NumberArray>>): void;
}

/** A decaying value below this is set to 0, as processors are many times slower on subnormal numbers. */
export const NEGLIGIBLE = 1e-200;
