/**
 * Run time against grid size and threads. Runs go one at a time, so that none slows another.
 *
 *     npm run compile && npx tsx scripts/studies/scaling.ts [DIR]
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { coreCount } from "../../src/compute/machine.js";
import { plotSweep } from "../../src/sweep/plot.js";
import { describeTally } from "../../src/sweep/summary.js";
import { runSweep } from "../../src/sweep/sweep.js";

const out = process.argv[2] ?? "testoutput/scaling";

// The grid works only on the rectangle around its inputs and observers. In opposite corners, they span all of it.
const rows = [100, 200, 400, 600, 800].map((side) => [side, side, ...Array(4).fill(`0 ${side - 1}`)].join(","));
const sets = join(out, "sizes.csv");
mkdirSync(out, { recursive: true });
writeFileSync(sets, ["x,y,freqx,freqy,xobs,yobs", ...rows, ""].join("\n"));

const threads = [1, 2, 4, 8, 16, 32, 64].filter((count) => count <= coreCount());
const result = await runSweep(
  { model: "grid", settings: { ticks: 500, freqs: [5, 8] } },
  { sets, vary: [`threads=${threads.join(",")}`], repeat: 3, jobs: 1, out },
);
const pictures = await plotSweep(out, { metrics: ["seconds"], over: ["x", "threads"] });
console.log(`${describeTally(result)}. See summary.csv and ${pictures.join(", ")} in ${out}.`);
process.exitCode = result.finished === result.runs ? 0 : 1;
