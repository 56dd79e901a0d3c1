/** Fingerprints of the files that a run's results depend on. */
import { createHash } from "node:crypto";
import { closeSync, constants, existsSync, openSync, readSync } from "node:fs";
import { systemCause, UsageError } from "../base/errors.js";

export interface InputFile {
  readonly path: string;
  readonly sha256: string;
}

export function hashInputs(paths: readonly string[]): InputFile[] {
  const block = Buffer.allocUnsafe(2 ** 20);
  return [...new Set(paths)].map((path) => {
    try {
      return { path, sha256: hashFile(path, block) };
    } catch (cause) {
      throw new UsageError(`Cannot read ${path}: ${systemCause(cause)}.`, { cause });
    }
  });
}

function hashFile(path: string, block: Buffer): string {
  const hash = createHash("sha256");
  // A named pipe has been read to its end by now, and a plain open would wait for another writer.
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    for (let size = readSync(descriptor, block); size > 0; size = readSync(descriptor, block)) {
      hash.update(block.subarray(0, size));
    }
  } finally {
    closeSync(descriptor);
  }
  return hash.digest("hex");
}

/** The paths of the files that are still there, with other contents. */
export function findChanged(inputs: readonly InputFile[]): string[] {
  const present = inputs.filter(({ path }) => existsSync(path));
  const now = hashInputs(present.map(({ path }) => path));
  return now.filter(({ sha256 }, i) => sha256 !== present[i].sha256).map(({ path }) => path);
}
