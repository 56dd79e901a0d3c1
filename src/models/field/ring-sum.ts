/**
 * The spectrum of the synaptic input of step k + 1: the sum over the rings r of K_r * S_(k - r).
 *
 * Done afresh in each step, the sum would be bound by memory. So one step sums, for several to come, all terms whose
 * rates are known already, while a column's rings and history are in the cache. Later steps add only the newest terms.
 * Terms are always added one by one from the oldest, so looking ahead, however far, does not change a bit.
 */
import { Block, CELL_BYTES, loadCell, plus, scaled, times } from "../../compute/fft/complex.js";
import { f64x2, i32 } from "../../compute/wasm/instructions.js";
import {
  advance,
  compile,
  defineFunction,
  type Exports,
  forRange,
  instantiate,
  type WasmFunction,
} from "../../compute/wasm/module.js";
import { historyAddress, type Layout, lineAddress } from "./layout.js";

/** Rings that one sweep along a line adds. */
const GROUP = 4;

/** Rings that are added to all the sums ahead before the next are read. */
const CACHED_RINGS = 2 * GROUP;

/**
 * `(from, to, ring, rate)`: to = from + the products of `terms` rings, from `ring` inwards, with as many rates, from
 * `rate` on.
 */
function sumKernel({ n, rings, history }: Layout, terms: number, isReal: boolean): WasmFunction {
  const parameters = { from: "i32", to: "i32", ring: "i32", rate: "i32" } as const;
  return defineFunction(parameters, ({ from, to, ring, rate }, declare) => {
    const end = declare("i32");
    const block = new Block(declare);
    let sum = loadCell(from);
    for (let term = 0; term < terms; term++) {
      const offset = (terms - 1 - term) * rings.lineBytes;
      const past = block.keep(loadCell(rate, term * history.lineBytes));
      const product = isReal
        ? scaled(past, block.keepVector(f64x2.load(ring, offset)))
        : times(past, block.keep(loadCell(ring, offset)));
      sum = block.keep(plus(sum, product));
    }
    block.store(to, sum);
    const onward = [to, rate].map((pointer) => advance(pointer, CELL_BYTES));
    return [
      advance(ring, -(terms - 1) * rings.lineBytes),
      end.set(i32.add(from, i32.const(n * CELL_BYTES))),
      forRange(from, end, CELL_BYTES, [
        ...block.statements,
        ...onward,
        advance(ring, isReal ? CELL_BYTES / 2 : CELL_BYTES),
      ]),
    ];
  });
}

export function compileRingSum(layout: Layout, isReal: boolean): WebAssembly.Module {
  const sizes = Array.from({ length: GROUP }, (_, i) => i + 1);
  return compile(Object.fromEntries(sizes.map((terms) => [`sum${terms}`, sumKernel(layout, terms, isReal)])));
}

export class RingSum {
  private readonly kernels: readonly Exports<string>[string][];

  constructor(
    private readonly layout: Layout,
    module: WebAssembly.Module,
    memory: WebAssembly.Memory,
  ) {
    this.kernels = Object.values(instantiate(module, memory));
  }

  /** Starts the sums of the `steps` steps after the next, from the rates up to `step`. */
  lookAhead(column: number, step: number, steps: number): void {
    const { ahead, rings, zeroLine } = this.layout;
    for (let outermost = rings.count - 1; outermost > 0; outermost -= CACHED_RINGS) {
      for (let lag = 1; lag <= steps; lag++) {
        const line = lineAddress(ahead, column, lag - 1);
        const start = outermost === rings.count - 1 ? zeroLine : line;
        this.add(column, step + lag, outermost, Math.max(lag, outermost - CACHED_RINGS + 1), start, line);
      }
    }
  }

  /** Writes the whole sum, with the rate after `step` as its newest. It was started `lag` steps ago, or not at all. */
  complete(column: number, step: number, lag: number, to: number): void {
    const { ahead, rings, zeroLine } = this.layout;
    if (lag === 0) this.add(column, step, rings.count - 1, 0, zeroLine, to);
    else this.add(column, step, lag - 1, 0, lineAddress(ahead, column, lag - 1), to);
  }

  private add(column: number, step: number, outermost: number, innermost: number, start: number, to: number): void {
    const { layout } = this;
    const { rings, history } = layout;
    const historyEnd = lineAddress(history, column, history.count);
    for (let ring = outermost, from = start; ring >= innermost; from = to) {
      const rate = historyAddress(layout, column, step - ring);
      const terms = Math.min(GROUP, ring - innermost + 1, (historyEnd - rate) / history.lineBytes);
      this.kernels[terms - 1](from, to, lineAddress(rings, column, ring), rate);
      ring -= terms;
    }
  }
}
