import { UsageError } from "../../../base/errors.js";
import type { JsonObject } from "../../../base/json.js";
import type { Figure } from "../../figure.js";
import type { Plan } from "../../simulation.js";

export interface SonataSettings {
  /** The path of the configuration file. */
  readonly network: string;
  readonly ticks?: number;
  readonly set?: JsonObject;
}

export function prepareSonata(_settings: SonataSettings): Promise<Plan> {
  return Promise.reject(new UsageError("SONATA networks are not built yet."));
}

export async function* sonataFigures(_folder: string, _settings: SonataSettings): AsyncIterable<Figure> {}
