/**
 * Kernels that let one line transform four real rows. Each lane holds z = x + iy, with x from rows 0 and 1 and y from
 * rows 2 and 3. As the spectra of real rows are Hermitian, those of x and y follow from that of z:
 *
 *     X_k = (Z_k + conj Z_(n - k)) / 2        Y_k = (Z_k - conj Z_(n - k)) / 2i
 *
 * The line has one spare cell, so that Z_n can stand for Z_0.
 */
import { f64, f64x2, i32 } from "../wasm/instructions.js";
import { advance, defineFunction, forRange, type WasmFunction } from "../wasm/module.js";
import { Block, CELL_BYTES, type Complex, constant, loadCell, plusI, scaled } from "./complex.js";

export const BAND_ROWS = 4;

export interface PlaneShape {
  readonly n: number;
  /** Groups of four rows. The last may reach past the plane. */
  readonly bands: number;
  /** Pairs of neighbouring frequencies along a row, enough to hold 0 to n / 2. Each is a line down the plane. */
  readonly columns: number;
  /** From one column of a half spectrum to the next. */
  readonly columnBytes: number;
}

/** `(rows, line)`: turns a band's rows into a line, or back. */
export function interleaveKernel({ n }: PlaneShape, into: "line" | "rows"): WasmFunction {
  return defineFunction({ rows: "i32", line: "i32" }, ({ rows, line }, declare) => {
    const end = declare("i32");
    const moves = Array.from({ length: BAND_ROWS }, (_, row) =>
      into === "line"
        ? f64.store(line, f64.load(rows, 8 * n * row), 8 * row)
        : f64.store(rows, f64.load(line, 8 * row), 8 * n * row),
    );
    return [end.set(i32.add(rows, i32.const(8 * n))), forRange(rows, end, 8, [...moves, advance(line, CELL_BYTES)])];
  });
}

/** `(line, cells)`: from a transformed line to the band's four cells in every column. */
export function splitKernel(shape: PlaneShape): WasmFunction {
  return defineFunction({ line: "i32", cells: "i32" }, ({ line, cells }, declare) => {
    const [mirror, end] = [declare("i32"), declare("i32")];
    const wrap = new Block(declare);
    wrap.store(line, loadCell(line), shape.n * CELL_BYTES);

    const block = new Block(declare);
    const [first, second] = [0, 1].map((k) => {
      const z = block.keep(loadCell(line, k * CELL_BYTES));
      const w = block.keep(loadCell(mirror, (1 - k) * CELL_BYTES));
      const x = { re: f64x2.add(z.re, w.re), im: f64x2.sub(z.im, w.im) };
      const y = { re: f64x2.add(z.im, w.im), im: f64x2.sub(w.re, z.re) };
      return [x, y].map((twice) => block.keep(scaled(twice, constant(0.5))));
    });
    const rows = [...transposed(first[0], second[0]), ...transposed(first[1], second[1])];
    for (const [row, cell] of rows.entries()) block.store(cells, cell, row * CELL_BYTES);

    const onward = [advance(mirror, -2 * CELL_BYTES), advance(cells, shape.columnBytes)];
    return [
      ...wrap.statements,
      mirror.set(i32.add(line, i32.const((shape.n - 1) * CELL_BYTES))),
      end.set(i32.add(line, i32.const(2 * shape.columns * CELL_BYTES))),
      forRange(line, end, 2 * CELL_BYTES, [...block.statements, ...onward]),
    ];
  });
}

/** `(line, cells)`: the reverse of `splitKernel`. */
export function mergeKernel(shape: PlaneShape): WasmFunction {
  return defineFunction({ line: "i32", cells: "i32" }, ({ line, cells }, declare) => {
    const [mirror, end] = [declare("i32"), declare("i32")];
    const block = new Block(declare);
    const rows = Array.from({ length: BAND_ROWS }, (_, row) => block.keep(loadCell(cells, row * CELL_BYTES)));
    const [xs, ys] = [transposed(rows[0], rows[1]), transposed(rows[2], rows[3])];
    for (const k of [0, 1]) {
      const [x, y] = [block.keep(xs[k]), block.keep(ys[k])];
      // Where n is small or k is past n / 2, places coincide, and either value will do.
      block.store(mirror, { re: f64x2.add(x.re, y.im), im: f64x2.sub(y.re, x.im) }, (1 - k) * CELL_BYTES);
      block.store(line, plusI(x, y), k * CELL_BYTES);
    }

    const onward = [advance(mirror, -2 * CELL_BYTES), advance(cells, shape.columnBytes)];
    return [
      mirror.set(i32.add(line, i32.const((shape.n - 1) * CELL_BYTES))),
      end.set(i32.add(line, i32.const(2 * shape.columns * CELL_BYTES))),
      forRange(line, end, 2 * CELL_BYTES, [...block.statements, ...onward]),
    ];
  });
}

/** The first lanes of both, and the second lanes of both. */
function transposed(a: Complex, b: Complex): Complex[] {
  return [0, 1].map((lane) => ({
    re: f64x2.shuffle(a.re, b.re, [lane, lane + 2]),
    im: f64x2.shuffle(a.im, b.im, [lane, lane + 2]),
  }));
}
