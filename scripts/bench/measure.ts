/** Times whole processes against each other. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageFile } from "../../src/base/package.js";

export interface Contender {
  /** The program and its arguments. */
  readonly command: readonly string[];
  readonly cwd: string;
  /** Undefined removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Runs before each timing, outside it. */
  before?(): void;
}

export interface Timing {
  /** The median. */
  readonly seconds: number;
  /** The largest resident set. NaN without GNU time. */
  readonly megabytes: number;
  /** Of every run. */
  readonly stdouts: readonly string[];
}

const GNU_TIME = "/usr/bin/time";
const hasGnuTime = existsSync(GNU_TIME) && process.platform === "linux";

/** Our own command line. A string is split at white space. */
export function ours(args: string | readonly (string | number)[]): string[] {
  const words = typeof args === "string" ? args.trim().split(/\s+/) : args.map(String);
  return [process.execPath, packageFile("bin", "brainsimulation.cjs"), ...words];
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs the contenders in turn, `rounds` times over, so that a busy moment of the machine hits them alike. */
export function race(rounds: number, ...contenders: readonly Contender[]): Timing[] {
  const laps = Array.from({ length: rounds }, () => contenders.map(timeOnce));
  return contenders.map((_, i) => ({
    seconds: median(laps.map((lap) => lap[i].seconds)),
    megabytes: Math.max(...laps.map((lap) => lap[i].megabytes)),
    stdouts: laps.flatMap((lap) => lap[i].stdouts),
  }));
}

function timeOnce({ command, cwd, env, before }: Contender): Timing {
  before?.();
  const usageFile = join(tmpdir(), `brainsimulation-bench-${process.pid}.txt`);
  const [program, ...args] = hasGnuTime ? [GNU_TIME, "-f", "%M", "-o", usageFile, ...command] : command;
  // Extra certificates add tens of milliseconds to every start of Node, and have nothing to do with simulating.
  const options = { cwd, env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env }, maxBuffer: 2 ** 28 };
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, { ...options, encoding: "utf8" });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} failed: ${error?.message ?? stderr}`);
  const megabytes = hasGnuTime ? (Number(readFileSync(usageFile, "utf8")) * 1024) / 1e6 : Number.NaN;
  return { seconds, megabytes, stdouts: [stdout] };
}
