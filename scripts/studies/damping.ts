/**
 * Damping against frequency: how much of a sine reaches a node 30 columns away, as SLOPE_FACTOR falls below 1.
 *
 *     npm run compile && npx tsx scripts/studies/damping.ts [DIR]
 */
import { plotSweep } from "../../src/sweep/plot.js";
import { describeTally } from "../../src/sweep/summary.js";
import { runSweep } from "../../src/sweep/sweep.js";

const out = process.argv[2] ?? "testoutput/damping";

const settings = {
  x: 120,
  y: 120,
  ticks: 3000,
  freqx: 45,
  freqy: 60,
  xobs: 75,
  yobs: 60,
  // By default a period is cut to whole ticks, which would bend the higher frequencies.
  exactfreqs: true,
  format: "npy",
};
const vary = ["freqs=2:100:2", "SLOPE_FACTOR=0.9,0.95,0.98,0.99"];

const result = await runSweep({ model: "grid", settings }, { vary, out }, { onNote: console.error });
const pictures = await plotSweep(out, { metrics: ["rms"] });
console.log(`${describeTally(result)}. See summary.csv and ${pictures.join(", ")} in ${out}.`);
process.exitCode = result.finished === result.runs ? 0 : 1;
