import { existsSync } from "node:fs";
import { join } from "node:path";
import { checkSettings, path, required } from "../base/settings.js";
import { SWEEP_FILE } from "../sweep/folder.js";
import { type CommandHelp, createCommand, parseFlags } from "./flags.js";
import { EXIT, print } from "./terminal.js";

const help: CommandHelp = {
  name: "report",
  description:
    "Write report.html into the output folder of a run or a sweep: one page that needs no other file, " +
    "with zoomable series and spectra, the pictures and the parameters.",
  examples: ["brainsimulation report testoutput"],
};

const table = { dir: path({ positional: true, help: "the output folder" }) };

export async function run(args: readonly string[]): Promise<number> {
  const { dir } = checkSettings(table, parseFlags(createCommand(help, table), table, args));
  print(await writeReport(required(dir, "DIR", "the output folder to report on")));
  return EXIT.done;
}

async function writeReport(folder: string): Promise<string> {
  if (existsSync(join(folder, SWEEP_FILE))) return (await import("../sweep/report.js")).writeSweepReport(folder);
  return (await import("../jobs/report.js")).report(folder);
}
