/**
 * Takes a network through time in windows as long as its shortest delay, within which cells cannot affect each other.
 *
 * The leader lists a window's arrivals in one order, each thread applies them to its own cells, and the leader numbers
 * the new spikes in the order that a single queue of events would have fired them. So neither the threads nor the
 * places where windows end show in the results. With a delay of 0, a window is one wave of one instant.
 */
import { sharedArray } from "../../../../compute/shared-array.js";
import type { Team } from "../../../../compute/team.js";
import { ARRIVAL, ArrivalQueue } from "./arrivals.js";
import type { CellBank, Spike } from "./bank.js";
import type { Bundles } from "./bundles.js";

/** Times are in the bank's unit. */
export interface Course {
  readonly bank: CellBank;
  readonly bundles: Bundles;
  /** The length of a window: at most the shortest delay from a simulated cell. */
  readonly lookahead: number;
  readonly inputTimes: Float64Array;
  readonly inputSources: Uint32Array;
}

export interface Progress {
  readonly tick: number;
  /** Spikes that cells have fired. */
  readonly fired: number;
  /** Input spikes that have been sent. */
  readonly replayed: number;
  readonly inFlight: ArrayLike<number>;
}

export class Scheduler {
  tick: number;
  fired: number;
  private replayed: number;
  private readonly queue: ArrivalQueue;
  private listed: Float64Array = new Float64Array(0);

  constructor(
    private readonly course: Course,
    private readonly team: Team<Spike[], Float64Array>,
    from: Progress = { tick: 0, fired: 0, replayed: 0, inFlight: [] },
  ) {
    this.tick = from.tick;
    this.fired = from.fired;
    this.replayed = from.replayed;
    this.queue = new ArrivalQueue(from.inFlight);
  }

  progress(): Progress & { readonly inFlight: Float64Array } {
    return { tick: this.tick, fired: this.fired, replayed: this.replayed, inFlight: this.queue.contents() };
  }

  /** Settles all that happens up to and at the end of tick `end`, and gives the spikes in the order of firing. */
  async runTo(end: number): Promise<Spike[]> {
    const { bank, lookahead } = this.course;
    const endTime = bank.timeOf(end);
    const all: Spike[] = [];
    if (!bank.isStepped) this.tick = end;

    for (let start = this.openWindow(end); start <= endTime; start = this.openWindow(end)) {
      const horizon = start + lookahead;
      const listedLength = this.listArrivals(start, horizon, endTime);
      const fromTick = this.tick;
      // A window without arrivals starts at the end of the next tick.
      if (listedLength === 0) this.tick++;
      while (this.tick < end && bank.timeOf(this.tick + 1) < horizon) this.tick++;

      const shares = await this.team.run(this.team.size, fromTick, this.tick, listedLength);
      const spikes = shares.flatMap((share) => share ?? []);
      spikes.sort((one, other) => one.time - other.time || one.cause - other.cause || one.cell - other.cell);
      for (const spike of spikes) {
        bank.setSerial?.(spike.cell, this.fired);
        this.send(spike.cell, spike.time, this.fired++);
        all.push(spike);
      }
    }
    return all;
  }

  /** Gives the earliest time at which a cell can fire next, having sent the input that may arrive in that window. */
  private openWindow(end: number): number {
    const { bank, lookahead, inputTimes, inputSources } = this.course;
    const nextStep = this.tick < end ? bank.timeOf(this.tick + 1) : Infinity;
    for (; ; this.replayed++) {
      const start = Math.min(nextStep, this.queue.nextTime);
      const time = inputTimes[this.replayed] ?? Infinity;
      if (time > start + lookahead || time > bank.timeOf(end)) return start;
      // Negative serial numbers put input spikes before those that cells fire at the same time.
      this.send(inputSources[this.replayed], time, this.replayed - inputTimes.length);
    }
  }

  private listArrivals(start: number, horizon: number, endTime: number): number {
    const { queue } = this;
    let length = 0;
    for (let time = queue.nextTime; time <= endTime && (time < horizon || time === start); time = queue.nextTime) {
      if (length === this.listed.length) {
        const larger = sharedArray<Float64Array>(Float64Array, Math.max(64 * ARRIVAL, 2 * length));
        larger.set(this.listed);
        this.listed = larger;
        this.team.share(larger);
      }
      queue.takeInto(this.listed, length);
      length += ARRIVAL;
    }
    return length;
  }

  private send(source: number, time: number, serial: number): void {
    const { ofSource, delays } = this.course.bundles;
    for (let bundle = ofSource[source]; bundle < ofSource[source + 1]; bundle++) {
      this.queue.add(time + delays[bundle], time, serial, bundle);
    }
  }
}
