/** The progress bar, on standard error. */
import { SingleBar } from "cli-progress";
import { clamp } from "../base/numbers.js";
import type { LiveRun, Observer } from "../run/observer.js";

/** Shorter work shows no bar. */
const QUIET_MS = 400;
const LONGEST_BAR = 30;

export interface ProgressBar {
  update(done: number): void;
  /** Takes the bar off the screen, until the next `update`. */
  clear(): void;
  /** Leaves the pace so far out of the time left. */
  forgetPace(): void;
}

/** `total` may be infinite. The time left follows from the pace since the first `update`. */
export function createProgressBar(total: number, units: string): ProgressBar {
  const format =
    total < Infinity ? `{bar} {percentage}% | {value} of {total} ${units} | {left} left` : `{value} ${units}`;
  // A line that is too long loses its end, so the bar gives way to the time left.
  const longestText = ` 100% | ${total} of ${total} ${units} | 100 min left `.length;
  const bar = new SingleBar({
    format,
    barsize: clamp((process.stderr.columns || 80) - longestText, 1, LONGEST_BAR),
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
    forgetPace(): void {
      first = undefined;
    },
  };
}

function clockTime(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function createProgressObserver(): Observer & { clear(): void } {
  let bar: ProgressBar | undefined;
  let pace: number | undefined;
  const clear = (): void => bar?.clear();
  return {
    start({ plan, simulation, controls }: LiveRun): void {
      pace = controls.pace;
      bar = createProgressBar(plan.ticks, plan.clock.unit[1]);
      bar.update(simulation.tick);
    },
    look({ simulation, controls }: LiveRun): void {
      // The browser's view can pause the run, or change its pace.
      if (controls.paused || controls.pace !== pace) bar?.forgetPace();
      pace = controls.pace;
      bar?.update(simulation.tick);
    },
    close: clear,
    clear,
  };
}
