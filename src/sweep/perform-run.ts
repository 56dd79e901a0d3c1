/** One run of a sweep, from wherever an earlier attempt left it. */
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, UsageError } from "../base/errors.js";
import { resume } from "../jobs/resume.js";
import { type RunHooks, simulate } from "../jobs/simulate.js";
import { hasThreadFactors } from "../jobs/thread-factors.js";
import { findChanged, type InputFile } from "../run/input-files.js";
import { lockFolder } from "../run/lock.js";
import { CHECKPOINT_FILE, type Manifest, readManifest, writeManifest } from "../run/manifest.js";
import type { Outcome } from "./outcomes.js";
import type { Runs } from "./runs.js";
import { measureSeries } from "./series-metrics.js";

/** Longer than the lock of a task that was killed on another host counts as held. */
const LOCK_PATIENCE_MS = 75_000;

export interface RunOrder {
  readonly index: number;
  readonly folder: string;
  /** Unless the thread count is varied. */
  readonly threads?: number;
}

export interface Performance {
  /** Absent when the run was interrupted. */
  readonly outcome?: Outcome;
  readonly inputs?: readonly InputFile[];
}

export async function performRun(runs: Runs, order: RunOrder, hooks: RunHooks): Promise<Performance> {
  const startedAt = Date.now();
  let manifest: Manifest;
  try {
    manifest = await finishRun(runs, order, hooks);
  } catch (error) {
    const { seed } = (await readManifest(order.folder).catch(() => undefined)) ?? {};
    const seconds = (Date.now() - startedAt) / 1000;
    return { outcome: { status: "failed", reason: messageOf(error), seconds, seed: seed ?? undefined } };
  }
  if (!manifest.finished) return {};

  const { seconds, seed, metrics, inputs } = manifest;
  const outcome: Outcome = { status: "finished", seconds, seed: seed ?? undefined, metrics };
  try {
    const nodesDiffer = runs.names.some((name) => name === "xobs" || name === "yobs");
    const measured = await measureSeries(order.folder, manifest, nodesDiffer);
    return { outcome: { ...outcome, metrics: { ...measured, ...metrics } }, inputs };
  } catch (error) {
    return { outcome: { ...outcome, reason: `Its series could not be measured. ${messageOf(error)}` }, inputs };
  }
}

async function finishRun(runs: Runs, { index, folder, threads }: RunOrder, hooks: RunHooks): Promise<Manifest> {
  const { design, model } = runs;
  const own = runs.settingsOf(index);
  const execution = {
    threads: (own.threads as number | undefined) ?? (hasThreadFactors(own) ? undefined : threads),
    nodisplay: model.hasFrames ? true : undefined,
  };

  if (existsSync(folder)) {
    await awaitLock(folder, hooks.signal);
    const earlier = await readManifest(folder).catch(() => undefined);
    if (earlier?.finished && findChanged(earlier.inputs).length === 0) return withoutSpareCheckpoint(folder, earlier);
    if (earlier && !earlier.finished && existsSync(join(folder, CHECKPOINT_FILE))) {
      try {
        const { summary, ...manifest } = await resume(folder, execution, hooks);
        return withoutSpareCheckpoint(folder, manifest);
      } catch (error) {
        // A checkpoint that cannot be used costs only time.
        if (!(error instanceof UsageError)) throw error;
      }
    }
  }
  const movie = design.movie && join(folder, design.movie);
  return simulate({ model: design.model, settings: { ...own, ...execution, movie, out: folder } }, hooks);
}

async function awaitLock(folder: string, signal?: AbortSignal): Promise<void> {
  for (const deadline = Date.now() + LOCK_PATIENCE_MS; ; await sleep(500, undefined, { signal })) {
    try {
      lockFolder(folder)();
      return;
    } catch (error) {
      // A folder that cannot be written has a cause, and waiting will not mend it.
      if ((error as Error).cause || Date.now() > deadline) throw error;
    }
  }
}

/** An interruption saves a checkpoint that the same command, unbroken, would not have left. */
function withoutSpareCheckpoint(folder: string, manifest: Manifest): Manifest {
  if (!manifest.finished || manifest.settings.checkpoint || manifest.checkpointTick === undefined) return manifest;
  rmSync(join(folder, CHECKPOINT_FILE), { force: true });
  const cleared = { ...manifest, checkpointTick: undefined };
  writeManifest(folder, cleared);
  return cleared;
}
