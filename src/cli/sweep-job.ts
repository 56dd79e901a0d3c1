/** The words after a sweep's `--`, which are those of one run. */
import { UsageError } from "../base/errors.js";
import { gridCommand } from "./grid.js";
import { loadCommand, MODEL_COMMANDS } from "./model-commands.js";
import { type ParsedJob, parseJob } from "./simulate.js";

export async function parseSweptJob(given: readonly string[]): Promise<ParsedJob> {
  const words = given[0] === "brainsimulation" ? given.slice(1) : given;
  if (words.length === 0) {
    throw new UsageError("There is nothing to sweep. End with -- and the flags of one run: -- -x 99 -y 99 --ticks 500");
  }
  if (words[0].startsWith("-")) return parseJob(gridCommand(""), words);
  const { module, rest } = await loadCommand(
    MODEL_COMMANDS,
    words,
    (name) => `"${name}" is no simulation that can be swept.`,
  );
  return parseJob(module.command, rest);
}
