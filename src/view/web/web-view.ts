import { UsageError } from "../../base/errors.js";
import type { Observer } from "../../run/observer.js";

export function createWebView(): Observer {
  throw new UsageError("--web is not built yet.");
}
