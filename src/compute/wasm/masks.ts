/** Instructions for deciding without branches: lane masks, sets of bits and selection, with division and `abs`. */
import { apply, type F64, type I32, simd, type V128 } from "./instructions.js";

/** On two lanes of 64 bits. A comparison sets all bits of each lane for which it holds. */
export const lanes = {
  div: (left: V128, right: V128): V128 => apply("v128", simd(0xf3), left, right),
  atLeast: (left: V128, right: V128): V128 => apply("v128", simd(0x4c), left, right),
  sameBits: (left: V128, right: V128): V128 => apply("v128", simd(0xd6), left, right),
  and: (left: V128, right: V128): V128 => apply("v128", simd(0x4e), left, right),
  andNot: (left: V128, right: V128): V128 => apply("v128", simd(0x4f), left, right),
  /** The top bit of each lane, as bits 0 and 1. */
  bitmask: (mask: V128): I32 => apply("i32", simd(0xc4), mask),
};

export const bits = {
  or: (left: I32, right: I32): I32 => apply("i32", [0x72], left, right),
  /** The index of the lowest bit that is set. */
  lowest: (word: I32): I32 => apply("i32", [0x68], word),
};

export const scalar = {
  abs: (value: F64): F64 => apply("f64", [0x99], value),
  min: (left: F64, right: F64): F64 => apply("f64", [0xa4], left, right),
};

/** Both values are computed. */
export function select(condition: I32, ifSo: I32, ifNot: I32): I32 {
  return apply("i32", [0x1b], ifSo, ifNot, condition);
}
