/** WebAssembly's instructions on four signed 32-bit lanes. */
import { unsigned } from "./encoding.js";
import { f64x2, type I32, type V128 } from "./instructions.js";

function simd(opcode: number, ...operands: readonly (I32 | V128)[]): V128 {
  return { type: "v128", code: [operands.map(({ code }) => code), 0xfd, unsigned(opcode)] };
}

export const i32x4 = {
  /** A load or a store moves 16 bytes, whatever their lanes. */
  load: f64x2.load,
  store: f64x2.store,
  splat: (value: I32): V128 => simd(0x11, value),
  shiftRight: (lanes: V128, bits: I32): V128 => simd(0xac, lanes, bits),
  sub: (left: V128, right: V128): V128 => simd(0xb1, left, right),
  mul: (left: V128, right: V128): V128 => simd(0xb5, left, right),
  max: (left: V128, right: V128): V128 => simd(0xb8, left, right),
};
