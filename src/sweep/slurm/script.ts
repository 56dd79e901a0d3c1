/** The batch script of a job array. sbatch reads the `#SBATCH` lines itself, so no shell sees the user's options. */
import { join } from "node:path";
import { UsageError } from "../../base/errors.js";
import { packageFile } from "../../base/package.js";
import { SLURM_FOLDER, type Sweep } from "../folder.js";
import type { JobArray } from "./arrays.js";

export interface ScriptOptions {
  /** Each becomes one `#SBATCH` line. */
  readonly sbatch?: readonly string[];
  readonly throttle?: number;
}

export function checkSbatchOptions(options: readonly string[]): void {
  for (const option of options) {
    if (!/^-[^\r\n]+$/.test(option)) {
      throw new UsageError(
        `--sbatch takes options of sbatch on one line, such as --time=30, not ${JSON.stringify(option)}.`,
      );
    }
    const own = /(?:^|\s)(--(?:array|wrap|wait)(?![\w-])|-[aW])/.exec(option.replace(/"[^"]*"|'[^']*'/g, ""))?.[1];
    if (own) {
      throw new UsageError(`--sbatch cannot pass on ${own}. Use the sweep's own --runspertask, --throttle and --wait.`);
    }
  }
}

export function batchScript(sweep: Sweep, array: JobArray, { sbatch = [], throttle }: ScriptOptions): string {
  const cpus = (array.jobs ?? 1) * (sweep.needs.threads ?? array.threads ?? 1);
  // Slurm takes % and \ in the log's path for patterns. A log that the script opens lacks Slurm's own lines.
  const opensLog = /[%\\]/.test(sweep.folder);
  const log = `${shellWord(join(sweep.folder, SLURM_FOLDER))}/${array.number}-"$SLURM_ARRAY_TASK_ID".log`;
  // The later of two directives wins, so the user's follow the defaults.
  const directives = [
    "--job-name=brainsimulation",
    `--output=${opensLog ? "/dev/null" : `${array.number}-%a.log`}`,
    "--open-mode=append",
    ...(cpus > 1 ? [`--cpus-per-task=${cpus}`] : []),
    ...sbatch,
    `--array=0-${array.tasks.length - 1}${throttle ? `%${throttle}` : ""}`,
  ];
  const program = [process.execPath, packageFile("bin", "brainsimulation.cjs")].map(shellWord).join(" ");
  return [
    "#!/bin/sh",
    ...directives.map((directive) => `#SBATCH ${directive}`),
    ...(opensLog ? [`exec >>${log} 2>&1`] : []),
    `cd ${shellWord(process.cwd())} || exit`,
    `exec ${program} sweep task ${shellWord(sweep.folder)} ${array.number} "$SLURM_ARRAY_TASK_ID"`,
    "",
  ].join("\n");
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
