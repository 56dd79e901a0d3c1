/**
 * WebAssembly instructions as typed expressions: `f64x2.add(f64x2.load(p), f64x2.load(p, 16))`.
 * The names are those of the text format, and TypeScript rejects operands of the wrong type.
 */
import { type Bytes, float, signed, unsigned, type ValueType } from "./encoding.js";

/** Code that leaves one value on the stack. It runs each time it is used: keep a value in a variable to reuse it. */
export interface Expression<Type extends ValueType> {
  readonly type: Type;
  readonly code: Bytes;
}

/** Code that leaves nothing on the stack. */
export interface Statement {
  readonly type: "statement";
  readonly code: Bytes;
}

export type I32 = Expression<"i32">;
export type F64 = Expression<"f64">;
export type V128 = Expression<"v128">;

type Unary<From extends ValueType, To extends ValueType> = (operand: Expression<From>) => Expression<To>;
type Binary<From extends ValueType, To extends ValueType> = (
  left: Expression<From>,
  right: Expression<From>,
) => Expression<To>;
/** `offset` is a constant number of bytes, never negative, that is added to the address for free. */
type Load<Type extends ValueType> = (address: I32, offset?: number) => Expression<Type>;
type Store<Type extends ValueType> = (address: I32, value: Expression<Type>, offset?: number) => Statement;

export const simd = (opcode: number): Bytes => [0xfd, unsigned(opcode)];
const UNALIGNED = 0;

export function apply<Type extends ValueType>(
  type: Type,
  opcode: Bytes,
  ...operands: { code: Bytes }[]
): Expression<Type> {
  return { type, code: [operands.map(({ code }) => code), opcode] };
}

function unary<From extends ValueType, To extends ValueType>(_: From, type: To, opcode: Bytes): Unary<From, To> {
  return (operand) => ({ type, code: [operand.code, opcode] });
}

export function binary<Type extends ValueType>(type: Type, opcode: Bytes): Binary<Type, Type> {
  return (left, right) => ({ type, code: [left.code, right.code, opcode] });
}

function load<Type extends ValueType>(type: Type, opcode: Bytes): Load<Type> {
  return (address, offset = 0) => ({ type, code: [address.code, opcode, UNALIGNED, unsigned(offset)] });
}

function store<Type extends ValueType>(_: Type, opcode: Bytes): Store<Type> {
  return (address, value, offset = 0) => ({
    type: "statement",
    code: [address.code, value.code, opcode, UNALIGNED, unsigned(offset)],
  });
}

/** Comparisons and `load16` are unsigned, as addresses reach past 2 GB. */
export const i32 = {
  const: (value: number): I32 => ({ type: "i32", code: [0x41, signed(BigInt(value | 0))] }),
  load: load("i32", [0x28]),
  load16: load("i32", [0x2f]),
  store: store("i32", [0x36]),
  lt: binary("i32", [0x49]),
  add: binary("i32", [0x6a]),
  sub: binary("i32", [0x6b]),
  mul: binary("i32", [0x6c]),
  and: binary("i32", [0x71]),
  shl: binary("i32", [0x74]),
};

export const f64 = {
  const: (value: number): F64 => ({ type: "f64", code: [0x44, float(value)] }),
  load: load("f64", [0x2b]),
  store: store("f64", [0x39]),
  add: binary("f64", [0xa0]),
  sub: binary("f64", [0xa1]),
  mul: binary("f64", [0xa2]),
};

export const f64x2 = {
  splat: unary("f64", "v128", simd(0x14)),
  load: load("v128", simd(0x00)),
  /** One number into both lanes. */
  loadSplat: load("v128", simd(0x0a)),
  store: store("v128", simd(0x0b)),
  add: binary("v128", simd(0xf0)),
  sub: binary("v128", simd(0xf1)),
  mul: binary("v128", simd(0xf2)),
  /** Two of the four lanes of `left` (0, 1) and `right` (2, 3). */
  shuffle: (left: V128, right: V128, lanes: readonly [number, number]): V128 => ({
    type: "v128",
    code: [left.code, right.code, simd(0x0d), lanes.map((lane) => Array.from({ length: 8 }, (_, i) => 8 * lane + i))],
  }),
};
