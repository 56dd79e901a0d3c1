/** The energy grid against the C program and a tuned C stencil. */
import { deepStrictEqual, strictEqual } from "node:assert";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { packageFile } from "../../src/base/package.js";
import { formatFixed } from "../../src/formats/fixed-decimal.js";
import { readNpy } from "../../src/formats/npy-reader.js";
import { dense, entrant, type Words, words } from "./grid-workloads.js";
import { type Contender, ours, race } from "./measure.js";
import { type BenchContext, figure, type Row, type Suite, shown } from "./suite.js";

const SINES = words(`-x 200 -y 200 --ticks 5000 --xobs 50 51 --yobs 50 51
  --startlevels 10 11 --startx 10 11 --starty 10 11 --freqs 3 5 --freqx 25 26 --freqy 25 26`);
const BITMAPS = [
  ...words("-x 200 -y 200 --ticks 3000 --xobs 50 51 --yobs 50 51 --minbitmapfreq 10 --maxbitmapfreq 40"),
  ...["--bitmapduration", 1000, "--freqbitmaps", ...[0, 1, 2].map((i) => packageFile("testinput", `input${i}.bmp`))],
];
/** Its period is one tick, so it adds only zeros. It keeps the C program from adding its built-in sines. */
const SILENT_SINE = words("--freqs 1000 --freqx 0 --freqy 0");

/** Our command where WebAssembly has no memory to give, so that the plain kernel runs. */
function plain(args: Words): Words {
  const [node, ...rest] = ours(args);
  return [node, "--wasm-max-mem-pages=0", ...rest];
}

function nodeFiles({ cwd }: Contender): string[] {
  const names = readdirSync(join(cwd, "testoutput")).filter((name) => name.startsWith("output"));
  return names.map((name) => name + readFileSync(join(cwd, "testoutput", name), "latin1"));
}

interface Duel {
  readonly workload: string;
  readonly args: Words;
  /** Flags that the C program does not know. */
  readonly oursOnly?: Words;
  readonly times: number;
  readonly megabytes?: number;
}

function againstC(context: BenchContext, { workload, args, oursOnly = [], times, megabytes = Infinity }: Duel): Row[] {
  const { c } = context.peers;
  const us = entrant(context, "ours", ours([...args, ...oursOnly]));
  const peer = entrant(context, "peer", c ? [c, ...args] : plain([...args, ...oursOnly]));
  const [our, their] = race(context.rounds, us, peer);
  deepStrictEqual(nodeFiles(us), nodeFiles(peer), `${workload}: the outputs differ`);
  const ratio = their.seconds / our.seconds;
  const target = `${times} times${megabytes < Infinity ? `, under ${megabytes} MB` : ""}`;
  const verdict = c ? { target, met: ratio >= times && our.megabytes < megabytes } : {};
  const name = c ? "C program" : "plain kernel";
  return [
    {
      workload,
      ours: shown(our),
      peer: `${name}: ${shown(their)}`,
      result: `${figure(ratio)} times faster`,
      ...verdict,
    },
  ];
}

function againstStencil(context: BenchContext): Row[] {
  const [side, ticks, { stencil }] = [3000, 400, context.peers];
  const args = [...dense(side, ticks), "--final"];
  const us = entrant(context, "ours", ours(args));
  const peer = entrant(context, "peer", stencil ? [stencil, side, ticks] : plain(args));
  const [our, their, idle] = race(context.rounds, us, peer, entrant(context, "idle", [process.execPath, "-e", "0"]));
  const last = readNpy(join(us.cwd, "testoutput", "final.npy")).values[25 * side + 25];
  if (stencil) strictEqual(formatFixed(last), their.stdouts[0].trim());
  else deepStrictEqual(nodeFiles(us), nodeFiles(peer));
  const ratio = their.seconds / our.seconds;
  const bytes = ((our.megabytes - idle.megabytes) * 1e6) / side ** 2;
  return [
    {
      workload: "3000 x 3000, 400 ticks, dense",
      ours: shown(our),
      peer: `${stencil ? "tuned C stencil" : "plain kernel"}: ${shown(their)}`,
      result: `${figure(ratio)} times faster`,
      ...(stencil && { target: "1.5 times", met: ratio >= 1.5 }),
    },
    {
      workload: "The same, memory",
      ours: shown(our),
      peer: `idle Node: ${shown(idle)}`,
      result: `${figure(bytes)} bytes a node`,
      target: "at most 26",
      met: bytes <= 26,
    },
  ];
}

export const suite: Suite = {
  sines: (context: BenchContext): Row[] =>
    againstC(context, { workload: "First example (sines)", args: SINES, times: 9 }),
  bitmaps: (context: BenchContext): Row[] =>
    againstC(context, { workload: "Second example (bitmaps)", args: BITMAPS, times: 10, megabytes: 120 }),
  large: (context: BenchContext): Row[] =>
    againstC(context, {
      workload: "2000 x 2000, 200 ticks, dense",
      args: [...dense(2000, 200), ...SILENT_SINE],
      oursOnly: ["--final"],
      times: 13,
    }),
  stencil: againstStencil,
  allobs: (context: BenchContext): Row[] =>
    againstC(context, {
      workload: "100 x 100, 1000 ticks, `--allobs`",
      args: [...dense(100, 1000), ...SILENT_SINE, "--allobs"],
      times: 3,
    }),
};
