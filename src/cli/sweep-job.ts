/** The words after a sweep's `--`, which are those of one run. */
import { UsageError } from "../base/errors.js";
import { listed, suggestion } from "../base/words.js";
import type { ModelName } from "../models/registry.js";
import { gridCommand } from "./grid.js";
import { type ModelCommand, type ParsedJob, parseJob } from "./simulate.js";

/** Not taken from commands.ts, which imports the sweep. The type keeps the list complete. */
const MODEL_COMMANDS: Readonly<Record<ModelName, () => Promise<{ command: ModelCommand }>>> = {
  grid: async () => ({ command: gridCommand("") }),
  field: () => import("./field.js"),
  automaton: () => import("./automaton.js"),
  "spiking batch": () => import("./spiking-batch.js"),
  "spiking run": () => import("./spiking-run.js"),
};

export async function parseSweptJob(given: readonly string[]): Promise<ParsedJob> {
  const words = given[0] === "brainsimulation" ? given.slice(1) : given;
  if (words.length === 0) {
    throw new UsageError("There is nothing to sweep. End with -- and the flags of one run: -- -x 99 -y 99 --ticks 500");
  }
  if (words[0].startsWith("-")) return parseJob((await MODEL_COMMANDS.grid()).command, words);
  for (const [name, load] of Object.entries(MODEL_COMMANDS)) {
    const length = name.split(" ").length;
    if (words.slice(0, length).join(" ") === name) return parseJob((await load()).command, words.slice(length));
  }
  const names = Object.keys(MODEL_COMMANDS).filter((name) => name !== "grid");
  const asked = words.slice(0, words[0] === "spiking" ? 2 : 1).join(" ");
  const fix = suggestion(asked, names) || ` Give the grid's flags, or start with ${listed(names, "or")}.`;
  throw new UsageError(`"${asked}" is no simulation that can be swept.${fix}`);
}
