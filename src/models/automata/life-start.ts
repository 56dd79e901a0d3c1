/** Turns the flags of `automaton life` into the size and the parameters that Life runs with. */
import { UsageError } from "../../base/errors.js";
import type { JsonObject } from "../../base/json.js";
import { type LifePattern, readLifePattern } from "../../formats/life-pattern.js";
import { CONWAY, formatRule, parseRule } from "../../formats/life-rule.js";
import { type Extent, readExtent } from "./configuration.js";
import type { LifeParameters } from "./life.js";
import type { AutomatonSettings } from "./settings.js";

/** ModelEngine's start, from the middle cell: a glider and two blinkers. */
const SAMPLE_RUNS = [
  [-1, -10, 3],
  [-16, -5, 3],
  [-1, 0, 3],
  [1, 1, 1],
  [0, 2, 1],
].flat();
const SAMPLE_NEEDS = { width: 32, height: 20 };

export interface LifeStart {
  readonly extent: Extent;
  readonly parameters: LifeParameters;
  /** With their defaults filled in. */
  readonly settings: JsonObject;
  readonly notes: readonly string[];
}

export function readLifeStart(settings: AutomatonSettings, configuration: JsonObject): LifeStart {
  const pattern = settings.pattern === undefined ? undefined : readLifePattern(settings.pattern);
  const given = settings.rule === undefined ? undefined : parseRule(settings.rule, "--rule");
  const { birth, survival } = given ?? pattern?.rule ?? CONWAY;
  const grid = given?.grid ?? pattern?.rule?.grid;
  const extent = readExtent(configuration, { width: settings.x, height: settings.y }, grid);
  const wrap = settings.wrap ?? grid?.wrap ?? false;
  const isResized = grid && (grid.width !== extent.width || grid.height !== extent.height);
  return {
    extent,
    parameters: { birth, survival, wrap, runs: placeRuns(pattern, extent, settings.pattern) },
    settings: { rule: formatRule({ birth, survival }), wrap },
    notes: isResized
      ? [
          `The rule names a grid of ${grid.width} x ${grid.height}, but this run's is ${extent.width} x ${extent.height}.`,
        ]
      : [],
  };
}

function placeRuns(pattern: LifePattern | undefined, { width, height }: Extent, file?: string): Int32Array {
  const needs = pattern ?? SAMPLE_NEEDS;
  if (needs.width > width || needs.height > height) {
    const fix = `Use -x ${Math.max(width, needs.width)} -y ${Math.max(height, needs.height)} or more`;
    const what = `${file ?? "The built-in pattern"} takes ${needs.width} x ${needs.height} cells`;
    throw new UsageError(`${what}, and the grid is ${width} x ${height}. ${fix}.`);
  }
  const left = Math.floor((width - (pattern?.width ?? 0)) / 2);
  const top = Math.floor((height - (pattern?.height ?? 0)) / 2);
  const runs = pattern?.runs ?? SAMPLE_RUNS;
  const placed = new Int32Array((2 * runs.length) / 3);
  for (let from = 0, to = 0; from < runs.length; from += 3) {
    placed[to++] = (top + runs[from + 1]) * width + left + runs[from];
    placed[to++] = runs[from + 2];
  }
  return placed;
}
