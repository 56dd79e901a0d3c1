import type { JsonObject } from "../../../base/json.js";
import { choice, type SettingsOf, toggle } from "../../../base/settings.js";
import { seedSetting } from "../../seed.js";

/** The control file in testinput/plastic that each name stands for. */
export const SAMPLES: Readonly<Record<string, string>> = { layer: "l1", anticipate: "a1", l1: "l1", a1: "a1" };

const topic = "Plastic networks";

/** The flags that mean nothing to a SONATA network. */
export const plasticSettings = {
  record: choice(["all", "spikes", "none"], {
    topic,
    help: "rows of the record: every event (default), spikes alone, or none",
  }),
  strengths: toggle({ topic, help: "write every synapse's learned strength to strengths.csv" }),
  seed: seedSetting,
  monitored: toggle({ topic, short: "m", help: "live list of the named neurons and their synapses" }),
};

export interface PlasticSettings extends SettingsOf<typeof plasticSettings> {
  /** A name in `SAMPLES`, or the path of a control file or of a configuration. */
  readonly network: string;
  readonly ticks?: number;
  readonly set?: JsonObject;
}
