/** What the command line says, and how it hears Ctrl-C. */
import { writeSync } from "node:fs";
import { systemCode } from "../base/errors.js";

export const EXIT = { done: 0, failed: 1, usage: 2, interrupted: 130 } as const;

export function print(line: string): void {
  write(1, `${line}\n`);
}

/** Notes, warnings and errors go to standard error. */
export function tell(line: string): void {
  write(2, `${line}\n`);
}

/** Setting up `process.stdout` takes milliseconds, so it serves only where a plain write falls short. */
function write(descriptor: 1 | 2, text: string): void {
  const bytes = Buffer.from(text);
  let written = 0;
  try {
    // A Windows console reads plain bytes in its own code page.
    if (process.platform !== "win32") written = writeSync(descriptor, bytes);
  } catch (error) {
    if (systemCode(error) !== "EAGAIN") return;
  }
  if (written < bytes.length) (descriptor === 1 ? process.stdout : process.stderr).write(bytes.subarray(written));
}

/** Runs `work` with a signal that the first SIGINT or SIGTERM aborts. A second one ends the process at once. */
export async function interruptible<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  let abortedAt = 0;
  const interrupt = (): void => {
    // One Ctrl-C can arrive twice, from the terminal and passed on by npm.
    if (controller.signal.aborted && Date.now() - abortedAt > 500) process.exit(EXIT.interrupted);
    abortedAt ||= Date.now();
    controller.abort();
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  try {
    return await work(controller.signal);
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}
