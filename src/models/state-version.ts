import { UsageError } from "../base/errors.js";

/** A release that raises a model's version migrates the earlier ones before this check. */
export function checkStateVersion(version: number, known: number): void {
  if (version === known) return;
  throw new UsageError(
    `The checkpoint's state has version ${version}, which needs a later release of brainsimulation.`,
  );
}
