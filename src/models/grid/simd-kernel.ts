/**
 * The rule of plain-kernel.ts as WebAssembly, two nodes an instruction, with the same order of operations.
 *
 * The code is written for one row length, so that every neighbour is a constant offset from a pointer, and leaves
 * out the multiplications by factors that are 1. Dividing by 4 and multiplying by 0.25 give the same bits.
 */
import { type Expression, f64, f64x2, type I32, i32, type Statement } from "../../compute/wasm/instructions.js";
import {
  advance,
  compile,
  type Declare,
  defineFunction,
  forRange,
  instantiate,
  type Variable,
  type WasmFunction,
  when,
} from "../../compute/wasm/module.js";
import { FACTOR_NAMES, type FactorName, type Factors } from "./factors.js";
import type { Layout } from "./layout.js";
import type { Kernel } from "./plain-kernel.js";

/** Vectors a turn of the main loop. */
const UNROLL = 2;

/** The arithmetic on one node, or on two at once. */
interface Lanes<Type extends "f64" | "v128"> {
  readonly type: Type;
  load(address: I32, offset: number): Expression<Type>;
  store(address: I32, value: Expression<Type>, offset: number): Statement;
  add(left: Expression<Type>, right: Expression<Type>): Expression<Type>;
  sub(left: Expression<Type>, right: Expression<Type>): Expression<Type>;
  mul(left: Expression<Type>, right: Expression<Type>): Expression<Type>;
  splat(value: Expression<"f64">): Expression<Type>;
}

const ONE_NODE: Lanes<"f64"> = { type: "f64", ...f64, splat: (value) => value };
const TWO_NODES: Lanes<"v128"> = { type: "v128", ...f64x2 };

interface Rule {
  /** Fills the variables that hold the factors. */
  readonly prepare: Statement[];
  /** Loads the column to the left of the pointer, at the start of a row. */
  readonly beginRow: Statement[];
  /** Updates the nodes `x` columns after the pointer. The column to their right is kept as the next one's left. */
  update(x: number): Statement[];
}

interface Specialisation {
  readonly layout: Layout;
  /** The factors that are not 1. */
  readonly active: readonly FactorName[];
}

/** Byte addresses: of a node within its plane, of its old neighbour at the top left, and of its new energy. */
interface Pointers {
  readonly node: I32;
  readonly old: I32;
  readonly fresh: I32;
}

function writeRule<Type extends "f64" | "v128">(
  { type, load, store, add, sub, mul, splat }: Lanes<Type>,
  { layout: { stride, slopes, factors }, active }: Specialisation,
  { node, old, fresh }: Pointers,
  declare: Declare,
): Rule {
  type Value = Expression<Type>;
  const variables = (count: number): Variable<Type>[] => Array.from({ length: count }, () => declare(type));
  const [quarter, here, own, slope] = variables(4);
  const [left, right, multipliers] = [variables(3), variables(3), variables(active.length)];

  const energy = (x: number, y: number): Value => load(old, 8 * ((y + 1) * stride + x + 1));
  const loadColumn = (column: Variable<Type>[], x: number): Statement[] =>
    column.map((row, i) => row.set(energy(x, i - 1)));
  const times = (value: Value, name: FactorName): Value =>
    active.includes(name) ? mul(value, multipliers[active.indexOf(name)]) : value;
  const mean = (...terms: Value[]): Value =>
    mul(
      terms.reduce((sum, term) => add(sum, term)),
      quarter,
    );
  const storedFactor = (name: FactorName): Value =>
    splat(f64.load(i32.const(8 * (factors + FACTOR_NAMES.indexOf(name)))));

  return {
    prepare: [quarter.set(splat(f64.const(0.25))), ...active.map((name, i) => multipliers[i].set(storedFactor(name)))],
    beginRow: loadColumn(left, -1),
    update(x: number): Statement[] {
      const direct = times(mean(left[1], energy(x, -1), energy(x, 1), right[1]), "D_NEIGHBORFACTOR");
      const indirect = times(mean(left[0], left[2], right[0], right[2]), "ID_NEIGHBORFACTOR");
      const pull = times(add(sub(direct, own), sub(indirect, own)), "DELTA_FACTOR");
      return [
        ...loadColumn(right, x + 1),
        here.set(energy(x, 0)),
        own.set(times(here, "ENERGY_FACTOR")),
        slope.set(add(times(load(node, 8 * (slopes + x)), "SLOPE_FACTOR"), pull)),
        store(node, slope, 8 * (slopes + x)),
        store(fresh, add(times(here, "ENERGY_WEIGHT"), times(slope, "SLOPE_WEIGHT")), 8 * x),
        ...left.map((row, i) => row.set(right[i])),
      ];
    },
  };
}

/** In bytes: the first row's start, the start after the last row's, a row's length, and the planes of `Pointers`. */
function writeTick(specialisation: Specialisation): WasmFunction {
  const parameters = { row: "i32", endRow: "i32", length: "i32", oldPlane: "i32", newPlane: "i32" } as const;
  return defineFunction(parameters, ({ row, endRow, length, oldPlane, newPlane }, declare) => {
    const pointer = declare("i32");
    const pointers = { node: pointer, old: i32.add(pointer, oldPlane), fresh: i32.add(pointer, newPlane) };
    const pair = writeRule(TWO_NODES, specialisation, pointers, declare);
    const single = writeRule(ONE_NODE, specialisation, pointers, declare);
    const pairs = (count: number): Statement => {
      const end = i32.add(row, i32.and(length, i32.const(-16 * count)));
      return forRange(pointer, end, 16 * count, Array.from({ length: count }, (_, i) => pair.update(2 * i)).flat());
    };
    return [
      ...pair.prepare,
      forRange(row, endRow, 8 * specialisation.layout.stride, [
        pointer.set(row),
        ...pair.beginRow,
        pairs(UNROLL),
        pairs(1),
        when(i32.and(length, i32.const(8)), [...single.prepare, ...single.beginRow, ...single.update(0)]),
      ]),
    ];
  });
}

/** Its parameters are byte addresses. */
function writeAddTones(): WasmFunction {
  return defineFunction({ node: "i32", end: "i32", pixel: "i32", samples: "i32" }, ({ node, end, pixel, samples }) => {
    const addTo = (i: number): Statement =>
      f64.store(node, f64.add(f64.load(node, 8 * i), f64.load(i32.add(samples, i32.load16(pixel, 2 * i)))), 8 * i);
    return [
      forRange(node, i32.sub(end, i32.const(24)), 32, [...[0, 1, 2, 3].map(addTo), advance(pixel, 8)]),
      forRange(node, end, 8, [addTo(0), advance(pixel, 2)]),
    ];
  });
}

/** A sweep's runs mostly share one, and so skip compiling and warming it up. */
let latest: { readonly key: string; readonly module: WebAssembly.Module } | undefined;

export function compileSimdKernel(layout: Layout, factors: Factors): WebAssembly.Module {
  const specialisation = { layout, active: FACTOR_NAMES.filter((name) => factors[name] !== 1) };
  const key = JSON.stringify(specialisation);
  if (latest?.key !== key) {
    latest = { key, module: compile({ tick: writeTick(specialisation), addTones: writeAddTones() }) };
  }
  return latest.module;
}

/** The factors must stand in `memory`, at `layout.factors`. */
export function createSimdKernel(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  { stride, energies }: Layout,
): Kernel {
  const { tick, addTones } = instantiate<"tick" | "addTones">(module, memory);
  return {
    tick(old: number, left: number, right: number, top: number, bottom: number): void {
      const oldPlane = 8 * (energies[old] - stride - 1);
      tick(
        8 * (top * stride + left),
        8 * (bottom * stride + left),
        8 * (right - left),
        oldPlane,
        8 * energies[1 - old],
      );
    },
    addTones(from: number, to: number, firstPixel: number, samples: number): void {
      addTones(8 * from, 8 * to, 2 * firstPixel, 8 * samples);
    },
  };
}
