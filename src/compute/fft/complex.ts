/**
 * Complex arithmetic for kernels, on two numbers at once.
 *
 * In memory a *cell* is the four doubles `re0 re1 im0 im1`, and a *line* is a run of cells: two sequences, one in each
 * SIMD lane. Lanes never mix in a transform, so it needs no shuffles.
 */
import { f64, f64x2, type I32, type Statement, type V128 } from "../wasm/instructions.js";
import type { Declare } from "../wasm/module.js";

export const CELL_BYTES = 32;

/** A table of factors holds `re im`, which serve both lanes. */
export const FACTOR_BYTES = 16;

export interface Complex {
  readonly re: V128;
  readonly im: V128;
}

/** An inverse transform is a forward one that takes real parts for imaginary ones, and the other way round. */
export type Direction = "forward" | "inverse";

export function loadCell(address: I32, offset: number = 0, direction: Direction = "forward"): Complex {
  const [first, second] = [f64x2.load(address, offset), f64x2.load(address, offset + 16)];
  return direction === "forward" ? { re: first, im: second } : { re: second, im: first };
}

export function loadFactor(address: I32, offset: number = 0): Complex {
  return { re: f64x2.loadSplat(address, offset), im: f64x2.loadSplat(address, offset + 8) };
}

export const constant = (value: number): V128 => f64x2.splat(f64.const(value));

export const plus = (a: Complex, b: Complex): Complex => ({ re: f64x2.add(a.re, b.re), im: f64x2.add(a.im, b.im) });

export const minus = (a: Complex, b: Complex): Complex => ({ re: f64x2.sub(a.re, b.re), im: f64x2.sub(a.im, b.im) });

/** a + ib */
export const plusI = (a: Complex, b: Complex): Complex => ({ re: f64x2.sub(a.re, b.im), im: f64x2.add(a.im, b.re) });

/** a - ib */
export const minusI = (a: Complex, b: Complex): Complex => ({ re: f64x2.add(a.re, b.im), im: f64x2.sub(a.im, b.re) });

export const scaled = (a: Complex, by: V128): Complex => ({ re: f64x2.mul(a.re, by), im: f64x2.mul(a.im, by) });

/** Uses each part twice, so both operands should be kept. */
export function times(a: Complex, b: Complex): Complex {
  return {
    re: f64x2.sub(f64x2.mul(a.re, b.re), f64x2.mul(a.im, b.im)),
    im: f64x2.add(f64x2.mul(a.re, b.im), f64x2.mul(a.im, b.re)),
  };
}

/** Straight-line code, collected in the order in which it is written. */
export class Block {
  readonly statements: Statement[] = [];

  constructor(private readonly declare: Declare) {}

  /** Computes a value here, once, however often it is used. */
  keepVector(value: V128): V128 {
    const variable = this.declare("v128");
    this.statements.push(variable.set(value));
    return variable;
  }

  keep({ re, im }: Complex): Complex {
    return { re: this.keepVector(re), im: this.keepVector(im) };
  }

  store(address: I32, value: Complex, offset: number = 0, direction: Direction = "forward"): void {
    const { re, im } = this.keep(value);
    const [first, second] = direction === "forward" ? [re, im] : [im, re];
    this.statements.push(f64x2.store(address, first, offset), f64x2.store(address, second, offset + 16));
  }
}
