/** Writes the two networks in testinput/sonata: `npx tsx scripts/make-testinput-sonata.ts [FOLDER]`. */
import { join } from "node:path";
import { cortex } from "./sonata-cortex.js";
import { writeNetwork } from "./sonata-writer.js";

const folder = process.argv[2] ?? join(import.meta.dirname, "..", "testinput", "sonata");
const size = { cells: 100, inputs: 30, recurrent: 20, afferent: 10, tstop: 1000, dt: 0.1 };

await writeNetwork(join(folder, "intfire"), cortex({ model: "IntFire1", ...size }));

const alpha = cortex({ model: "iaf_psc_alpha", ...size });
const pulse = { input_type: "current_clamp", module: "IClamp", amp: 250, delay: 600, duration: 200 };
const inputs = { clamp: { ...pulse, node_set: { pop_name: "inhibitory" } } };
await writeNetwork(join(folder, "alpha"), { ...alpha, config: { ...alpha.config, inputs } });
