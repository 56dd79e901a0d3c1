import { UsageError } from "../../../base/errors.js";
import type { Plan } from "../../simulation.js";
import type { PlasticSettings } from "./settings.js";

export function preparePlastic(_settings: PlasticSettings): Promise<Plan> {
  return Promise.reject(new UsageError("Plastic networks are not built yet."));
}
