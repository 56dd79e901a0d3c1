/**
 * Bluestein's method, for lengths with a large prime factor. With the chirp c_j = exp(-pi i j^2 / n),
 *
 *     X_k = c_k * sum over j of (x_j c_j) conj(c_(k - j))
 *
 * which is a convolution, and can be padded to a power of two.
 */
import FFT from "fft.js";
import { advance, defineFunction, forRange, type WasmFunction } from "../wasm/module.js";
import { Block, CELL_BYTES, type Direction, FACTOR_BYTES, loadCell, loadFactor, times } from "./complex.js";

export function paddedLength(n: number): number {
  return 2 ** Math.ceil(Math.log2(2 * n - 1));
}

export function chirp(n: number): number[] {
  const angles = Array.from({ length: n }, (_, j) => (-Math.PI * ((j * j) % (2 * n))) / n);
  return angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle)]);
}

/** The spectrum of the conjugate chirp, divided by the padded length for the inverse transform that follows. */
export function chirpFilter(n: number): number[] {
  const length = paddedLength(n);
  const [factors, wrapped, spectrum] = [chirp(n), new Float64Array(2 * length), new Float64Array(2 * length)];
  for (let j = 0; j < n; j++) {
    const conjugate = [factors[2 * j], -factors[2 * j + 1]];
    wrapped.set(conjugate, 2 * j);
    wrapped.set(conjugate, 2 * ((length - j) % length));
  }
  new FFT(length).transform(spectrum, wrapped);
  return Array.from(spectrum, (value) => value / length);
}

/** `(from, end, to, factors)`: multiplies each cell up to `end` by its own factor. */
export function multiplyKernel(direction: Direction): WasmFunction {
  const parameters = { from: "i32", end: "i32", to: "i32", factors: "i32" } as const;
  return defineFunction(parameters, ({ from, end, to, factors }, declare) => {
    const block = new Block(declare);
    const product = times(block.keep(loadCell(from, 0, direction)), block.keep(loadFactor(factors)));
    block.store(to, product, 0, direction);
    return [
      forRange(from, end, CELL_BYTES, [...block.statements, advance(to, CELL_BYTES), advance(factors, FACTOR_BYTES)]),
    ];
  });
}
