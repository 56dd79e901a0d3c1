/** Complex FFTs of any length, on lines in shared memory. Neither direction divides by the length. */
import type { AddressPlan } from "../memory.js";
import { compile, type Exports, instantiate, type WasmFunction } from "../wasm/module.js";
import { chirp, chirpFilter, multiplyKernel, paddedLength } from "./chirp.js";
import { CELL_BYTES, type Direction } from "./complex.js";
import { type Pass, passKernel, planPasses, twiddles } from "./passes.js";

interface Table {
  readonly address: number;
  readonly values: readonly number[];
}

/** Plain data, to be passed to threads. */
export interface LinePlan {
  readonly n: number;
  /** What the passes transform: n, or Bluestein's padded length. */
  readonly length: number;
  readonly module: WebAssembly.Module;
  readonly twiddles: readonly Table[];
  readonly bluestein?: { readonly chirp: Table; readonly filter: Table };
  /** For each thread, two lines for the passes to alternate between, and one for the padded sequence. */
  readonly scratch: readonly (readonly number[])[];
}

const DIRECTIONS = ["forward", "inverse"] as const;

export function planLine(n: number, threads: number, addresses: AddressPlan): LinePlan {
  const direct = planPasses(n);
  const length = direct ? n : paddedLength(n);
  const passes = direct ?? (planPasses(length) as Pass[]);
  const kernels: Record<string, WasmFunction> = {};
  for (const direction of DIRECTIONS) {
    for (const [i, pass] of passes.entries()) kernels[`${direction}${i}`] = passKernel(pass, direction);
    kernels[`${direction}Multiply`] = multiplyKernel(direction);
  }
  const table = (values: number[]): Table => ({ address: addresses.reserve(8 * values.length), values });
  return {
    n,
    length,
    module: compile(kernels),
    twiddles: passes.map((pass) => table(twiddles(pass))),
    bluestein: direct ? undefined : { chirp: table(chirp(n)), filter: table(chirpFilter(n)) },
    scratch: Array.from({ length: threads }, () => [0, 1, 2].map(() => addresses.reserve(length * CELL_BYTES))),
  };
}

type Kernel = Exports<string>[string];

export class LineFft {
  private readonly kernels: Readonly<Record<Direction, { passes: Kernel[]; multiply: Kernel }>>;
  private readonly scratch: readonly number[];
  private readonly doubles: Float64Array;

  /** Thread 0 fills in the tables, so its transform must exist before another is used. */
  constructor(
    private readonly plan: LinePlan,
    memory: WebAssembly.Memory,
    thread: number,
  ) {
    const exports = instantiate(plan.module, memory);
    const [forward, inverse] = DIRECTIONS.map((direction) => ({
      passes: plan.twiddles.map((_, i) => exports[`${direction}${i}`]),
      multiply: exports[`${direction}Multiply`],
    }));
    this.kernels = { forward, inverse };
    this.scratch = plan.scratch[thread];
    this.doubles = new Float64Array(memory.buffer);
    if (thread > 0) return;
    for (const { address, values } of [...plan.twiddles, ...Object.values(plan.bluestein ?? {})]) {
      this.doubles.set(values, address / 8);
    }
  }

  /** `from` and `to` are byte addresses, and may be the same. Otherwise `from` is left as it is. */
  transform(direction: Direction, from: number, to: number): void {
    const { n, length, bluestein } = this.plan;
    if (!bluestein) {
      this.runPasses(direction, from, to);
      return;
    }
    const { multiply } = this.kernels[direction];
    const padded = this.scratch[2];
    const [end, paddedEnd] = [padded + n * CELL_BYTES, padded + length * CELL_BYTES];
    multiply(from, from + n * CELL_BYTES, padded, bluestein.chirp.address);
    this.doubles.fill(0, end / 8, paddedEnd / 8);
    this.runPasses(direction, padded, padded);
    multiply(padded, paddedEnd, padded, bluestein.filter.address);
    this.runPasses(direction === "forward" ? "inverse" : "forward", padded, padded);
    multiply(padded, end, to, bluestein.chirp.address);
  }

  private runPasses(direction: Direction, from: number, to: number): void {
    const { passes } = this.kernels[direction];
    for (let i = 0, source = from; i < passes.length; i++) {
      const target = i === passes.length - 1 ? to : this.scratch[i % 2];
      passes[i](source, target, this.plan.twiddles[i].address);
      source = target;
    }
  }
}
