/** The job arrays of a sweep. Array 3 has slurm/3.json, its script slurm/3.sh and a log slurm/3-0.log for each task. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readJsonFile } from "../../formats/json-file.js";
import { writeAtomically } from "../../formats/output-file.js";
import { SLURM_FOLDER } from "../folder.js";
import type { Sharing } from "../local.js";
import { type QueuedTask, queuedTasks, type SlurmJob } from "./commands.js";

/** Run indices from `from` up to, but not including, `to`. */
type Span = [from: number, to: number];

export interface JobArray extends Sharing {
  readonly number: number;
  readonly tasks: readonly (readonly Span[])[];
  /** Set once sbatch has taken it. */
  readonly job?: SlurmJob;
  /** Set once it has left the queue, so that Slurm is not asked about it again. */
  readonly ended?: boolean;
}

/** An array with those of its tasks that Slurm still has. */
export interface QueuedArray extends JobArray {
  readonly job: SlurmJob;
  readonly queued: readonly QueuedTask[];
}

export function spansOf(indices: Iterable<number>): Span[] {
  const spans: Span[] = [];
  for (const index of indices) {
    const last = spans.at(-1);
    if (last?.[1] === index) last[1]++;
    else spans.push([index, index + 1]);
  }
  return spans;
}

export function* indicesOf(spans: readonly Span[]): Iterable<number> {
  for (const [from, to] of spans) for (let index = from; index < to; index++) yield index;
}

export function arrayFile(folder: string, number: number, ending: "json" | "sh"): string {
  return join(folder, SLURM_FOLDER, `${number}.${ending}`);
}

export function writeArray(folder: string, array: JobArray): void {
  writeAtomically(arrayFile(folder, array.number, "json"), [`${JSON.stringify(array)}\n`], { durable: true });
}

export function readArray(folder: string, number: number): JobArray {
  return readJsonFile(arrayFile(folder, number, "json")) as JobArray;
}

export function arrayNumbers(folder: string): number[] {
  const names = existsSync(join(folder, SLURM_FOLDER)) ? readdirSync(join(folder, SLURM_FOLDER)) : [];
  const numbers = names.filter((name) => /^\d+\.json$/.test(name)).map((name) => Number.parseInt(name, 10));
  return numbers.sort((a, b) => a - b);
}

/** Ask before looking at outcomes: a task that ends in between must not seem to have left its runs undone. */
export function findQueued(folder: string, { remember = true } = {}): QueuedArray[] {
  const open = arrayNumbers(folder)
    .map((number) => readArray(folder, number))
    .flatMap((array) => (array.job && !array.ended ? [{ ...array, job: array.job }] : []));
  const tasks = queuedTasks(open.map(({ job }) => job));
  for (const array of open) if (remember && !tasks.has(array.job.id)) writeArray(folder, { ...array, ended: true });
  return open
    .map((array) => ({ ...array, queued: tasks.get(array.job.id) ?? [] }))
    .filter(({ queued }) => queued.length);
}
