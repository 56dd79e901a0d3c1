/** The progress bar, on standard error. */
import { SingleBar } from "cli-progress";
import type { LiveRun, Observer } from "../run/observer.js";

/** Shorter work shows no bar. */
const QUIET_MS = 400;

export interface ProgressBar {
  update(done: number): void;
  /** Takes the bar off the screen, until the next `update`. */
  clear(): void;
}

/** `total` may be infinite. The time left follows from the pace since the first `update`. */
export function createProgressBar(total: number, units: string): ProgressBar {
  const format =
    total < Infinity ? `{bar} {percentage}% | {value} of {total} ${units} | {left} left` : `{value} ${units}`;
  const bar = new SingleBar({
    format,
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
    barCompleteChar: "█",
    barIncompleteChar: "░",
  });
  let first: { time: number; done: number } | undefined;
  return {
    update(done: number): void {
      first ??= { time: Date.now(), done };
      const elapsed = Date.now() - first.time;
      if (elapsed < QUIET_MS || done === first.done) return;
      const payload = { left: clockTime((elapsed * (total - done)) / (done - first.done) / 1000) };
      if (bar.isActive) bar.update(done, payload);
      else bar.start(total, done, payload);
    },
    clear: (): void => bar.stop(),
  };
}

function clockTime(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function createProgressObserver(): Observer & { clear(): void } {
  let bar: ProgressBar | undefined;
  const clear = (): void => bar?.clear();
  return {
    start({ plan, simulation }: LiveRun): void {
      bar = createProgressBar(plan.ticks, plan.clock.unit[1]);
      bar.update(simulation.tick);
    },
    look: ({ simulation }: LiveRun): void => bar?.update(simulation.tick),
    close: clear,
    clear,
  };
}
