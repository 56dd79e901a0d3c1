/**
 * One step of NEST's integrate-and-fire cells between their events, by exact integration. With v = V − E_L:
 *
 *     v = M·v + drive + Σ (R·x + Q·I)      I = S·(I + H·x)      x = S·x      for the channels ex and in
 *
 * Exponential currents have x = 0, and delta synapses I = 0 too, so their kernels leave terms out and give the same
 * bits. Cells lie in pairs, one in each lane of a vector. Keep the order of operations equal in the two kernels.
 */
import type { SharedMemory } from "../../../../compute/memory.js";
import { f64x2, type I32, i32, type Statement, type V128 } from "../../../../compute/wasm/instructions.js";
import { lanes } from "../../../../compute/wasm/masks.js";
import {
  advance,
  compile,
  defineFunction,
  forRange,
  instantiate,
  repeatWhile,
  when,
} from "../../../../compute/wasm/module.js";
import type { NestModel } from "../network/cell-models.js";

/** The record of a pair, in float64. Each field has two lanes, and that of channel `in` follows that of `ex`. */
export const [V, LIMIT, DRIVE, I, X] = [0, 2, 4, 6, 10];
/** The pair's propagators lie at the address that this field holds, as an int32. Most pairs share theirs. */
export const PROPAGATORS = 14;
export const PAIR = 16;
export const IN = 2;

/** A record of propagators, likewise. */
export const [M, S, Q, R, H] = [0, 2, 6, 10, 14];
export const PROPAGATOR_RECORD = 18;

/** A report, in int32: the steps that are left, where the list ends, and a list of the pairs that reached a limit. */
export const [STEPS_LEFT, LIST_END, LIST] = [0, 1, 2];

/** Steps the pairs between two addresses, and stops early after a step in which some v reaches its limit. */
export type Kernel = (from: number, to: number, steps: number, report: number) => void;

export function compileKernel(kind: NestModel["kind"]): WebAssembly.Module {
  const step = defineFunction({ from: "i32", to: "i32", steps: "i32", report: "i32" }, (given, declare) => {
    const { from, to, steps, report } = given;
    const [pair, propagators, end, more] = [declare("i32"), declare("i32"), declare("i32"), declare("i32")];
    const [v, current, x, decay] = [declare("v128"), declare("v128"), declare("v128"), declare("v128")];
    const { add, mul } = f64x2;
    const load = (record: I32, field: number): V128 => f64x2.load(record, 8 * field);
    const store = (field: number, value: V128): Statement => f64x2.store(pair, value, 8 * field);

    const exponential = (channel: number): Statement[] => [
      current.set(load(pair, I + channel)),
      v.set(add(v, mul(load(propagators, Q + channel), current))),
      store(I + channel, mul(load(propagators, S + channel), current)),
    ];
    const alpha = (channel: number): Statement[] => [
      current.set(load(pair, I + channel)),
      x.set(load(pair, X + channel)),
      decay.set(load(propagators, S + channel)),
      v.set(add(v, add(mul(load(propagators, R + channel), x), mul(load(propagators, Q + channel), current)))),
      store(I + channel, mul(decay, add(current, mul(load(propagators, H + channel), x)))),
      store(X + channel, mul(decay, x)),
    ];
    return [
      end.set(i32.add(report, i32.const(4 * LIST))),
      more.set(i32.const(-1)),
      repeatWhile(i32.and(more, steps), [
        pair.set(from),
        forRange(pair, to, 8 * PAIR, [
          propagators.set(i32.load(pair, 8 * PROPAGATORS)),
          v.set(add(mul(load(propagators, M), load(pair, V)), load(pair, DRIVE))),
          ...(kind === "delta" ? [] : [0, IN].flatMap(kind === "alpha" ? alpha : exponential)),
          store(V, v),
          when(lanes.bitmask(lanes.atLeast(v, load(pair, LIMIT))), [
            i32.store(end, pair),
            advance(end, 4),
            more.set(i32.const(0)),
          ]),
        ]),
        advance(steps, -1),
      ]),
      i32.store(report, steps, 4 * STEPS_LEFT),
      i32.store(report, end, 4 * LIST_END),
    ];
  });
  return compile({ step });
}

export function createKernel({ buffer, wasm }: SharedMemory, module?: WebAssembly.Module): Kernel {
  if (wasm && module) return instantiate<"step">(module, wasm).step;
  const [floats, words] = [new Float64Array(buffer), new Uint32Array(buffer)];

  return (from, to, steps, report) => {
    const list = report / 4 + LIST;
    let end = list;
    for (; steps > 0 && end === list; steps--) {
      for (let pair = from / 8; pair < to / 8; pair += PAIR) {
        const propagators = words[2 * (pair + PROPAGATORS)] / 8;
        const first = stepCell(floats, pair, propagators);
        if (stepCell(floats, pair + 1, propagators + 1) || first) words[end++] = 8 * pair;
      }
    }
    words[report / 4 + STEPS_LEFT] = steps;
    words[report / 4 + LIST_END] = 4 * end;
  };
}

function stepCell(floats: Float64Array, cell: number, propagators: number): boolean {
  let v = floats[propagators + M] * floats[cell + V] + floats[cell + DRIVE];
  for (let channel = 0; channel <= IN; channel += IN) {
    const [at, of] = [cell + channel, propagators + channel];
    const current = floats[at + I];
    const x = floats[at + X];
    v += floats[of + R] * x + floats[of + Q] * current;
    floats[at + I] = floats[of + S] * (current + floats[of + H] * x);
    floats[at + X] = floats[of + S] * x;
  }
  floats[cell + V] = v;
  return v >= floats[cell + LIMIT];
}
