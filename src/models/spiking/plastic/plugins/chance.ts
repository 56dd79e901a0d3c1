import { uniformSequence } from "../../../../compute/random.js";

const STREAM = { initializer: 0, sensor: 1, ticks: 2 };

/** The plug-ins' `random`. Each tick has a sequence of its own, so a resumed run draws what an unbroken one would. */
export class Chance {
  next: () => number;

  constructor(private readonly seed: number) {
    this.next = uniformSequence(seed, STREAM.initializer, 0);
  }

  startSensor(): void {
    this.next = uniformSequence(this.seed, STREAM.sensor, 0);
  }

  startTick(tick: number): void {
    this.next = uniformSequence(this.seed, STREAM.ticks + Math.floor(tick / 2 ** 32), tick | 0);
  }
}
