/** Stays with a run on the user's behalf: signals, notes, progress, the closing lines and the exit code. */
import { fstatSync } from "node:fs";
import { relative } from "node:path";
import { formatFixed } from "../formats/fixed-decimal.js";
import type { RunHooks } from "../jobs/simulate.js";
import type { RunResult } from "../run/run.js";
import { EXIT, interruptible, print, tell } from "./terminal.js";

export function errorsGoToTerminal(): boolean {
  // Asked first because it is far cheaper than setting up `process.stderr`.
  return (process.platform === "win32" || fstatSync(2).isCharacterDevice()) && process.stderr.isTTY;
}

export async function attend(showProgress: boolean, start: (hooks: RunHooks) => Promise<RunResult>): Promise<number> {
  const bar =
    showProgress && errorsGoToTerminal() ? (await import("./progress.js")).createProgressObserver() : undefined;
  const onNote = (message: string): void => {
    bar?.clear();
    tell(message);
  };
  const result = await interruptible((signal) => start({ signal, onNote, observers: bar ? [bar] : [] }));

  for (const line of result.summary) print(line);
  print(`Total time = ${formatFixed(process.uptime())} seconds`);
  if (!result.finished) tell(describeEarlyEnd(result));
  return result.status === "interrupted" ? EXIT.interrupted : EXIT.done;
}

function describeEarlyEnd({ status, tick, checkpointTick, clock: { unit }, folder }: RunResult): string {
  const ended = `${status === "stopped" ? "Stopped" : "Interrupted"} at ${unit[0]} ${tick}.`;
  const path = relative(".", folder) || ".";
  const command = `brainsimulation resume ${/^[\w./\\:-]+$/.test(path) ? path : `"${path}"`}`;
  if (checkpointTick !== undefined) return `${ended} To go on: ${command}`;
  return `${ended} There is no whole state to save, so this starts again: ${command}`;
}
