/** Prepares runs without starting them. Free memory is left to the machine that will run them. */
import { messageOf, UsageError } from "../base/errors.js";
import { counted } from "../base/words.js";
import { takeThreadFactors } from "../jobs/thread-factors.js";
import { observedCount } from "../models/observed.js";
import type { Plan } from "../models/simulation.js";
import { estimateSeriesBytes } from "../run/series/recorder.js";
import type { RunSettings } from "../run/settings.js";
import type { ViewSettings } from "../view/settings.js";
import { createViews } from "../view/views.js";
import type { Runs } from "./runs.js";
import { MOST_MEASURED_NODES } from "./series-metrics.js";

/** Notes differ from run to run, and a sweep has too many runs to show them all. */
export const MOST_NOTES = 5;

export interface Findings {
  /** The largest of any run. Threads are 0 where no run asks for a count. */
  memoryBytes: number;
  threads: number;
  /** Of all the runs together. */
  diskBytes: number;
  readonly inputFiles: Set<string>;
  /** One more than are shown at most, each with the first run that has it. */
  readonly notes: Map<string, number>;
  /** Why the first run that cannot start cannot. */
  refusal?: string;
}

export function noFindings(): Findings {
  return { memoryBytes: 0, threads: 0, diskBytes: 0, inputFiles: new Set(), notes: new Map() };
}

/** `later` tells of runs after those of `findings`. */
export function addFindings(findings: Findings, later: Findings): Findings {
  findings.memoryBytes = Math.max(findings.memoryBytes, later.memoryBytes);
  findings.threads = Math.max(findings.threads, later.threads);
  findings.diskBytes += later.diskBytes;
  findings.refusal ??= later.refusal;
  for (const file of later.inputFiles) findings.inputFiles.add(file);
  for (const [note, index] of later.notes) addNote(findings, note, index);
  return findings;
}

function addNote({ notes }: Findings, note: string, index: number): void {
  if (notes.size <= MOST_NOTES && !notes.has(note)) notes.set(note, index);
}

/** Checks the runs from index `from` up to `to`. Repeats differ only in their seed, so the first stands for all. */
export async function checkRuns(runs: Runs, from: number, to: number, signal: AbortSignal): Promise<Findings> {
  const findings = noFindings();
  let listenedAt = Date.now();
  for (let index = from; index < to && !signal.aborted; index += runs.repeat) {
    try {
      await checkRun(runs, index, findings);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return { ...findings, refusal: `${runs.describe(index)}: ${messageOf(error)}` };
    }
    if (Date.now() - listenedAt > 100) {
      // The signal arrives only through the event loop.
      await new Promise(setImmediate);
      listenedAt = Date.now();
    }
  }
  return findings;
}

async function checkRun(runs: Runs, index: number, findings: Findings): Promise<void> {
  const { model, design } = runs;
  const settings = takeThreadFactors(runs.settingsOf(index));
  const plan = await model.prepare(
    Object.fromEntries(Object.entries(settings).filter(([key]) => key in model.settings)),
  );
  if (plan.ticks === Infinity) throw new UsageError("It would never end. Give it a length.");
  const shared = settings as RunSettings & ViewSettings;
  if (design.movie) await createViews(model, plan, { ...shared, movie: design.movie, nodisplay: true });

  const { format = "csv", every = 1, threads = 0 } = shared;
  const seriesBytes = plan.observed ? estimateSeriesBytes(format, plan.observed, plan.ticks / every) : 0;
  findings.diskBytes += runs.repeat * (seriesBytes + (plan.diskBytes ?? 0));
  findings.memoryBytes = Math.max(findings.memoryBytes, plan.memoryBytes);
  findings.threads = Math.max(findings.threads, threads);
  for (const file of plan.inputFiles) findings.inputFiles.add(file);
  for (const note of notesOf(plan)) addNote(findings, note, index);
}

function notesOf({ notes, observed }: Plan): readonly string[] {
  if (!observed || observedCount(observed) <= MOST_MEASURED_NODES) return notes;
  return [...notes, `More than ${counted(MOST_MEASURED_NODES, "node")} are observed, so the summary has none of them.`];
}
