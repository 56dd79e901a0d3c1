/** Stimulus batches against Brian2, through Python against in process, and their memory against their length. */
import { deepStrictEqual, strictEqual } from "node:assert";
import { execFileSync, spawn } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { packageFile } from "../../src/base/package.js";
import { MersenneTwister } from "../../src/compute/mersenne-twister.js";
import { EDGE_WIDTH, type NodeId } from "../../src/formats/graph/graph.js";
import { type Matrix, readMatrix } from "../../src/formats/matrix.js";
import { writeNpy } from "../../src/formats/npy-writer.js";
import { DEFAULT_CONFIG } from "../../src/models/spiking/batch/config.js";
import { smallWorld } from "../../src/models/spiking/batch/small-world.js";
import type { Edge } from "../../src/server/arguments.js";
import { startSpikingServer } from "../../src/server/server.js";
import { SpikingNetwork } from "../../src/server/spiking-network.js";
import { type Contender, median, ours, race } from "./measure.js";
import { type BenchContext, figure, type Row, type Suite } from "./suite.js";

const CONFIG = { ...DEFAULT_CONFIG, tau: 20, seed: 1 };
const [SIDE, INPUTS, STIMULI] = [84, 784, 100];
const WORKLOAD = `${STIMULI} stimuli on ${SIDE ** 2} nodes`;

/** Weights of 1 to 10 keep nearly every node firing as often as it can. */
function writeNetwork(folder: string): { nodes: NodeId[]; edges: Edge[] } {
  const graph = smallWorld(SIDE, 1);
  const random = new MersenneTwister(1);
  const point = (values: Float64Array, at: number): NodeId => [values[at], values[at + 1]];
  const nodes = Array.from({ length: SIDE ** 2 }, (_, node) => point(graph.nodes, 2 * node));
  const edges = Array.from({ length: graph.edges.length / EDGE_WIDTH }, (_, edge) => ({
    source: point(graph.edges, edge * EDGE_WIDTH),
    target: point(graph.edges, edge * EDGE_WIDTH + 2),
    weight: 1 + 9 * random.fraction(),
    delay: 1 + 7 * random.fraction(),
  }));
  writeFileSync(join(folder, "graph.json"), JSON.stringify({ nodes: nodes.map((id) => ({ id })), links: edges }));
  writeFileSync(join(folder, "config.json"), JSON.stringify(CONFIG));
  return { nodes, edges };
}

/** A fifth of the values are lit, with up to 3. */
function writeStimuli(file: string, rows: number): Matrix {
  const random = new MersenneTwister(2);
  const values = new Float64Array(rows * INPUTS).map(() => random.fraction()).map((u) => (u < 0.2 ? 15 * u : 0));
  writeNpy(file, [rows, INPUTS], [values]);
  return { rows, columns: INPUTS, values };
}

function command(cwd: string, stimuli: string): Contender {
  return { command: ours(`spiking batch --graph graph.json --config config.json --stimulus ${stimuli}`), cwd };
}

async function secondsOfBatch(network: SpikingNetwork, stimuli: Matrix): Promise<{ seconds: number; spikes: number }> {
  const started = performance.now();
  await network.runBatch(stimuli);
  const { values } = await network.getActivation();
  return { seconds: (performance.now() - started) / 1000, spikes: values.reduce((sum, count) => sum + count) };
}

const rate = (seconds: number): string => `${figure(STIMULI / seconds)} stimuli/s`;

async function againstBrian({ scratch, rounds, peers }: BenchContext): Promise<Row[]> {
  if (!peers.python) return [{ workload: WORKLOAD, ours: "", result: "give --python to compare with Brian2" }];
  const graph = writeNetwork(scratch);
  const stimuli = writeStimuli(join(scratch, "stimuli.npy"), STIMULI);
  execFileSync(peers.python, ["-W", "ignore", packageFile("scripts", "bench", "batch_brian2.py"), scratch]);
  const brian = { command: [join(scratch, "brian2", "main")], cwd: join(scratch, "brian2") };

  /** A network's first batch, so the start of its threads and the compiling of its kernel count. */
  const firstBatch = async (threads?: number): Promise<number> => {
    const network = await SpikingNetwork.create(CONFIG, { threads });
    await network.initialize(graph);
    return (await secondsOfBatch(network, stimuli).finally(() => network.close())).seconds;
  };
  const laps: number[][] = [];
  for (let lap = 0; lap < rounds; lap++) {
    const processes = race(1, command(scratch, "stimuli.npy"), brian).map(({ seconds }) => seconds);
    const brianAlone = Number.parseFloat(readFileSync(join(brian.cwd, "results", "last_run_info.txt"), "utf8"));
    laps.push([...processes, brianAlone, await firstBatch(), await firstBatch(1)]);
  }
  deepStrictEqual(
    await readMatrix(join(scratch, "testoutput", "activation.csv")),
    await readMatrix(join(scratch, "activation.npy")),
  );

  const [whole, brianWhole, brianAlone, allCores, oneThread] = laps[0].map((_, i) => median(laps.map((lap) => lap[i])));
  const row = (timed: string, seconds: number, peerSeconds: number): Row => ({
    workload: `${WORKLOAD}, ${timed}`,
    ours: rate(seconds),
    peer: `Brian2 cpp_standalone, one thread: ${rate(peerSeconds)}`,
    result: `${figure(peerSeconds / seconds)} times as fast`,
  });
  return [
    { ...row("simulation on all cores", allCores, brianAlone), target: "2.5 times", met: brianAlone >= 2.5 * allCores },
    row("simulation on one thread", oneThread, brianAlone),
    row("whole command against Brian2's compiled program", whole, brianWhole),
  ];
}

async function throughPython({ scratch, rounds, peers }: BenchContext): Promise<Row[]> {
  const workload = `${WORKLOAD}, runBatch and getActivation`;
  if (!peers.python) return [{ workload, ours: "", result: "give --python to time the Python client" }];
  const graph = writeNetwork(scratch);
  const stimuli = writeStimuli(join(scratch, "stimuli.npy"), STIMULI);
  const [server, network] = await Promise.all([startSpikingServer({ port: 0 }), SpikingNetwork.create(CONFIG)]);
  const client = spawn(peers.python, [packageFile("scripts", "bench", "batch_client.py"), scratch, `${server.port}`], {
    env: { ...process.env, PYTHONPATH: packageFile("python") },
    stdio: ["pipe", "pipe", "inherit"],
  });
  try {
    await network.initialize(graph);
    const answers = createInterface(client.stdout)[Symbol.asyncIterator]();
    const [direct, python]: number[][] = [[], []];
    for (let lap = 0; lap <= rounds; lap++) {
      client.stdin.write("\n");
      const [seconds, spikes] = String((await answers.next()).value)
        .split(" ")
        .map(Number);
      const inProcess = await secondsOfBatch(network, stimuli);
      strictEqual(spikes, inProcess.spikes);
      direct.push(inProcess.seconds);
      python.push(seconds);
    }
    // The first lap starts the threads, on both sides.
    const [directSeconds, pythonSeconds] = [direct, python].map((laps) => median(laps.slice(1)));
    const ratio = pythonSeconds / directSeconds;
    const timings = { ours: `Python: ${rate(pythonSeconds)}`, peer: `in process: ${rate(directSeconds)}` };
    return [{ workload, ...timings, result: `${figure(ratio)} times the time`, target: "1.2", met: ratio <= 1.2 }];
  } finally {
    client.stdin.end();
    await Promise.all([network.close(), server.close()]);
  }
}

function memory({ scratch }: BenchContext): Row[] {
  writeNetwork(scratch);
  const [few, many] = [STIMULI, 10_000].map((rows) => {
    const file = join(scratch, `${rows}.npy`);
    const { values } = writeStimuli(file, rows);
    const [{ megabytes }] = race(1, command(scratch, `${rows}.npy`));
    // The input is the file's bytes and the numbers read from them.
    const input = (statSync(file).size + values.byteLength) / 1e6;
    return { working: megabytes - input, shown: `${Math.round(megabytes)} MB, of which ${Math.round(input)} input` };
  });
  const ratio = many.working / few.working;
  return [
    {
      workload: "Peak memory for 10,000 stimuli",
      ours: many.shown,
      peer: `${STIMULI} stimuli: ${few.shown}`,
      result: `${figure(ratio)} times the working memory`,
      target: "no more, within 10%",
      met: ratio <= 1.1,
    },
  ];
}

export const suite: Suite = { brian2: againstBrian, python: throughPython, memory };
