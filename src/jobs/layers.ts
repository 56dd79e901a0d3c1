/** Puts a job's settings together from flags, the environment and a configuration file, in that order of rank. */
import { dirname } from "node:path";
import { UsageError } from "../base/errors.js";
import type { JsonObject } from "../base/json.js";
import { checkSettings, type SettingTable, settingName } from "../base/settings.js";
import type { ModelName } from "../models/registry.js";
import { checkManifest, looksLikeManifest } from "../run/manifest.js";
import { hasThreadFactors, takeThreadFactors } from "./thread-factors.js";

/** `set` is merged name by name. Any other setting of `upper` replaces that of `lower` whole. */
export function overlay(lower: JsonObject, upper: JsonObject): JsonObject {
  const merged = { ...lower, ...upper };
  if (hasThreadFactors(upper)) merged.threads = upper.threads;
  if (lower.set && upper.set) merged.set = { ...(lower.set as JsonObject), ...(upper.set as JsonObject) };
  return merged;
}

/** Keys that are no flag are the model's own parameters, as if given to `--set`. A run.json is taken too. */
export async function readConfigLayer(
  file: string,
  model: ModelName,
  table: SettingTable,
  note: (message: string) => void,
): Promise<JsonObject> {
  const content = await (await import("../formats/config-file.js")).readConfigFile(file);
  const entries = Object.entries(
    looksLikeManifest(content) ? await settingsOfRun(content, file, model, note) : content,
  );
  const flags = Object.fromEntries(entries.filter(([key]) => settingName(table, key)));
  const others = entries.filter(([key]) => !settingName(table, key));
  try {
    const parameters = others.length > 0 ? { set: Object.fromEntries(others) as JsonObject } : {};
    return takeThreadFactors(overlay(parameters, checkSettings(table, flags, dirname(file)) as JsonObject));
  } catch (cause) {
    throw cause instanceof UsageError ? new UsageError(`${file}: ${cause.message}`, { cause }) : cause;
  }
}

async function settingsOfRun(
  content: unknown,
  file: string,
  model: ModelName,
  note: (message: string) => void,
): Promise<JsonObject> {
  const manifest = checkManifest(content, file);
  if (manifest.model !== model) {
    const command = manifest.model === "grid" ? "brainsimulation" : `brainsimulation ${manifest.model}`;
    throw new UsageError(`${file} describes a run of the model "${manifest.model}". Use: ${command} --config FILE`);
  }
  const [{ storedJob }, { findChanged }] = await Promise.all([
    import("./stored-job.js"),
    import("../run/input-files.js"),
  ]);
  const { settings, inputs } = await storedJob(manifest, dirname(file));
  for (const path of findChanged(inputs)) note(`${path} has changed since that run, so the results may differ.`);
  return settings;
}
