/** Each simulating command as a typed function. Settings have the flags' names, and the environment is not read. */
import type { Factors } from "../models/grid/factors.js";
import type { GridSettings } from "../models/grid/settings.js";
import type { RunResult } from "../run/run.js";
import type { RunSettings } from "../run/settings.js";
import type { ViewSettings } from "../view/settings.js";
import { type RunHooks, simulate } from "./simulate.js";

export type GridOptions = Omit<GridSettings, "set"> & { readonly set?: Partial<Factors> } & RunSettings & ViewSettings;

export function runGrid(settings: GridOptions, hooks?: RunHooks): Promise<RunResult> {
  return simulate({ model: "grid", settings }, hooks);
}
