import { readFileSync } from "node:fs";
import { systemCause, UsageError } from "../base/errors.js";

export function readInputFile(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (cause) {
    throw new UsageError(`Cannot read ${file}: ${systemCause(cause)}.`, { cause });
  }
}
