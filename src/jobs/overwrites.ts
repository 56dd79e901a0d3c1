/** Keeps a run from replacing one of its own input files with a result, as a chain of runs in one folder would. */
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import { UsageError } from "../base/errors.js";
import type { Plan } from "../models/simulation.js";
import { isSeriesFile } from "../run/series/names.js";
import type { SeriesFormat } from "../run/settings.js";

export function checkInputsSurvive(
  { inputFiles, resultFiles = [], observed }: Plan,
  folder: string,
  format: SeriesFormat,
): void {
  const isResult = (name: string): boolean =>
    resultFiles.includes(name) || (!!observed && isSeriesFile(name, observed, format));
  const isInFolder = (file: string): boolean =>
    existsSync(folder) && realpathSync(dirname(file)) === realpathSync(folder);
  const lost = inputFiles.find((file) => isResult(basename(file)) && isInFolder(file));
  if (lost)
    throw new UsageError(`${lost} is an input, and this run would replace it with a result. Choose another --out.`);
}
