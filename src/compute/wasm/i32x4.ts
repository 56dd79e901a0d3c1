/** Instructions on four 32-bit integers at once. */
import { apply, binary, f64x2, type I32, i32, simd, type V128 } from "./instructions.js";

export const i32x4 = {
  const: (lanes: readonly number[]): V128 =>
    apply("v128", [simd(0x0c), [...new Uint8Array(Int32Array.from(lanes).buffer)]]),
  splat: (value: I32): V128 => apply("v128", simd(0x11), value),
  /** A load or a store moves 16 bytes, whatever their lanes. */
  load: f64x2.load,
  store: f64x2.store,
  or: binary("v128", simd(0x50)),
  xor: binary("v128", simd(0x51)),
  add: binary("v128", simd(0xae)),
  sub: binary("v128", simd(0xb1)),
  mul: binary("v128", simd(0xb5)),
  /** Of signed numbers. */
  max: binary("v128", simd(0xb8)),
  shl: (value: V128, bits: number): V128 => apply("v128", simd(0xab), value, i32.const(bits)),
  shrSigned: (value: V128, bits: number): V128 => apply("v128", simd(0xac), value, i32.const(bits)),
  shrUnsigned: (value: V128, bits: number): V128 => apply("v128", simd(0xad), value, i32.const(bits)),
  /** Four of the eight lanes of `left` (0 to 3) and `right` (4 to 7). */
  shuffle(left: V128, right: V128, lanes: readonly number[]): V128 {
    const bytes = lanes.map((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte));
    return apply("v128", [simd(0x0d), bytes], left, right);
  },
};
