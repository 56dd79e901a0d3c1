/**
 * One step of eta V'' + gamma V' + V = L + I, for a band of rows. L is the synaptic input, and U is V'.
 *
 *     first order:   V += dt / gamma * (-V + L + I) + noise
 *     second order:  V += dt * U + noise,  then  U += dt * (-gamma * U - V + L + I) / eta  with the new V
 */
import type { Parameters } from "./parameters.js";
import type { Planes } from "./planes.js";

export interface Band {
  /** The index of its first point in the planes. */
  readonly first: number;
  readonly count: number;
  /** These two start at the band's first point. */
  readonly synaptic: Float64Array;
  readonly deviates?: Float64Array;
}

export function advanceFirstOrder({ dt, gamma }: Parameters, planes: Planes, band: Band): void {
  const { potential, input, noise } = planes;
  const { first, count, synaptic, deviates } = band;
  const rate = dt / gamma;
  for (let i = 0, at = first; i < count; i++, at++) {
    const kick = deviates === undefined ? 0 : noise[at] * deviates[i];
    potential[at] += rate * (-potential[at] + synaptic[i] + input[at]) + kick;
  }
}

export function advanceSecondOrder({ dt, gamma, eta }: Parameters, planes: Planes, band: Band): void {
  const { potential, slope, input, noise } = planes;
  const { first, count, synaptic, deviates } = band;
  const rate = dt / eta;
  for (let i = 0, at = first; i < count; i++, at++) {
    const kick = deviates === undefined ? 0 : noise[at] * deviates[i];
    const u = slope[at];
    const v = potential[at] + (dt * u + kick);
    potential[at] = v;
    slope[at] = u + rate * (-gamma * u - v + synaptic[i] + input[at]);
  }
}
