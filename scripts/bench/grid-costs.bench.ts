/** What the parts of a grid run cost, from pairs of our own runs. */
import { deepStrictEqual } from "node:assert";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { dense, entrant, type Words, words } from "./grid-workloads.js";
import { ours, race } from "./measure.js";
import { type BenchContext, figure, type Row, type Suite, shown } from "./suite.js";

/** Times two of our own runs, and gives the first's time over the second's. */
function againstSelf(
  context: BenchContext,
  workload: string,
  args: Words,
  peer: string,
  peerArgs: Words,
): Row & { ratio: number } {
  const [our, their] = race(
    context.rounds,
    entrant(context, "ours", ours(args)),
    entrant(context, "peer", ours(peerArgs)),
  );
  const ratio = our.seconds / their.seconds;
  return {
    workload,
    ours: shown(our),
    peer: `${peer}: ${shown(their)}`,
    result: `${figure(ratio)} times the time`,
    ratio,
  };
}

/** No pixel is black, and nearly all 765 frequencies occur. */
function scrambledPicture(side: number, variant: number): Buffer {
  const png = new PNG({ width: side, height: side });
  for (let i = 0; i < png.data.length; i++)
    png.data[i] = i % 4 === 3 ? 255 : 1 + ((Math.imul(i + variant, i * 40503) >>> 12) % 255);
  return PNG.sync.write(png);
}

function litMovie(context: BenchContext): Row[] {
  const frames = [0, 1, 2].map((frame) => join(context.scratch, `${frame}.png`));
  for (const [frame, file] of frames.entries()) writeFileSync(file, scrambledPicture(200, frame));
  const args = [...dense(200, 3000), "--final"];
  const lit = [...args, "--bitmapduration", 1000, "--freqbitmaps", ...frames];
  const row = againstSelf(context, "200 x 200, 3000 ticks, every pixel lit", lit, "no input", args);
  return [{ ...row, target: "at most 2", met: row.ratio <= 2 }];
}

function twoThreads(context: BenchContext): Row[] {
  const args = [...dense(1000, 3000), "--final", "--threads"];
  const row = againstSelf(context, "1000 x 1000, 3000 ticks, dense, 2 threads", [...args, 2], "1 thread", [...args, 1]);
  deepStrictEqual(
    ...(["ours", "peer"].map((name) => readFileSync(join(context.scratch, name, "testoutput", "final.npy"))) as [
      Buffer,
      Buffer,
    ]),
  );
  return [{ ...row, result: `${figure(1 / row.ratio)} times faster`, target: "1.8 times", met: 1 / row.ratio >= 1.8 }];
}

function lightCone(context: BenchContext): Row[] {
  const args = words("-x 8000 -y 8000 --ticks 300 --freqs 5 --freqx 4000 --freqy 4000 --xobs 4050 --yobs 4050");
  const [our] = race(context.rounds, entrant(context, "ours", ours(args)));
  const workload = "8000 x 8000, 300 ticks, one source and one observer (light cone)";
  return [
    { workload, ours: shown(our), result: `${figure(our.seconds)} s`, target: "under 1 s", met: our.seconds < 1 },
  ];
}

function startUp(context: BenchContext): Row[] {
  const us = entrant(context, "ours", ours("-x 2 -y 2 --ticks 1 --xobs 1 --yobs 1"));
  const [our, idle] = race(3 * context.rounds, us, entrant(context, "idle", [process.execPath, "-e", "0"]));
  const result = `${Math.round(1000 * (our.seconds - idle.seconds))} ms more`;
  return [{ workload: "Start-up: one tick of 2 x 2", ours: shown(our), peer: `idle Node: ${shown(idle)}`, result }];
}

function npyRecording(context: BenchContext): Row[] {
  const [side, ticks] = [500, 500];
  const us = entrant(context, "ours", ours([...dense(side, ticks), "--allobs", "--format", "npy"]));
  const write = `const block = Buffer.alloc(${8 * side ** 2}, 1), file = fs.openSync("plain", "w");
    for (let tick = 0; tick < ${ticks}; tick++) fs.writeSync(file, block);`;
  const [our, plain] = race(context.rounds, us, entrant(context, "peer", [process.execPath, "-e", write]));
  const workload = "500 x 500, 500 ticks, `--allobs --format npy` (1 GB)";
  const result = `${figure(our.seconds / plain.seconds)} times the time`;
  return [{ workload, ours: shown(our), peer: `only writing 1 GB: ${shown(plain)}`, result }];
}

function longMovie(context: BenchContext): Row[] {
  const folder = join(context.scratch, "frames");
  mkdirSync(folder);
  const picture = scrambledPicture(500, 0);
  for (let frame = 0; frame < 1000; frame++) writeFileSync(join(folder, `frame${frame}.png`), picture);
  const args = [...dense(500, 2000), "--final", "--bitmapduration", 2, "--freqbitmaps", folder];
  const [our] = race(1, entrant(context, "ours", ours(args)));
  const workload = "A movie of 1000 PNG frames of 500 x 500, 2 ticks each (one run)";
  return [
    {
      workload,
      ours: shown(our),
      result: `${Math.round(our.megabytes)} MB`,
      target: "under 400 MB",
      met: our.megabytes < 400,
    },
  ];
}

const whole = (side: number, ticks: number, level?: number): Words => [...dense(side, ticks, level), "--final"];

const pulse = (level: number): Words =>
  words(`-x 1400 -y 1400 --ticks 700 --startlevels ${level} --startx 700 --starty 700 --final`);

export const suite: Suite = {
  startup: startUp,
  npy: npyRecording,
  movie: longMovie,
  lit: litMovie,
  threads: twoThreads,
  cone: lightCone,
  scaling: (context: BenchContext): Row[] => [
    againstSelf(
      context,
      "Ten times the nodes: 3162 x 3162, 1000 ticks",
      whole(3162, 1000),
      "1000 x 1000",
      whole(1000, 1000),
    ),
    againstSelf(
      context,
      "Ten times the ticks: 1000 x 1000, 10,000 ticks",
      whole(1000, 10_000),
      "1000 ticks",
      whole(1000, 1000),
    ),
  ],
  subnormal: (context: BenchContext): Row[] => [
    againstSelf(
      context,
      "1400 x 1400, 700 ticks, one pulse whose front underflows",
      pulse(1),
      "a pulse of 1e90",
      pulse(1e90),
    ),
    againstSelf(
      context,
      "500 x 500, 2000 ticks, every value subnormal",
      whole(500, 2000, 1e-310),
      "normal values",
      whole(500, 2000),
    ),
  ],
};
