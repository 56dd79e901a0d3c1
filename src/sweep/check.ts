/** Checks every run of a design, on the pool's workers, before anything is written. */
import { UsageError } from "../base/errors.js";
import { clamp } from "../base/numbers.js";
import { addFindings, type Findings, MOST_NOTES, noFindings } from "./check-runs.js";
import type { SweepHooks } from "./hooks.js";
import type { Pool } from "./pool.js";
import type { Runs } from "./runs.js";

const MOST_SETS_A_BATCH = 1000;

/** After an interruption the findings are incomplete. */
export async function checkSweep(runs: Runs, pool: Pool, size: number, hooks: SweepHooks): Promise<Findings> {
  const batch = runs.repeat * clamp(Math.floor(runs.count / runs.repeat / size / 4), 1, MOST_SETS_A_BATCH);
  // Kept in order, so that the same run is named whichever worker is faster.
  const batches: Findings[] = [];
  let checked = 0;
  await pool.each(size, Math.ceil(runs.count / batch), async (worker, item) => {
    const [from, to] = [item * batch, Math.min(runs.count, (item + 1) * batch)];
    batches[item] = await worker.ask({ kind: "check", from, to });
    checked += to - from;
    hooks.onProgress?.(checked, runs.count, "runs checked");
    return batches[item].refusal === undefined;
  });

  const findings = batches.reduce(addFindings, noFindings());
  if (findings.refusal && !hooks.signal?.aborted) throw new UsageError(findings.refusal);
  [...findings.notes].forEach(([note, index], i) => {
    hooks.onNote?.(i < MOST_NOTES ? `${runs.describe(index)}: ${note}` : "Further runs have notes too.");
  });
  return findings;
}
