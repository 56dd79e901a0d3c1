/** Tests on the lanes of a vector, for kernels that must branch on them. */
import { unsigned } from "./encoding.js";
import type { I32, V128 } from "./instructions.js";

const [F64X2_GE, V128_ANY_TRUE] = [0x4c, 0x53];

/** 1 if either float64 lane of `left` is at least that of `right`, else 0. */
export function anyAtLeast(left: V128, right: V128): I32 {
  return { type: "i32", code: [left.code, right.code, 0xfd, unsigned(F64X2_GE), 0xfd, unsigned(V128_ANY_TRUE)] };
}
