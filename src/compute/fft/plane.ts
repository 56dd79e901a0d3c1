/**
 * The FFT of a real n x n plane, in pieces that threads can share and callers can fuse with work of their own.
 *
 *     forward: `forwardBand` for every band, then `forwardColumn` for every column
 *     inverse: `inverseColumn` for every column, then `inverseBand` for every band
 *
 * Only half of the spectrum is kept: cell u of column c holds the frequencies (u, 2c) and (u, 2c + 1), the first
 * index counting down the plane. There and back multiplies by n^2. No piece depends on who computes it.
 */
import type { AddressPlan } from "../memory.js";
import { compile, type Exports, instantiate } from "../wasm/module.js";
import { CELL_BYTES } from "./complex.js";
import { LineFft, type LinePlan, planLine } from "./line.js";
import { BAND_ROWS, interleaveKernel, mergeKernel, type PlaneShape, splitKernel } from "./real-rows.js";

const BAND_CELL_BYTES = BAND_ROWS * CELL_BYTES;

export function planeShape(n: number): PlaneShape {
  const bands = Math.ceil(n / BAND_ROWS);
  // An odd number of bands apart, so that a band's cells in all columns do not fall into a few sets of the cache.
  return { n, bands, columns: Math.floor(n / 4) + 1, columnBytes: (bands | 1) * BAND_CELL_BYTES };
}

/** Plain data, to be passed to threads. */
export interface PlanePlan {
  readonly shape: PlaneShape;
  readonly line: LinePlan;
  readonly module: WebAssembly.Module;
  readonly scratch: readonly { readonly rows: number; readonly line: number }[];
}

export function planPlane(n: number, threads: number, addresses: AddressPlan): PlanePlan {
  const shape = planeShape(n);
  return {
    shape,
    line: planLine(n, threads, addresses),
    module: compile({
      interleave: interleaveKernel(shape, "line"),
      separate: interleaveKernel(shape, "rows"),
      split: splitKernel(shape),
      merge: mergeKernel(shape),
    }),
    scratch: Array.from({ length: threads }, () => ({
      rows: addresses.reserve(n * CELL_BYTES),
      line: addresses.reserve((n + 1) * CELL_BYTES),
    })),
  };
}

export class PlaneFft {
  /** This thread's band, row after row: the input of `forwardBand` and the output of `inverseBand`. */
  readonly rows: Float64Array;
  private readonly n: number;
  private readonly lines: LineFft;
  private readonly doubles: Float64Array;
  private readonly line: number;
  private readonly kernels: Exports<"interleave" | "separate" | "split" | "merge">;

  constructor(plan: PlanePlan, memory: WebAssembly.Memory, thread: number) {
    this.n = plan.shape.n;
    this.lines = new LineFft(plan.line, memory, thread);
    this.rows = new Float64Array(memory.buffer, plan.scratch[thread].rows, BAND_ROWS * this.n);
    this.doubles = new Float64Array(memory.buffer);
    this.line = plan.scratch[thread].line;
    this.kernels = instantiate(plan.module, memory);
  }

  /** How many of `rows` lie on the plane. */
  pointsIn(band: number): number {
    return Math.min(BAND_ROWS, this.n - band * BAND_ROWS) * this.n;
  }

  /** `spectrum` is the address of column 0. */
  forwardBand(band: number, spectrum: number): void {
    const { rows, line, kernels } = this;
    // Leftovers would reach the real rows through rounding.
    rows.fill(0, this.pointsIn(band));
    kernels.interleave(rows.byteOffset, line);
    this.lines.transform("forward", line, line);
    kernels.split(line, spectrum + band * BAND_CELL_BYTES);
  }

  /** The sum of the rows that `forwardBand` last transformed, which is their frequency 0. */
  bandSum(): number {
    const [{ doubles }, at] = [this, this.line / 8];
    return doubles[at] + doubles[at + 1] + doubles[at + 2] + doubles[at + 3];
  }

  /** The addresses are those of one column, and may be the same. */
  forwardColumn(from: number, to: number): void {
    this.lines.transform("forward", from, to);
  }

  inverseColumn(from: number, to: number): void {
    const { n } = this;
    this.lines.transform("inverse", from, to);
    // Leftovers in the last band's spare rows would reach the real ones through rounding.
    if (n % BAND_ROWS > 0) this.doubles.fill(0, to / 8 + 4 * n, to / 8 + 4 * BAND_ROWS * Math.ceil(n / BAND_ROWS));
  }

  inverseBand(band: number, spectrum: number): void {
    const { rows, line, kernels } = this;
    kernels.merge(line, spectrum + band * BAND_CELL_BYTES);
    this.lines.transform("inverse", line, line);
    kernels.separate(rows.byteOffset, line);
  }
}
