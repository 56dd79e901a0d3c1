/**
 * The control files of ModelEngine and spiking-model: `{"Configuration": path, "Monitor": path}`.
 * A path is relative to the file that names it, and may leave off `.json`.
 */
import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { UsageError } from "../base/errors.js";
import { isObject, type Json, type JsonObject } from "../base/json.js";
import { path } from "../base/settings.js";
import { suggestion } from "../base/words.js";
import { readJsonFile } from "./json-file.js";

export const SETTINGS_FILE = "ModelSettings.json";

export interface ControlFile {
  /** With the overrides applied. */
  readonly configuration: JsonObject;
  /** Paths in the configuration start from this file's folder. */
  readonly configurationFile: string;
  readonly monitor?: JsonObject;
  /** Every file that was read. */
  readonly files: string[];
}

/**
 * `file` may be the configuration itself. If it is not there, it is looked for in the folder that a
 * ModelSettings.json in its place gives as `ConfigFilePath`.
 */
export function readControlFile(file: string, overrides: JsonObject = {}): ControlFile {
  const files: string[] = [];
  const read = (path: string): JsonObject => {
    const content = readJsonFile(path);
    if (!isObject(content)) throw new UsageError(`${path} must hold names with their values, between { and }.`);
    files.push(path);
    return content as JsonObject;
  };

  const controlFile = findJson(resolve(file)) ?? findThroughSettings(resolve(file), read);
  const control = read(controlFile);
  if (control.Configuration === undefined) {
    checkIsConfiguration(control, controlFile);
    return { configuration: withOverrides(control, overrides), configurationFile: controlFile, files };
  }
  const configurationFile = namedFile(control, "Configuration", controlFile);
  const configuration = withOverrides(read(configurationFile), overrides);
  const monitor = control.Monitor ? read(namedFile(control, "Monitor", controlFile)) : undefined;
  return { configuration, configurationFile, monitor, files };
}

/** The value under a dotted key, such as `Model.ModelTicks`. */
export function valueAt(configuration: JsonObject, key: string): Json | undefined {
  let value: Json | undefined = configuration;
  for (const name of key.split(".")) {
    value = isObject(value) && Object.hasOwn(value, name) ? (value as JsonObject)[name] : undefined;
  }
  return value;
}

/** A copy with the values given by dotted key. Objects are merged name by name, and all else is replaced. */
export function withOverrides(configuration: JsonObject, overrides: JsonObject): JsonObject {
  let result = configuration;
  for (const [key, value] of Object.entries(overrides)) {
    const [name, ...deeper] = key.split(".");
    const given = deeper.length > 0 ? { [deeper.join(".")]: value } : value;
    const present = valueAt(result, name);
    const base = (isObject(present) ? present : {}) as JsonObject;
    result = { ...result, [name]: isObject(given) ? withOverrides(base, given as JsonObject) : given };
  }
  return result;
}

function findJson(path: string): string | undefined {
  return [path, `${path}.json`].find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function findThroughSettings(file: string, read: (path: string) => JsonObject): string {
  const settingsFile = join(dirname(file), SETTINGS_FILE);
  if (!isFile(settingsFile)) throw new UsageError(`Cannot read ${file}: there is no such file, with or without .json.`);
  const folder = namedPath(read(settingsFile), "ConfigFilePath", settingsFile);
  const found = findJson(join(folder, basename(file)));
  if (found) return found;
  throw new UsageError(
    `Cannot read ${file}: there is no such file, nor is it in ${folder}, the ConfigFilePath of ${SETTINGS_FILE}.`,
  );
}

function namedPath(content: JsonObject, key: string, file: string): string {
  const path = content[key];
  if (typeof path === "string") return resolve(dirname(file), path);
  throw new UsageError(`${file}: "${key}" must be a path, but is ${JSON.stringify(path) ?? "missing"}.`);
}

function namedFile(control: JsonObject, key: string, controlFile: string): string {
  const path = namedPath(control, key, controlFile);
  const found = findJson(path);
  if (found) return found;
  throw new UsageError(`${controlFile}: its "${key}" is ${path}, and there is no such file.`);
}

/** A control file with a misspelt key would otherwise run as a configuration that leaves everything at its default. */
function checkIsConfiguration(content: JsonObject, file: string): void {
  if (content.Model !== undefined) return;
  const misspelt = Object.keys(content).find((key) => suggestion(key, ["Configuration"]));
  if (misspelt) throw new UsageError(`${file} has the key "${misspelt}". Did you mean Configuration?`);
  if (content.Monitor !== undefined || content.MonitorNeurons !== undefined || content.ConfigFilePath !== undefined) {
    throw new UsageError(`${file} names no "Configuration". Give a control file, or the configuration itself.`);
  }
}

/** The output folder that a configuration names, starting from its file's folder or else the working one. */
export function recordLocation(configuration: JsonObject, configurationFile?: string): string | undefined {
  const key = "PostProcessing.RecordLocation";
  const given = valueAt(configuration, key) ?? "";
  return given === "" ? undefined : path({ help: "" }).read(given, key, dirname(configurationFile ?? "."));
}
