/** The commands that simulate a model, each loaded only when it is the one to run. The grid has no word of its own. */
import { UsageError } from "../base/errors.js";
import { listed, suggestion } from "../base/words.js";
import type { ModelName } from "../models/registry.js";
import type { ModelCommand } from "./simulate.js";

export interface Entry<Module> {
  readonly summary: string;
  load(): Promise<Module>;
}

export const MODEL_COMMANDS: Readonly<Record<Exclude<ModelName, "grid">, Entry<{ command: ModelCommand }>>> = {
  field: { summary: "a neural field with axonal delays", load: () => import("./field.js") },
  "spiking batch": { summary: "a batch of stimuli on a spiking graph", load: () => import("./spiking-batch.js") },
  "spiking run": { summary: "a plastic or SONATA network", load: () => import("./spiking-run.js") },
  automaton: { summary: "Life, particles or your own sparse automaton", load: () => import("./automaton.js") },
};

export interface Found<Module> {
  readonly module: Module;
  /** The arguments after the command's words. */
  readonly rest: readonly string[];
}

/** Loads the command that `args` begin with, or refuses them. */
export async function loadCommand<Module>(
  commands: Readonly<Record<string, Entry<Module>>>,
  args: readonly string[],
  refusal: (given: string) => string,
): Promise<Found<Module>> {
  for (const [name, { load }] of Object.entries(commands)) {
    const words = name.split(" ");
    if (words.every((word, i) => word === args[i])) return { module: await load(), rest: args.slice(words.length) };
  }
  const names = Object.keys(commands);
  const given = args.slice(0, args[0] === "spiking" ? 2 : 1).join(" ");
  const fix = suggestion(given, names) || ` Give the grid's flags, or start with ${listed(names, "or")}.`;
  throw new UsageError(refusal(given) + fix);
}
