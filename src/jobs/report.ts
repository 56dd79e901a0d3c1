/** The report on an output folder. */
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { UsageError } from "../base/errors.js";
import { reading } from "../formats/input-file.js";
import { hasManifest, readManifest } from "../run/manifest.js";
import { writeRunReport, writeSeriesReport } from "../view/report/run-report.js";
import { storedJob } from "./stored-job.js";

/** Writes report.html into the folder of a run, ours or the C program's, and returns its path. */
export async function report(out: string): Promise<string> {
  const folder = resolve(out);
  reading(folder, () => readdirSync(folder));
  if (!hasManifest(folder)) return writeSeriesReport(folder);
  const manifest = await readManifest(folder);
  if (manifest.status === "running") {
    throw new UsageError(`The run in ${folder} has not ended. Wait for it, or if it was killed, resume it first.`);
  }
  // Some pictures need the input files, which may have moved with the folder.
  const { settings } = await storedJob(manifest, folder);
  return writeRunReport(folder, { ...manifest, settings });
}
