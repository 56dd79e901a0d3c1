import { UsageError } from "../../base/errors.js";
import type { Model } from "../../models/simulation.js";
import type { Observer } from "../../run/observer.js";

export function createPlotter(_model: Model): Observer {
  throw new UsageError("--plot is not built yet.");
}
