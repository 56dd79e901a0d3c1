/** The report on one run's output folder, be it ours or the C program's. */
import { readdirSync, statSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { UsageError } from "../../base/errors.js";
import { byteSize, counted } from "../../base/words.js";
import { reading } from "../../formats/input-file.js";
import type { Figure } from "../../models/figure.js";
import { loadModel } from "../../models/registry.js";
import { hasManifest, MANIFEST_FILE, type Manifest, readManifest } from "../../run/manifest.js";
import { LAST_FRAME } from "../plot/frame-figure.js";
import { seriesFigures } from "../plot/series-figures.js";
import { type Section, writePage } from "./page.js";
import { MOST_PICTURE_BYTES } from "./sections.js";

/** Writes report.html in the folder, and returns its path. */
export async function writeRunReport(out: string): Promise<string> {
  const folder = resolve(out);
  reading(folder, () => readdirSync(folder));
  if (!hasManifest(folder)) return writeSeriesReport(folder);
  const manifest = await readManifest(folder);
  if (manifest.status === "running") {
    throw new UsageError(`The run in ${folder} has not ended. Wait for it, or if it was killed, resume it first.`);
  }
  const { model, tick, clock, seconds, threads, startedAt } = manifest;
  const summary = `${counted(tick, ...clock.unit)} in ${seconds} s on ${counted(threads, "thread")}, started ${startedAt}`;
  return writePage(folder, { title: `${basename(folder)}: ${model}`, summary, sections: sectionsOf(folder, manifest) });
}

async function writeSeriesReport(folder: string): Promise<string> {
  const figures = await seriesFigures(folder);
  if (figures.length === 0) {
    throw new UsageError(
      `${folder} holds neither a ${MANIFEST_FILE} nor files such as output3-4.csv. Name the folder that a run had as its --out.`,
    );
  }
  const text = `This folder has no ${MANIFEST_FILE}, so its parameters are unknown. Each row is taken as one tick of 1 ms.`;
  const sections: Section[] = [{ kind: "notice", text }, ...figures.map(asSection)];
  return writePage(folder, { title: `${basename(folder)}: observed series`, sections });
}

async function* sectionsOf(folder: string, manifest: Manifest): AsyncIterable<Section> {
  const { status, error, tick, ticks, clock, settings, metrics, inputs, files, version, seed } = manifest;
  const model = await loadModel(manifest.model);
  const hasResults = status === "finished" || status === "stopped" || (status === "interrupted" && ticks === null);
  if (!manifest.finished && (ticks !== null || error)) {
    const ended = status === "failed" ? status : `was ${status}`;
    yield { kind: "notice", text: `This run ${ended} at ${clock.unit[0]} ${tick}. ${error ?? ""}` };
  }
  yield { kind: "parameters", heading: "Results", values: metrics ?? {} };
  yield* (await seriesFigures(folder, manifest)).map(asSection);
  if (hasResults) {
    for await (const figure of model.figures?.(folder, settings) ?? []) yield asSection(figure);
    const lastFrame = `${LAST_FRAME}.png`;
    if (files.includes(lastFrame)) yield pictureSection(join(folder, lastFrame), "The last frame");
    else if (model.hasFrames) yield { kind: "notice", text: "The last frame is shown here for runs made with --plot." };
    if (typeof settings.movie === "string") yield movieSection(folder, manifest, settings.movie);
  }
  yield { kind: "parameters", heading: "Parameters", values: { ...settings, seed, version } };
  const rows = inputs.map(({ path, sha256 }) => [path, sha256]);
  if (rows.length > 0) yield { kind: "table", heading: "Input files", columns: ["File", "SHA-256"], rows };
}

function asSection(figure: Figure): Section {
  return { kind: "figure", figure };
}

function movieSection(folder: string, manifest: Manifest, movie: string): Section {
  const inside = manifest.files.find((name) => relative(join(manifest.folder, name), movie) === "");
  if (inside) return pictureSection(join(folder, inside), "The movie");
  // Elsewhere, another run may have used the name since.
  const changed = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changed(movie) <= changed(join(folder, MANIFEST_FILE))) return pictureSection(movie, "The movie");
  return { kind: "notice", text: `The movie is left out: ${movie} has changed since the run.` };
}

function pictureSection(file: string, description: string): Section {
  const size = statSync(file, { throwIfNoEntry: false })?.size;
  if (size !== undefined && size <= MOST_PICTURE_BYTES) return { kind: "picture", description, file };
  const reason = size === undefined ? "is missing" : `is larger than ${byteSize(MOST_PICTURE_BYTES)}`;
  return { kind: "notice", text: `${description} is left out: ${file} ${reason}.` };
}
