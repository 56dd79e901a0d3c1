/** What goes into rounds: the spikes of seven ticks before, the sensor's signals, and the lessons that fall due. */
import { RunError } from "../../../base/errors.js";
import { stampOf } from "./history.js";
import { learned } from "./learning.js";
import type { Network } from "./network.js";
import type { Sensor } from "./plugins/sensors.js";
import type { Exchange } from "./round.js";
import { DELAY_TICKS, LEARNING_TICKS } from "./rule.js";

/** Of an earlier signal's bits, those that can still matter. */
const WINDOW = (1 << LEARNING_TICKS) - 1;

export class Traffic {
  /** Set once the sensor has failed. The ticks before that one still run. */
  failure?: RunError;
  /** By neuron, the tick of its latest spike. */
  readonly lastSpikes: Float64Array;
  /** By excitatory source, the tick of its latest signal, and the signals before that as `learned` takes them. */
  readonly lastSignals: Float64Array;
  readonly earlierSignals: Int32Array;

  /** Rings by tick: the neurons whose spikes are on their way, and the excitatory sources that signalled lately. */
  private readonly inFlight = emptyLists(DELAY_TICKS);
  private readonly learning = emptyLists(LEARNING_TICKS);
  private readonly sink = new Float64Array(1);
  private arrivalCount = 0;
  private lessonCount = 0;

  constructor(
    private readonly network: Network,
    private readonly exchange: Exchange,
    private readonly sensor: Sensor,
  ) {
    this.lastSpikes = new Float64Array(network.neurons).fill(-Infinity);
    this.lastSignals = new Float64Array(network.sources).fill(-Infinity);
    this.earlierSignals = new Int32Array(network.sources);
  }

  send(tick: number, neurons: number[]): void {
    for (const neuron of neurons) this.lastSpikes[neuron] = tick;
    this.inFlight[tick % DELAY_TICKS] = neurons;
  }

  /** Fills the exchange for a round. Returns its length: `ticks`, unless the sensor fails. */
  schedule(firstTick: number, ticks: number): number {
    const { arrivalStarts, lessonStarts } = this.exchange;
    const { lastSignals } = this;
    this.arrivalCount = 0;
    this.lessonCount = 0;
    for (let step = 0; step < ticks; step++) {
      const tick = firstTick + step;
      const sensed = this.sense(tick);
      if (!sensed) return step;
      const learners = this.learning[tick % LEARNING_TICKS];
      const spikes = this.inFlight[tick % DELAY_TICKS];
      this.fetch(learners);
      this.fetch(sensed);
      this.fetch(spikes);
      for (const source of learners) {
        if (tick - lastSignals[source] === LEARNING_TICKS) this.addLesson(source, LEARNING_TICKS);
      }
      learners.length = 0;
      for (const source of sensed) if (lastSignals[source] !== tick) this.addArrival(source, tick, learners);
      for (const neuron of spikes) this.addArrival(neuron, tick, learners);
      arrivalStarts[step + 1] = this.arrivalCount;
      lessonStarts[step + 1] = this.lessonCount;
    }
    return ticks;
  }

  /** The strength at `place` by the rule, with a lesson that is not yet due. `tick` is the next to run. */
  strengthAt(tick: number, source: number, place: number): number {
    const { synapses, strengthBits, history } = this.network;
    const stored = synapses[place] & ((1 << strengthBits) - 1);
    if (tick - this.lastSignals[source] > LEARNING_TICKS) return stored;
    const age = (tick - this.lastSignals[source]) | 0;
    const target = synapses[place] >>> strengthBits;
    return learned(history, target, stored, stampOf(tick) - age, age, this.earlierSignals[source]);
  }

  /** Fills the rings again, once the public arrays are as they were before `tick`. */
  goOnFrom(tick: number): void {
    for (const [neuron, last] of this.lastSpikes.entries()) {
      if (tick - last <= DELAY_TICKS) this.inFlight[last % DELAY_TICKS].push(neuron);
    }
    for (const [source, last] of this.lastSignals.entries()) {
      if (tick - last <= LEARNING_TICKS) this.learning[last % LEARNING_TICKS].push(source);
    }
  }

  /** Loads that do not wait for each other, as in `Part.fetchRows`. */
  private fetch(sources: readonly number[]): void {
    const { lastSignals, earlierSignals } = this;
    let loaded = 0;
    for (let i = 0; i < sources.length; i++) loaded += lastSignals[sources[i]] + earlierSignals[sources[i]];
    this.sink[0] = loaded;
  }

  private addArrival(source: number, tick: number, learners: number[]): void {
    const { lastSignals, earlierSignals } = this;
    this.exchange.arrivals[this.arrivalCount++] = source;
    if (this.network.inhibitory[source]) return;
    const age = tick - lastSignals[source];
    if (age < LEARNING_TICKS) this.addLesson(source, age);
    earlierSignals[source] = age < LEARNING_TICKS ? ((earlierSignals[source] | 1) << age) & WINDOW : 0;
    lastSignals[source] = tick;
    learners.push(source);
  }

  private addLesson(source: number, ticks: number): void {
    const { lessons } = this.exchange;
    const at = this.lessonCount++;
    lessons.sources[at] = source;
    lessons.ticks[at] = ticks;
    lessons.earlier[at] = this.earlierSignals[source];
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

function emptyLists(length: number): number[][] {
  return Array.from({ length }, () => []);
}
