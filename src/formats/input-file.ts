/** Reading files, with errors that name the file and the cause. */
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { systemCause, UsageError } from "../base/errors.js";
import { byteSize } from "../base/words.js";

/** Runs `read`, rewording a failed system call. */
export function reading<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (cause) {
    throw new UsageError(`Cannot read ${file}: ${systemCause(cause)}.`, { cause });
  }
}

/** Node reads no more than 2 GiB at once. */
export function readInputFile(file: string, mostBytes: number = 2e9): Buffer {
  const { size } = reading(file, () => statSync(file));
  if (size > mostBytes) {
    throw new UsageError(`${file} has ${byteSize(size)}, and the limit for such a file is ${byteSize(mostBytes)}.`);
  }
  return reading(file, () => readFileSync(file));
}

/** The first `length` bytes, or all of a shorter file. */
export function readInputStart(file: string, length: number): Buffer {
  return reading(file, () => {
    const descriptor = openSync(file, "r");
    try {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, 0));
    } finally {
      closeSync(descriptor);
    }
  });
}

export function refuseLine(file: string, line: number, reason: string): never {
  throw new UsageError(`${file}, line ${line}: ${reason}`);
}

/** A piece of a user's file as it stands in a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
}
