import { join } from "node:path";
import { expect } from "vitest";
import { UsageError } from "../../src/base/errors.js";
import { scratch } from "../support/folders.js";

export const fileWith = (content: string | Uint8Array, name = "data.csv") => join(scratch({ [name]: content }), name);

/** The message with which `read` refuses a file. It must be a UsageError, and name the file. */
export async function refusal(read: (file: string) => unknown, file: string) {
  const outcome = await (async () => read(file))().catch((error) => error);
  expect(outcome).toBeInstanceOf(UsageError);
  expect(outcome.message).toContain(file);
  return outcome.message as string;
}
