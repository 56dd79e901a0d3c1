/**
 * Stockham's FFT, which needs no reordering: each pass reads one line and writes another.
 *
 * With `stride` the product of the earlier radices, and p < n / (radix * stride), q < stride, a pass computes
 *
 *     to[q + stride (radix p + k)] = exp(-2 pi i k p stride / n) * DFT_k over j of from[q + stride p + j n / radix]
 */
import { i32 } from "../wasm/instructions.js";
import { advance, defineFunction, forRange, repeatWhile, type WasmFunction } from "../wasm/module.js";
import { butterfly } from "./butterfly.js";
import { Block, CELL_BYTES, type Direction, FACTOR_BYTES, loadCell, loadFactor, times } from "./complex.js";

/** A butterfly's code grows with the square of an odd radix. Beyond these, Bluestein's method is as fast. */
const RADICES = [8, 4, 2, 3, 5, 7, 11, 13, 17, 19, 23];

export interface Pass {
  readonly n: number;
  readonly radix: number;
  readonly stride: number;
}

/** Undefined if n has a prime factor that is no radix. */
export function planPasses(n: number): Pass[] | undefined {
  if (n === 1) return [{ n, radix: 1, stride: 1 }];
  const passes: Pass[] = [];
  for (let stride = 1; stride < n; ) {
    const left = n / stride;
    // 4 x 4 is faster than 8 x 2.
    const radix = left === 16 ? 4 : RADICES.find((each) => left % each === 0);
    if (!radix) return undefined;
    passes.push({ n, radix, stride });
    stride *= radix;
  }
  return passes;
}

/** The factors of a pass, in the order in which it reads them. */
export function twiddles({ n, radix, stride }: Pass): number[] {
  const factors: number[] = [];
  for (let p = 0; p < n / radix; p += stride) {
    for (let k = 1; k < radix; k++) {
      const angle = (-2 * Math.PI * k * p) / n;
      factors.push(Math.cos(angle), Math.sin(angle));
    }
  }
  return factors;
}

/** `(from, to, factors)`. The lines may be the same only if this is the sole pass. */
export function passKernel({ n, radix, stride }: Pass, direction: Direction): WasmFunction {
  return defineFunction({ from: "i32", to: "i32", factors: "i32" }, ({ from, to, factors }, declare) => {
    const [end, groupEnd] = [declare("i32"), declare("i32")];
    const [inputStep, outputStep] = [(n / radix) * CELL_BYTES, stride * CELL_BYTES];
    const isLast = stride * radix === n;

    const block = new Block(declare);
    const inputs = Array.from({ length: radix }, (_, j) => block.keep(loadCell(from, j * inputStep, direction)));
    butterfly(block, inputs).forEach((value, k) => {
      const turned = k === 0 || isLast ? value : times(value, block.keep(loadFactor(factors, (k - 1) * FACTOR_BYTES)));
      block.store(to, turned, k * outputStep, direction);
    });

    return [
      end.set(i32.add(from, i32.const(inputStep))),
      repeatWhile(i32.lt(from, end), [
        groupEnd.set(i32.add(from, i32.const(outputStep))),
        forRange(from, groupEnd, CELL_BYTES, [...block.statements, advance(to, CELL_BYTES)]),
        advance(to, (radix - 1) * outputStep),
        advance(factors, (radix - 1) * FACTOR_BYTES),
      ]),
    ];
  });
}
