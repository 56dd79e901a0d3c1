/** Writes a sweep's figures as PNG files into its folder. */
import { resolve } from "node:path";
import { writeFigure } from "../view/plot/write-figure.js";
import { chooseMetrics, chooseParameters, sweepFigures } from "./figures.js";
import { openSweep } from "./folder.js";
import { tallyRuns } from "./summary.js";

export interface PlotChoice {
  /** By default, the first dozen. */
  readonly metrics?: readonly string[];
  /** One or two of the varied names. By default, the first two. */
  readonly over?: readonly string[];
}

/** Gives the names of the files. */
export async function plotSweep(folder: string, { metrics, over }: PlotChoice = {}): Promise<string[]> {
  const sweep = await openSweep(resolve(folder));
  const chosen = chooseMetrics(tallyRuns(sweep).metrics, metrics);
  const files: string[] = [];
  for (const figure of sweepFigures(sweep, chosen, chooseParameters(sweep.runs, over))) {
    files.push(await writeFigure(sweep.folder, figure));
  }
  return files;
}
