/**
 * A field in a checkpoint, version 1:
 *
 *     potential, slope, input, kernel, noise   n x n, row by row
 *     history   [steps ago][c][u][re, im][0, 1]: the FFT of the rates at frequencies (u, 2c) and (u, 2c + 1), c <= n / 4
 *     hooks     what the values file saved
 */

import { UsageError } from "../../base/errors.js";
import type { RestoredState, SavedState } from "../simulation.js";
import { checkStateVersion } from "../state-version.js";
import type { Solver } from "./solver.js";

const STATE_VERSION = 1;

/** The fields that the values file gave are kept too: it may have drawn them from a source that has no seed. */
const SAVED_PLANES = ["potential", "slope", "input", "kernel", "noise"] as const;

export function saveState(solver: Solver, step: number, hooks: Uint8Array): SavedState {
  const planes = Object.fromEntries(SAVED_PLANES.map((name) => [name, solver.planes[name]]));
  return { version: STATE_VERSION, values: {}, arrays: { ...planes, history: solver.history(step), hooks } };
}

/** Gives back what the values file saved. */
export function restoreState(solver: Solver, step: number, { version, arrays }: RestoredState): Uint8Array {
  checkStateVersion(version, STATE_VERSION);
  const lines = solver.history(step);
  const { length } = lines[0];
  if (arrays.potential.length !== solver.planes.potential.length || arrays.history.length !== lines.length * length) {
    throw new UsageError(
      "The values file now gives another n or other delays than in the checkpoint. Start a new run.",
    );
  }
  for (const name of SAVED_PLANES) solver.planes[name].set(arrays[name]);
  for (const [i, line] of lines.entries()) line.set(arrays.history.subarray(i * length, (i + 1) * length));
  return arrays.hooks as Uint8Array;
}
