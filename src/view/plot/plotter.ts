/** `--plot`: the observed series, their spectra, the last frame and the model's own figures, as PNG files. */
import { RunError, UsageError } from "../../base/errors.js";
import type { Figure } from "../../models/figure.js";
import type { Model } from "../../models/simulation.js";
import type { Manifest } from "../../run/manifest.js";
import type { LiveRun, Observer } from "../../run/observer.js";
import { lastFrameFigure } from "./frame-figure.js";
import { seriesFigures } from "./series-figures.js";
import { writeFigure } from "./write-figure.js";

export function createPlotter(model: Model): Observer {
  return { needsFrames: model.hasFrames, finish: (run, manifest) => plot(model, run, manifest) };
}

async function plot(model: Model, run: LiveRun, manifest: Manifest): Promise<string[]> {
  const files: string[] = [];
  try {
    for await (const figure of figuresOf(model, run, manifest)) {
      files.push(await writeFigure(run.folder, figure));
      // Ctrl-C arrives only through the event loop.
      await new Promise(setImmediate);
    }
  } catch (cause) {
    // A reader's refusal would claim that nothing was written.
    if (!(cause instanceof UsageError)) throw cause;
    throw new RunError(`The results are complete, but cannot be plotted. ${cause.message}`, { cause });
  }
  if (files.length === 0) run.note("This run recorded nothing that --plot can draw.");
  return files;
}

async function* figuresOf(model: Model, run: LiveRun, manifest: Manifest): AsyncIterable<Figure> {
  const { simulation, plan, folder } = run;
  const frame = simulation.frame?.();
  if (frame) yield lastFrameFigure(frame, simulation.tick, plan.clock);
  yield* await seriesFigures(folder, manifest);
  for await (const figure of model.figures?.(folder, plan.settings) ?? []) {
    const repeatsFrame = figure.kind === "heat" && figure.quantity === frame?.quantity;
    if (!repeatsFrame) yield figure;
  }
}
