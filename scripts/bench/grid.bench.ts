/** The energy grid against the C program, a tuned C stencil, and itself. */
import { deepStrictEqual, strictEqual } from "node:assert";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { packageFile } from "../../src/base/package.js";
import { formatFixed } from "../../src/formats/fixed-decimal.js";
import { readNpy } from "../../src/formats/npy-reader.js";
import { type Contender, ours, race, type Timing } from "./measure.js";
import { type BenchContext, figure, type Row, type Suite } from "./suite.js";

type Words = readonly (string | number)[];

const words = (text: string): string[] => text.trim().split(/\s+/);

const SINES = words(`-x 200 -y 200 --ticks 5000 --xobs 50 51 --yobs 50 51
  --startlevels 10 11 --startx 10 11 --starty 10 11 --freqs 3 5 --freqx 25 26 --freqy 25 26`);
const BITMAPS = [
  ...words("-x 200 -y 200 --ticks 3000 --xobs 50 51 --yobs 50 51 --minbitmapfreq 10 --maxbitmapfreq 40"),
  ...["--bitmapduration", 1000, "--freqbitmaps", ...[0, 1, 2].map((i) => packageFile("testinput", `input${i}.bmp`))],
];
/** Its period is one tick, so it adds only zeros. It keeps the C program from adding its built-in sines. */
const SILENT_SINE = words("--freqs 1000 --freqx 0 --freqy 0");

/** Every node in every tick: a start level wherever x and y are both 25 modulo 50, and the last energies kept. */
function dense(side: number, ticks: number, level = 100): Words {
  const places = Array.from({ length: Math.ceil((side - 25) / 50) }, (_, i) => 25 + 50 * i);
  const nodes = places.flatMap((y) => places.map((x) => ({ x, y })));
  return [
    ...words(`-x ${side} -y ${side} --ticks ${ticks} --xobs 25 --yobs 25 --startlevels`),
    ...[...nodes.map(() => level), "--startx", ...nodes.map(({ x }) => x), "--starty", ...nodes.map(({ y }) => y)],
  ];
}

/** A contender in a folder of its own, whose testoutput is empty at each start. */
function entrant({ scratch }: BenchContext, name: string, command: Words): Contender {
  const cwd = join(scratch, name);
  const before = (): void => {
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(join(cwd, "testoutput"), { recursive: true });
  };
  return { command: command.map(String), cwd, before };
}

/** Our command where WebAssembly has no memory to give, so that the plain kernel runs. */
function plain(args: Words): Words {
  const [node, ...rest] = ours(args);
  return [node, "--wasm-max-mem-pages=0", ...rest];
}

function nodeFiles({ cwd }: Contender): string[] {
  const names = readdirSync(join(cwd, "testoutput")).filter((name) => name.startsWith("output"));
  return names.map((name) => name + readFileSync(join(cwd, "testoutput", name), "latin1"));
}

const shown = ({ seconds, megabytes }: Timing): string => `${figure(seconds)} s, ${Math.round(megabytes)} MB`;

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

function litMovie(context: BenchContext): Row[] {
  const frames = [0, 1, 2].map((frame) => {
    const png = new PNG({ width: 200, height: 200 });
    // Scrambled colours, none of them black, which use nearly all 765 frequencies.
    for (let i = 0; i < png.data.length; i++)
      png.data[i] = i % 4 === 3 ? 255 : 1 + ((Math.imul(i + frame, i * 40503) >>> 12) % 255);
    const file = join(context.scratch, `${frame}.png`);
    writeFileSync(file, PNG.sync.write(png));
    return file;
  });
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

const whole = (side: number, ticks: number, level?: number): Words => [...dense(side, ticks, level), "--final"];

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
      "500 x 500, 2000 ticks, every value subnormal",
      whole(500, 2000, 1e-310),
      "normal values",
      whole(500, 2000),
    ),
  ],
};
