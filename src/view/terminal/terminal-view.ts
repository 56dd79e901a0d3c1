import { UsageError } from "../../base/errors.js";
import type { Observer } from "../../run/observer.js";

export function createTerminalView(): Observer {
  throw new UsageError("--watch is not built yet.");
}
