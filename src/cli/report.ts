import { UsageError } from "../base/errors.js";

export function run(_args: readonly string[]): Promise<number> {
  return Promise.reject(new UsageError("This command is not built yet."));
}
