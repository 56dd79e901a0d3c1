/** Instructions on four 32-bit integers at once. */
import { type Bytes, unsigned } from "./encoding.js";
import { type I32, i32, type V128 } from "./instructions.js";

const simd = (opcode: number, operands: readonly (V128 | I32)[], immediates: Bytes = []): V128 => ({
  type: "v128",
  code: [operands.map(({ code }) => code), 0xfd, unsigned(opcode), immediates],
});

export const i32x4 = {
  const: (lanes: readonly number[]): V128 => simd(0x0c, [], [...new Uint8Array(Int32Array.from(lanes).buffer)]),
  splat: (value: I32): V128 => simd(0x11, [value]),
  or: (left: V128, right: V128): V128 => simd(0x50, [left, right]),
  xor: (left: V128, right: V128): V128 => simd(0x51, [left, right]),
  shl: (value: V128, bits: number): V128 => simd(0xab, [value, i32.const(bits)]),
  shrUnsigned: (value: V128, bits: number): V128 => simd(0xad, [value, i32.const(bits)]),
  add: (left: V128, right: V128): V128 => simd(0xae, [left, right]),
  /** Four of the eight lanes of `left` (0 to 3) and `right` (4 to 7). */
  shuffle(left: V128, right: V128, lanes: readonly number[]): V128 {
    const bytes = lanes.map((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte));
    return simd(0x0d, [left, right], bytes);
  },
};
