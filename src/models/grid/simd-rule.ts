/**
 * The rule of plain-kernel.ts as WebAssembly, with the same order of operations.
 *
 * The code is written for one row length, so that every neighbour is a constant offset from a pointer, and leaves
 * out the multiplications by factors that are 1. Dividing by 4 and multiplying by 0.25 give the same bits.
 *
 * A node takes 11 additions and 2 multiplications, so where separate units do the two, the multipliers mostly wait.
 * `addAside` hands them four of the additions as `a * 1 + b`, which has the bits of `a + b`.
 */
import { type Expression, f64, f64x2, i32, type Statement } from "../../compute/wasm/instructions.js";
import { defineFunction, forRange, type Variable, type WasmFunction } from "../../compute/wasm/module.js";
import { multiplyAdd } from "../../compute/wasm/relaxed.js";
import { FACTOR_NAMES, type FactorName } from "./factors.js";
import type { Layout } from "./layout.js";

/** The arithmetic on `count` neighbouring nodes at once. */
interface Lanes<Type extends "f64" | "v128"> {
  readonly type: Type;
  readonly count: number;
  load(address: Expression<"i32">, offset: number): Expression<Type>;
  store(address: Expression<"i32">, value: Expression<Type>, offset: number): Statement;
  add(left: Expression<Type>, right: Expression<Type>): Expression<Type>;
  sub(left: Expression<Type>, right: Expression<Type>): Expression<Type>;
  mul(left: Expression<Type>, right: Expression<Type>): Expression<Type>;
  multiplyAdd?(a: Expression<Type>, b: Expression<Type>, c: Expression<Type>): Expression<Type>;
  splat(value: Expression<"f64">): Expression<Type>;
}

export const ONE_NODE: Lanes<"f64"> = { type: "f64", count: 1, ...f64, splat: (value) => value };
export const TWO_NODES: Lanes<"v128"> = { type: "v128", count: 2, ...f64x2 };
export const TWO_NODES_ON_ALL_UNITS: Lanes<"v128"> = { ...TWO_NODES, multiplyAdd };

/** The nodes that one turn of the loop updates. Its rows share the loads of their neighbours. */
export interface Tile {
  readonly rows: number;
  readonly columns: number;
}

export interface Specialisation {
  readonly layout: Layout;
  /** The factors that are not 1. */
  readonly active: readonly FactorName[];
}

/**
 * One tick of a rectangle of whole tiles. Its parameters are in bytes: the place of the first node within a plane,
 * the same for the row after the last, a row's length, and the planes of the old and the new energies. `oldPlane`
 * is less one row and one node, as offsets cannot be negative.
 */
export function writeTick<Type extends "f64" | "v128">(
  { type, count, load, store, add, sub, mul, multiplyAdd, splat }: Lanes<Type>,
  { rows, columns }: Tile,
  { layout: { stride, slopes, factors }, active }: Specialisation,
): WasmFunction {
  type Value = Expression<Type>;
  const parameters = { row: "i32", endRow: "i32", length: "i32", oldPlane: "i32", newPlane: "i32" } as const;
  return defineFunction(parameters, ({ row, endRow, length, oldPlane, newPlane }, declare) => {
    const variables = (length: number): Variable<Type>[] => Array.from({ length }, () => declare(type));
    const node = declare("i32");
    const [quarter, one, own, slope] = variables(4);
    const multipliers = variables(active.length);
    // Columns of old energies, each from the row above the tile to the row below it.
    const [left, middle, right] = [variables(rows + 2), variables(rows + 2), variables(rows + 2)];

    const loadColumn = (column: Variable<Type>[], x: number): Statement[] =>
      column.map((energy, y) => energy.set(load(i32.add(node, oldPlane), 8 * (y * stride + x + 1))));
    const storedFactor = (name: FactorName): Value =>
      splat(f64.load(i32.const(8 * (factors + FACTOR_NAMES.indexOf(name)))));
    const times = (value: Value, name: FactorName): Value =>
      active.includes(name) ? mul(value, multipliers[active.indexOf(name)]) : value;
    const addAside = (a: Value, b: Value): Value => multiplyAdd?.(a, one, b) ?? add(a, b);
    const mean = (a: Value, b: Value, c: Value, d: Value): Value => mul(add(add(addAside(a, b), c), d), quarter);

    const update = (x: number, y: number): Statement[] => {
      const [up, here, down] = [y, y + 1, y + 2];
      const at = y * stride + x;
      const direct = times(mean(left[here], middle[up], middle[down], right[here]), "D_NEIGHBORFACTOR");
      const indirect = times(mean(left[up], left[down], right[up], right[down]), "ID_NEIGHBORFACTOR");
      const pull = times(add(sub(direct, own), sub(indirect, own)), "DELTA_FACTOR");
      const energy = addAside(times(middle[here], "ENERGY_WEIGHT"), times(slope, "SLOPE_WEIGHT"));
      return [
        own.set(times(middle[here], "ENERGY_FACTOR")),
        slope.set(addAside(times(load(node, 8 * (slopes + at)), "SLOPE_FACTOR"), pull)),
        store(node, slope, 8 * (slopes + at)),
        store(i32.add(node, newPlane), energy, 8 * at),
      ];
    };

    const tile: Statement[] = [];
    for (let x = 0; x < columns; x += count) {
      tile.push(...loadColumn(right, x + 1), ...loadColumn(middle, x));
      for (let y = 0; y < rows; y++) tile.push(...update(x, y));
      const nextLeft = count === 1 ? middle : right;
      tile.push(...left.map((energy, y) => energy.set(nextLeft[y])));
    }

    return [
      quarter.set(splat(f64.const(0.25))),
      one.set(splat(f64.const(1))),
      ...active.map((name, i) => multipliers[i].set(storedFactor(name))),
      forRange(row, endRow, 8 * rows * stride, [
        node.set(row),
        ...loadColumn(left, -1),
        forRange(node, i32.add(row, length), 8 * columns, tile),
      ]),
    ];
  });
}
