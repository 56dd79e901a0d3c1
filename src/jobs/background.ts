/**
 * Runs a job beside the caller's own code.
 *
 *     const run = await runInBackground({ model: "automaton", settings: { automaton: "particles" } });
 *     setTimeout(run.quit, 5000);
 *     const { tick, metrics } = await run.wait();
 *
 * The calling thread leads the run, as it does any other, and returns to its event loop between short stretches.
 */
import { clamp } from "../base/numbers.js";
import type { Controls } from "../run/controls.js";
import type { LiveRun, Observer } from "../run/observer.js";
import type { RunResult } from "../run/run.js";
import type { Job } from "./job.js";
import { type RunHooks, simulate } from "./simulate.js";

/** About how long the caller's timers and requests wait, unless a single tick takes longer. */
const STRETCH_MS = 10;

export interface BackgroundRun {
  /** Ticks done and recorded. */
  readonly tick: number;
  /** Pause, step and pace. */
  readonly controls: Controls;
  /** Ends the run after the present tick or stretch, with its results and a checkpoint. */
  quit(): void;
  /** Settles once the run has ended and its files are complete. If the run failed, it rejects with the cause. */
  wait(): Promise<RunResult>;
}

/** Resolves when the run has started. Bad settings reject here, with a `UsageError`. */
export function runInBackground(job: Job, hooks: RunHooks = {}): Promise<BackgroundRun> {
  return new Promise((started, refused) => {
    const follower = new Follower((controls) =>
      started({
        get tick(): number {
          return follower.tick;
        },
        controls,
        quit: () => controls.quit(),
        wait: () => result,
      }),
    );
    const result = simulate(job, { ...hooks, observers: [...(hooks.observers ?? []), follower] });
    // After the start this does nothing, but keeps a failure from going unhandled until `wait` is called.
    result.catch(refused);
  });
}

class Follower implements Observer {
  tick = 0;
  private affordable = 1;
  private stretchStarted = 0;

  constructor(private readonly onStart: (controls: Controls) => void) {}

  start({ simulation, controls }: LiveRun): void {
    this.tick = simulation.tick;
    this.onStart(controls);
  }

  ticksUntilLook(): number {
    this.stretchStarted = performance.now();
    return this.affordable;
  }

  look({ simulation }: LiveRun): void {
    const done = simulation.tick - this.tick;
    this.tick = simulation.tick;
    if (done === 0) return;
    const fitting = Math.floor((done * STRETCH_MS) / (performance.now() - this.stretchStarted));
    this.affordable = clamp(fitting, 1, 2 * this.affordable);
  }
}
