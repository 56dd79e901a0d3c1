/** Plastic networks against the clock: the random sample, with 100 synapses a neuron, learning, and spikes recorded. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageFile } from "../../src/base/package.js";
import { counted } from "../../src/base/words.js";
import { type Contender, ours, race } from "./measure.js";
import { type BenchContext, figure, type Row, type Suite } from "./suite.js";

const REAL_TIME = 1000;
const NETWORK = packageFile("testinput", "plastic", "random", "configuration.json");

interface Measured {
  /** Of the whole process. */
  readonly seconds: number;
  readonly megabytes: number;
  /** Once the network is wired. */
  readonly ticksASecond: number;
  readonly signalsASecond: number;
  readonly rateHz: number;
}

function contender(cwd: string, out: string, neurons: number, ticks: number, ...flags: string[]): Contender {
  const settings = ["--set", `Model.ModelSize=${neurons}`, "--ticks", ticks, "--seed", 1, "--record", "spikes"];
  return { cwd, command: ours(["spiking", "run", NETWORK, ...settings, "--quiet", "--out", out, ...flags]) };
}

function measure({ rounds, scratch }: BenchContext, neurons: number, ticks: number): Measured {
  const [run, start] = race(rounds, contender(scratch, "run", neurons, ticks), contender(scratch, "start", neurons, 1));
  const metricsOf = (out: string): Record<string, number> =>
    JSON.parse(readFileSync(join(scratch, out, "run.json"), "utf8")).metrics;
  const { rate_hz: rateHz, signals, mean_strength: meanStrength } = metricsOf("run");
  if (Math.abs(rateHz - 5) > 0.5) throw new Error(`The network fires at ${rateHz} Hz, not at about 5.`);
  if (meanStrength === metricsOf("start").mean_strength) throw new Error("The network has learned nothing.");
  const running = run.seconds - start.seconds;
  return { ...run, ticksASecond: ticks / running, signalsASecond: signals / running, rateHz };
}

function checkThreadsAgree({ scratch }: BenchContext): void {
  race(1, contender(scratch, "one", 20_000, 500, "--threads", "1"), contender(scratch, "many", 20_000, 500));
  const [one, many] = ["one", "many"].map((out) => readFileSync(join(scratch, out, "ModelEngineRecord.csv")));
  if (!one.equals(many)) throw new Error("The record depends on the number of threads.");
}

function realtime(context: BenchContext): Row[] {
  checkThreadsAgree(context);
  const ticks = 10_000;
  const { seconds, megabytes, ticksASecond, signalsASecond, rateHz } = measure(context, 100_000, ticks);
  const workload = `Plastic network, 100,000 neurons x 100 synapses at ${figure(rateHz)} Hz`;
  return [
    {
      workload: `${workload}, 10 s`,
      ours: `${figure(seconds)} s with wiring`,
      result: `${figure(ticksASecond)} ticks/s, ${figure(signalsASecond / 1e6)} million synaptic events/s`,
      target: `over ${REAL_TIME} ticks/s`,
      met: ticksASecond > REAL_TIME,
    },
    {
      workload: `${workload}, memory`,
      ours: `${figure(megabytes)} MB`,
      result: `${figure(megabytes)} MB`,
      target: "under 500 MB",
      met: megabytes < 500,
    },
  ];
}

/** Time grows a little faster than size, so each try scales the last by its speed. Only a size that was timed is reported. */
function largest(context: BenchContext): Row[] {
  const step = 10_000;
  const tried = new Map<number, Measured>();
  for (let neurons = 100_000; !tried.has(neurons) && tried.size < 4; ) {
    const measured = measure(context, neurons, 4000);
    tried.set(neurons, measured);
    neurons = Math.max(1, Math.floor((neurons * (measured.ticksASecond / REAL_TIME) ** 0.8) / step)) * step;
  }
  const [best] = [...tried].filter(([, { ticksASecond }]) => ticksASecond >= REAL_TIME).sort(([a], [b]) => b - a);
  const workload = "Plastic network, the largest that keeps real time";
  if (!best) return [{ workload, ours: "", result: `fewer than ${counted(Math.min(...tried.keys()), "neuron")}` }];
  const [neurons, { ticksASecond, megabytes }] = best;
  return [
    { workload, ours: `${figure(ticksASecond)} ticks/s, ${figure(megabytes)} MB`, result: counted(neurons, "neuron") },
  ];
}

export const suite: Suite = { realtime, largest };
