import { UsageError } from "../../base/errors.js";
import type { Plan } from "../../models/simulation.js";
import type { Observer } from "../../run/observer.js";

export function createMovie(_file: string, _plan: Plan, _every?: number): Observer {
  throw new UsageError("--movie is not built yet.");
}
