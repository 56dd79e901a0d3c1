/** Lays NEST cells out in shared memory, with the constants of their exact integration over a step h. */

import { AddressPlan, allocateShared, type SharedMemory } from "../../../../compute/memory.js";
import { sharedArray } from "../../../../compute/shared-array.js";
import type { NestModel } from "../network/cell-models.js";
import type { TimeGrid } from "../network/grid.js";
import * as kernel from "./nest-kernel.js";

export interface NestSetup {
  readonly kind: "nest";
  readonly memory: SharedMemory;
  readonly module?: WebAssembly.Module;
  /** Where the kernel's reports lie: `REPORT_BYTES_A_PAIR` for each pair. */
  readonly reports: number;
  /** By cell. Potentials but `rest` are relative to it. */
  readonly rest: Float64Array;
  readonly threshold: Float64Array;
  readonly reset: Float64Array;
  readonly refractoryTicks: Float64Array;
  readonly bias: Float64Array;
  /** What a steady current of 1 pA adds to v in a step. */
  readonly gain: Float64Array;
  /** The field of the cell's record that an excitatory weight is added to. */
  readonly port: Uint8Array;
  /** The last tick for which the cell is held at reset, or 0 when it is free. */
  readonly heldUntil: Float64Array;
}

export const REPORT_BYTES_A_PAIR = 4 * (kernel.LIST + 1);

const PORTS = { alpha: kernel.X, exp: kernel.I, delta: kernel.V };

/** The index in the memory's float64 of lane `cell % 2` of its pair's first field. */
export function recordOf(cell: number): number {
  return (cell >> 1) * kernel.PAIR + (cell & 1);
}

export function createNestSetup(models: readonly NestModel[], grid: TimeGrid): NestSetup {
  const pairs = Math.ceil(models.length / 2);
  const plan = new AddressPlan();
  plan.reserve(8 * kernel.PAIR * pairs);
  const reports = plan.reserve(REPORT_BYTES_A_PAIR * pairs);
  // Room for every pair's own. The pages that stay unused cost nothing.
  let nextPropagators = plan.reserve(8 * kernel.PROPAGATOR_RECORD * pairs);
  const memory = allocateShared(plan.bytes);
  const [floats, words] = [new Float64Array(memory.buffer), new Uint32Array(memory.buffer)];

  const addresses = new Map<NestModel, Map<NestModel, number>>();
  for (let cell = 0; cell < models.length; cell += 2) {
    const [first, second = first] = models.slice(cell, cell + 2);
    const withFirst = addresses.get(first) ?? new Map<NestModel, number>();
    if (!withFirst.has(second)) {
      addresses.set(first, withFirst.set(second, nextPropagators));
      writePropagators(floats.subarray(nextPropagators / 8), first, grid.dt);
      writePropagators(floats.subarray(nextPropagators / 8 + 1), second, grid.dt);
      nextPropagators += 8 * kernel.PROPAGATOR_RECORD;
    }
    words[2 * (recordOf(cell) + kernel.PROPAGATORS)] = withFirst.get(second) as number;
  }
  for (const [cell, { V_m, V_th, E_L }] of models.entries()) {
    floats[recordOf(cell) + kernel.V] = V_m - E_L;
    floats[recordOf(cell) + kernel.LIMIT] = V_th - E_L;
  }
  if (models.length % 2) floats[recordOf(models.length) + kernel.LIMIT] = Infinity;

  const column = (read: (model: NestModel) => number): Float64Array => {
    const values = sharedArray<Float64Array>(Float64Array, models.length);
    values.set(models.map(read));
    return values;
  };
  const port = sharedArray<Uint8Array>(Uint8Array, models.length);
  port.set(models.map(({ kind }) => PORTS[kind]));
  const richest = (["alpha", "exp"] as const).find((kind) => port.includes(PORTS[kind])) ?? "delta";
  return {
    kind: "nest",
    memory,
    module: memory.wasm && kernel.compileKernel(richest),
    reports,
    rest: column(({ E_L }) => E_L),
    threshold: column(({ V_th, E_L }) => V_th - E_L),
    reset: column(({ V_reset, E_L }) => V_reset - E_L),
    refractoryTicks: column(({ t_ref }) => grid.ticksIn(t_ref)),
    bias: column(({ I_e }) => I_e),
    gain: column(({ tau_m, C_m }) => (-tau_m * Math.expm1(-grid.dt / tau_m)) / C_m),
    port,
    heldUntil: column(() => 0),
  };
}

/** x counts in weights: the factor e/τ that makes an alpha current peak at its weight is in R and H. */
function writePropagators(record: Float64Array, { tau_m, C_m, tau_syn_ex, tau_syn_in }: NestModel, h: number): void {
  const leak = Math.exp(-h / tau_m);
  record[kernel.M] = leak;
  for (const [channel, tau] of [
    [0, tau_syn_ex],
    [kernel.IN, tau_syn_in],
  ]) {
    const decay = Math.exp(-h / tau);
    const z = h / tau - h / tau_m;
    // The closed forms cancel as the two time constants meet, so their series takes over there.
    const isNear = Math.abs(z) < 1e-2;
    const ofCurrent = isNear ? leak * series(z, 1) : (leak - decay) / z;
    const ofRise = isNear ? leak * series(z, 2) : (ofCurrent - decay) / z;
    record[channel + kernel.S] = decay;
    record[channel + kernel.Q] = (ofCurrent * h) / C_m;
    record[channel + kernel.R] = ((ofRise * h * h) / C_m) * (Math.E / tau);
    record[channel + kernel.H] = h * (Math.E / tau);
  }
}

/** The integral of s^(power − 1)·e^(−z·s) from 0 to 1, to rounding for |z| < 0.01. */
function series(z: number, power: number): number {
  let sum = 0;
  for (let n = 0, term = 1; n < 8; n++, term *= -z / n) sum += term / (n + power);
  return sum;
}
