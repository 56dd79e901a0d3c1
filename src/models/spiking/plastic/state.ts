/**
 * A network's state as a checkpoint stores it: synapses by slot and times as ages, so that it depends on neither
 * the parts nor the stamps. The wiring is not stored. The initializer makes it again, and a checksum confirms that.
 */
import { createHash } from "node:crypto";
import { UsageError } from "../../../base/errors.js";
import type { NumberArray } from "../../simulation.js";
import { LONG_AGO, woundBack } from "./clock.js";
import { type Network, STAMP_MASK, STRENGTH_SHIFT } from "./network.js";
import { decayed } from "./rule.js";

type Arrays = Readonly<Record<string, NumberArray>>;

/** `now` is the stamp of the tick that comes next. */
export function saveNetwork(network: Network, now: number): Arrays {
  const { neurons, synapses, slotPlaces, activations, updated, fired, peaks } = network;
  const ageOf = (stamp: number): number => Math.min(LONG_AGO, now - stamp);
  const strengths = new Uint16Array(slotPlaces.length);
  const signalAges = new Uint8Array(slotPlaces.length);
  for (let slot = 0; slot < slotPlaces.length; slot++) {
    const state = synapses[2 * slotPlaces[slot] + 1];
    strengths[slot] = state >> STRENGTH_SHIFT;
    signalAges[slot] = ageOf(state & STAMP_MASK);
  }
  const present = new Int8Array(neurons);
  const spikeAges = new Uint8Array(neurons);
  for (let neuron = 0; neuron < neurons; neuron++) {
    present[neuron] = decayed(activations[neuron], now - 1 - updated[neuron]);
    spikeAges[neuron] = ageOf(fired[neuron]);
  }
  return { strengths, signalAges, activations: present, spikeAges, peaks };
}

export function restoreNetwork(network: Network, now: number, saved: Arrays): void {
  const { synapses, slotPlaces, slotSources, signalled, fired } = network;
  const stampAt = (age: number): number => (age < LONG_AGO ? now - age : 0);
  for (let slot = 0; slot < slotPlaces.length; slot++) {
    const stamp = stampAt(saved.signalAges[slot]);
    synapses[2 * slotPlaces[slot] + 1] = (saved.strengths[slot] << STRENGTH_SHIFT) | stamp;
    signalled[slotSources[slot]] = Math.max(stamp, signalled[slotSources[slot]]);
  }
  for (let neuron = 0; neuron < fired.length; neuron++) fired[neuron] = stampAt(saved.spikeAges[neuron]);
  network.activations.set(saved.activations);
  network.updated.fill(now - 1);
  network.peaks.set(saved.peaks);
}

export function wiringChecksum({ firstSlots, slotSources, inhibitory }: Network): string {
  return createHash("sha256").update(firstSlots).update(slotSources).update(inhibitory).digest("hex");
}

export function checkSameWiring(network: Network, checksum: string): void {
  if (wiringChecksum(network) === checksum) return;
  throw new UsageError(
    "The initializer wired another network than at the checkpoint, so this run cannot go on. " +
      "For a run that can, take random numbers from the initializer's `random`, not from Math.random.",
  );
}

/** Begins a new era of the clock. */
export function windBack({ synapses, updated, fired, signalled }: Network): void {
  for (const stamps of [updated, fired, signalled]) {
    for (let i = 0; i < stamps.length; i++) stamps[i] = woundBack(stamps[i]);
  }
  for (let at = 1; at < synapses.length; at += 2) {
    synapses[at] = (synapses[at] & ~STAMP_MASK) | woundBack(synapses[at] & STAMP_MASK);
  }
}
