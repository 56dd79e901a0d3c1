/** The commands, each loaded only when it is the one to run. */
import { UsageError } from "../base/errors.js";
import { listed, suggestion } from "../base/words.js";
import { gridCommand } from "./grid.js";
import type { ModelCommand } from "./simulate.js";
import { EXIT, print } from "./terminal.js";

/** A command either simulates a model, or runs by itself and gives the exit code. */
export type CommandModule = { command: ModelCommand } | { run(args: readonly string[]): Promise<number> };

interface Entry {
  readonly summary: string;
  load(): Promise<CommandModule>;
}

const COMMANDS: Readonly<Record<string, Entry>> = {
  field: { summary: "a neural field with axonal delays", load: () => import("./field.js") },
  "spiking batch": { summary: "a batch of stimuli on a spiking graph", load: () => import("./spiking-batch.js") },
  "spiking serve": { summary: "serve batches to Python or TypeScript", load: () => import("./spiking-serve.js") },
  "spiking run": { summary: "a plastic or SONATA network", load: () => import("./spiking-run.js") },
  automaton: { summary: "Life, particles or your own sparse automaton", load: () => import("./automaton.js") },
  sweep: { summary: "any of these over many parameters, here or on Slurm", load: () => import("./sweep.js") },
  resume: { summary: "go on with a run from its checkpoint", load: () => import("./resume.js") },
  report: { summary: "one HTML page about an output folder", load: () => import("./report.js") },
  samples: { summary: "copy the sample inputs into ./testinput", load: () => import("./samples.js") },
};

function listCommands(prefix: string = ""): string {
  const entries = Object.entries(COMMANDS).filter(([name]) => name.startsWith(prefix));
  const lines = entries.map(([name, { summary }]) => `  ${name.padEnd(16)}${summary}`);
  return ["Commands (each has its own --help):", ...lines].join("\n");
}

/** The command that `args` begin with, and the arguments left for it. The grid has no word of its own. */
export async function findCommand(
  args: readonly string[],
): Promise<{ module: CommandModule; rest: readonly string[] }> {
  const [first = "-", second = "--help"] = args;
  if (first.startsWith("-")) return { module: { command: gridCommand(listCommands()) }, rest: args };
  for (const [name, { load }] of Object.entries(COMMANDS)) {
    const words = name.split(" ");
    if (words.every((word, i) => word === args[i])) return { module: await load(), rest: args.slice(words.length) };
  }

  const names = Object.keys(COMMANDS);
  const isGroup = names.some((name) => name.startsWith(`${first} `));
  if (isGroup && ["--help", "-h"].includes(second)) {
    const run = async (): Promise<number> => {
      print(listCommands(first));
      return EXIT.done;
    };
    return { module: { run }, rest: [] };
  }
  const given = isGroup ? `${first} ${second}` : first;
  throw new UsageError(`There is no command "${given}".${suggestion(given, names) || ` Use ${listed(names, "or")}.`}`);
}
