/** The signals on their way into rounds: the spikes of seven ticks before, and what the sensor asks for. */
import { RunError } from "../../../base/errors.js";
import { stampOf } from "./clock.js";
import type { Network } from "./network.js";
import type { Sensor } from "./plugins/sensors.js";
import type { Exchange } from "./round.js";
import { DELAY_TICKS } from "./rule.js";

export class Traffic {
  /** Set once the sensor has failed. The ticks before that one still run. */
  failure?: RunError;
  /** By source, the latest tick for which the sensor listed it. */
  private readonly sensedAt: Float64Array;
  /** At `t % DELAY_TICKS`, the neurons whose spikes arrive in the coming tick `t`. */
  private readonly inFlight: (readonly number[])[] = Array.from({ length: DELAY_TICKS }, () => []);

  constructor(
    private readonly network: Network,
    private readonly exchange: Exchange,
    private readonly sensor: Sensor,
  ) {
    this.sensedAt = new Float64Array(network.sources - network.neurons).fill(-1);
  }

  send(tick: number, neurons: readonly number[]): void {
    this.inFlight[tick % DELAY_TICKS] = neurons;
  }

  /** Puts the arrivals of a round into the exchange. Returns its length: `ticks`, unless the sensor fails. */
  schedule(firstTick: number, ticks: number): number {
    const { network, sensedAt } = this;
    const { arrivals, arrivalStarts } = this.exchange;
    let end = 0;
    for (let step = 0; step < ticks; step++) {
      const tick = firstTick + step;
      const sensed = this.sense(tick);
      if (!sensed) return step;
      for (const source of sensed) {
        if (sensedAt[source - network.neurons] !== tick) arrivals[end++] = source;
        sensedAt[source - network.neurons] = tick;
      }
      for (const neuron of this.inFlight[tick % DELAY_TICKS]) arrivals[end++] = neuron;
      arrivalStarts[step + 1] = end;

      const now = stampOf(tick);
      for (let i = arrivalStarts[step]; i < end; i++) {
        if (!network.inhibitory[arrivals[i]]) network.signalled[arrivals[i]] = now;
      }
    }
    return ticks;
  }

  private sense(tick: number): readonly number[] | undefined {
    try {
      return this.sensor.sourcesAt(tick);
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      this.failure = error;
      return undefined;
    }
  }
}
