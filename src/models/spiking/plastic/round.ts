/**
 * A round is up to seven ticks. No spike arrives sooner than that, so each part runs them all without hearing from
 * another, and threads meet only between rounds. This file is what any thread does in one.
 */
import type { Work } from "../../../compute/team-member.js";
import { sharedColumn } from "../synapse-rows.js";
import { stampOf } from "./clock.js";
import { type EventIndex, EventRecorder } from "./event-recorder.js";
import type { Network } from "./network.js";
import { Inbox, Part } from "./part.js";
import { RecordRows } from "./record-rows.js";
import { DELAY_TICKS, decayed, REFRACTORY_TICKS } from "./rule.js";

export const ROUND_TICKS = DELAY_TICKS;

/** What goes into a round and what comes out, in shared memory. `step` counts its ticks from 0. */
export interface Exchange {
  /** The sources whose signals arrive, and where each step's begin. */
  readonly arrivals: Int32Array;
  readonly arrivalStarts: Int32Array;
  /** No neuron fires twice in a round, so a part writes its spikes from the index of its first neuron on. */
  readonly spikes: Int32Array;
  /** At `part * ROUND_TICKS + step`. */
  readonly spikeEnds: Int32Array;
  /** The signals delivered in the round, by part. */
  readonly signals: Float64Array;
  /** The neurons to read after each tick, and their readings at `step * probes.length + probe`. */
  readonly probes: readonly number[];
  readonly readings: Int32Array;
  /** Beside each reading, the ticks since that neuron fired. */
  readonly sinceSpike: Uint16Array;
}

export interface RoundSetup {
  readonly network: Network;
  readonly exchange: Exchange;
  /** Present when every event is recorded. */
  readonly events?: { readonly index: EventIndex; readonly tickMicroseconds: number };
}

/** A part's rows of the full record, and where each step's end. */
export interface PartRecord {
  readonly bytes: Uint8Array;
  readonly ends: readonly number[];
}

export function createExchange({ neurons, sources, partStarts }: Network, probes: readonly number[]): Exchange {
  const parts = partStarts.length - 1;
  return {
    arrivals: sharedColumn<Int32Array>(Int32Array, neurons + ROUND_TICKS * (sources - neurons)),
    arrivalStarts: sharedColumn<Int32Array>(Int32Array, ROUND_TICKS + 1),
    spikes: sharedColumn<Int32Array>(Int32Array, neurons),
    spikeEnds: sharedColumn<Int32Array>(Int32Array, parts * ROUND_TICKS),
    signals: sharedColumn<Float64Array>(Float64Array, parts),
    probes,
    readings: sharedColumn<Int32Array>(Int32Array, ROUND_TICKS * probes.length),
    sinceSpike: sharedColumn<Uint16Array>(Uint16Array, ROUND_TICKS * probes.length),
  };
}

export function arrivalsAt({ arrivals, arrivalStarts }: Exchange, step: number): Int32Array {
  return arrivals.subarray(arrivalStarts[step], arrivalStarts[step + 1]);
}

/** The neurons that fired in a step of the round just run, in order. */
export function spikesAt({ network, exchange }: RoundSetup, step: number): number[] {
  const neurons: number[] = [];
  for (let part = 0; part < exchange.signals.length; part++) {
    const at = part * ROUND_TICKS + step;
    const start = step === 0 ? network.partStarts[part] : exchange.spikeEnds[at - 1];
    for (let i = start; i < exchange.spikeEnds[at]; i++) neurons.push(exchange.spikes[i]);
  }
  return neurons;
}

/** The activation in a neuron's latest row of the full record, when the tick `now` is over. */
export function readingOf({ activations, updated, fired, peaks }: Network, neuron: number, now: number): number {
  return now - fired[neuron] < REFRACTORY_TICKS ? peaks[neuron] : decayed(activations[neuron], now - updated[neuron]);
}

/** Task `p` takes part `p` through a round. The arguments are its first tick and its length. */
export function createRoundWork({ network, exchange, events }: RoundSetup): Work<PartRecord> {
  const { spikes, spikeEnds, signals, probes, readings, sinceSpike } = exchange;
  const inbox = new Inbox(network.neurons);
  const parts = Array.from(signals, (_, index) => new Part(network, inbox, index));
  const probesByPart = parts.map(({ firstNeuron, endNeuron }) =>
    [...probes.keys()].filter((probe) => probes[probe] >= firstNeuron && probes[probe] < endNeuron),
  );
  const recorder = events && new EventRecorder(network, events.index, new RecordRows(events.tickMicroseconds));

  const perform = (index: number, [firstTick, ticks]: Float64Array): PartRecord | undefined => {
    const part = parts[index];
    const ends: number[] = [];
    let spikeEnd = part.firstNeuron;
    signals[index] = 0;
    for (let step = 0; step < ticks; step++) {
      const now = stampOf(firstTick + step);
      const sources = arrivalsAt(exchange, step);
      const delivered = part.deliver(sources);
      if (recorder) {
        recorder.rows.startTick(firstTick + step);
        recorder.record(part, now, sources, delivered);
        ends.push(recorder.rows.length);
      }
      if (delivered > 0) {
        const spikeStart = spikeEnd;
        spikeEnd = part.integrate(now, spikes, spikeStart);
        part.learn(now, sources, spikes.subarray(spikeStart, spikeEnd));
      }
      spikeEnds[index * ROUND_TICKS + step] = spikeEnd;
      signals[index] += delivered;
      for (const probe of probesByPart[index]) {
        readings[step * probes.length + probe] = readingOf(network, probes[probe], now);
        sinceSpike[step * probes.length + probe] = now - network.fired[probes[probe]];
      }
    }
    return recorder?.rows.length ? { bytes: recorder.rows.take(), ends } : undefined;
  };
  return { perform };
}
