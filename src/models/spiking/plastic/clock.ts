/**
 * Neurons and synapses note times as 16-bit stamps, so that a synapse fits in eight bytes. The stamps wind back
 * once an era, and 0 stands for any time too long ago to matter, or never.
 */

export const ERA_TICKS = 60_000;

/** More than a signal's delay and the learning window together. */
export const LONG_AGO = 64;

export function stampOf(tick: number): number {
  // `| 0` keeps a tick beyond 2^31 from turning every stamp that follows from it into a float.
  return (LONG_AGO + (tick % ERA_TICKS)) | 0;
}

export function woundBack(stamp: number): number {
  return Math.max(0, stamp - ERA_TICKS);
}
