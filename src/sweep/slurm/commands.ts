/** Slurm's own commands. They are started without a shell, and no path of the user's is among their arguments. */
import { spawnSync } from "node:child_process";
import { messageOf, systemCode, UsageError } from "../../base/errors.js";

/** Each would override the script, or keep a command from answering as it must. */
const INTERFERING = /^(SBATCH_(ARRAY_INX|WAIT)|SQUEUE_.*)$/;

export interface SlurmJob {
  readonly id: string;
  /** Only where `--clusters` chose one. */
  readonly cluster?: string;
}

export interface QueuedTask {
  readonly task: number;
  /** It will begin no more runs, as after scancel. If it was pre-empted, Slurm may still requeue it. */
  readonly isEnding?: boolean;
}

function ask(command: string, args: readonly string[], cwd?: string): string {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INTERFERING.test(name)));
  const { error, status, stdout, stderr } = spawnSync(command, args, {
    cwd,
    env,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (systemCode(error) === "ENOENT") {
    throw new UsageError(`${command} is not on the PATH. Use --slurm on a login node of the cluster.`, {
      cause: error,
    });
  }
  if (status === 0) return stdout;
  throw new UsageError(`${command} failed: ${error ? messageOf(error) : stderr.trim().replaceAll("\n", "; ")}`);
}

/** The most tasks in one job array; see MaxArraySize and max_array_tasks in slurm.conf(5). */
export function mostTasksAnArray(): number {
  const config = ask("scontrol", ["show", "config"]);
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /\bmax_array_tasks=(\d+)/].map((key) => key.exec(config)?.[1]);
  const most = Math.min(...limits.map((limit) => Number(limit ?? Infinity)));
  if (most > 0) return most;
  throw new UsageError("This cluster allows no job arrays. Put the sweep, without --slurm, in a batch script.");
}

/** The job starts in `folder`, which holds the script. */
export function sbatch(script: string, folder: string): SlurmJob {
  const answer = ask("sbatch", ["--parsable", script], folder);
  const [, id, cluster] = /^(\d+)(?:;(\S+))?$/m.exec(answer) ?? [];
  if (!id) throw new UsageError("sbatch named no job, so nothing was submitted. Check the options given to --sbatch.");
  return { id, cluster };
}

/** The tasks that are waiting, running or still ending, by the id of their job. */
export function queuedTasks(jobs: readonly SlurmJob[]): Map<string, QueuedTask[]> {
  const tasks = new Map<string, QueuedTask[]>();
  for (const cluster of new Set(jobs.map((job) => job.cluster))) {
    const ids = jobs.filter((job) => job.cluster === cluster).map(({ id }) => id);
    for (const [, id, task, state] of squeue(ids, cluster).matchAll(/^(\d+) (\d+) (\w+)$/gm)) {
      if (!tasks.has(id)) tasks.set(id, []);
      tasks.get(id)?.push({ task: Number(task), isEnding: state === "COMPLETING" });
    }
  }
  return tasks;
}

function squeue(ids: readonly string[], cluster?: string): string {
  const where = cluster ? [`--clusters=${cluster}`] : [];
  try {
    return ask("squeue", ["--noheader", "--array", "--format=%F %K %T", `--jobs=${ids.join(",")}`, ...where]);
  } catch (error) {
    // Either Slurm has forgotten the one job asked about, or the folder is now on a machine without Slurm.
    if (/Invalid job id/.test(messageOf(error)) || (error as Error).cause) return "";
    throw error;
  }
}
