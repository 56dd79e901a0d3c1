/**
 * One tick of the rule in nodes.ts, in WebAssembly.
 *
 * Which nodes are refractory, and which fire, is close to random, and a branch on either would cost more than the
 * arithmetic. So a block of nodes is first moved without branches, leaving one bit a spike; only those are visited.
 */
import { f64, f64x2, type I32, i32, type Statement } from "../../../compute/wasm/instructions.js";
import { bits, lanes, scalar, select } from "../../../compute/wasm/masks.js";
import { advance, compile, defineFunction, forRange, repeatWhile } from "../../../compute/wasm/module.js";
import { LARGEST_SPIKE, NOTHING } from "./nodes.js";

/** Nodes whose spikes share a word. */
export const BLOCK = 32;

/** A synapse is its weight, then the bytes from the present slot of the ring to its target's cell. */
export const SYNAPSE_BYTES = 12;

/** The integers but `nodes` and `ringBytes` are addresses. `fired` gets the bytes of a list of nodes, then the list. */
const PARAMETERS = {
  tick: "f64",
  slot: "i32",
  nodes: "i32",
  potentials: "i32",
  wakeTicks: "i32",
  fired: "i32",
  ringEnd: "i32",
  ringBytes: "i32",
  /** The address of each node's first synapse. */
  rows: "i32",
  tau: "f64",
  threshold: "f64",
  rest: "f64",
  refractoryTicks: "f64",
} as const;

const times = (index: I32, bytes: number): I32 => i32.shl(index, i32.const(Math.log2(bytes)));

export function compileStep(): WebAssembly.Module {
  const step = defineFunction(PARAMETERS, (given, declare) => {
    const [block, spikes, node, listEnd, synapse, rowEnd, cell] = Array.from({ length: 7 }, () => declare("i32"));
    const [potentialAt, wakeTickAt, arrivalsAt] = Array.from({ length: 3 }, () => declare("i32"));
    const [potential, arrivals, awake] = Array.from({ length: 3 }, () => declare("v128"));
    const [tick, tau, threshold, rest, nothing] = Array.from({ length: 5 }, () => declare("v128"));
    const size = declare("f64");

    const movePair = (pair: number): Statement[] => {
      const offset = 16 * pair;
      const decayed = f64x2.sub(potential, lanes.div(f64x2.sub(potential, rest), tau));
      const fires = lanes.andNot(
        lanes.and(awake, lanes.atLeast(potential, threshold)),
        lanes.sameBits(arrivals, nothing),
      );
      return [
        arrivals.set(f64x2.load(arrivalsAt, offset)),
        f64x2.store(arrivalsAt, nothing, offset),
        awake.set(lanes.atLeast(tick, f64x2.load(wakeTickAt, offset))),
        potential.set(f64x2.load(potentialAt, offset)),
        potential.set(f64x2.add(decayed, lanes.and(arrivals, awake))),
        f64x2.store(potentialAt, potential, offset),
        spikes.set(bits.or(spikes, i32.shl(lanes.bitmask(fires), i32.const(2 * pair)))),
      ];
    };

    const deliver = [
      cell.set(i32.add(given.slot, i32.load(synapse, 8))),
      cell.set(select(i32.lt(cell, given.ringEnd), cell, i32.sub(cell, given.ringBytes))),
      f64.store(cell, f64.add(f64.load(cell), f64.add(f64.mul(size, f64.load(synapse)), f64.const(0)))),
    ];

    const fireLowest = [
      node.set(i32.add(block, bits.lowest(spikes))),
      spikes.set(i32.and(spikes, i32.sub(spikes, i32.const(1)))),
      potentialAt.set(i32.add(given.potentials, times(node, 8))),
      size.set(scalar.min(scalar.abs(f64.load(potentialAt)), f64.const(LARGEST_SPIKE))),
      f64.store(potentialAt, given.rest),
      f64.store(i32.add(given.wakeTicks, times(node, 8)), f64.add(given.tick, given.refractoryTicks)),
      advance(listEnd, 4),
      i32.store(listEnd, node),
      synapse.set(i32.load(i32.add(given.rows, times(node, 4)))),
      rowEnd.set(i32.load(i32.add(given.rows, times(node, 4)), 4)),
      forRange(synapse, rowEnd, SYNAPSE_BYTES, deliver),
    ];

    return [
      tick.set(f64x2.splat(given.tick)),
      tau.set(f64x2.splat(given.tau)),
      threshold.set(f64x2.splat(given.threshold)),
      rest.set(f64x2.splat(given.rest)),
      nothing.set(f64x2.splat(f64.const(NOTHING))),
      listEnd.set(given.fired),
      forRange(block, given.nodes, BLOCK, [
        potentialAt.set(i32.add(given.potentials, times(block, 8))),
        wakeTickAt.set(i32.add(given.wakeTicks, times(block, 8))),
        arrivalsAt.set(i32.add(given.slot, times(block, 8))),
        ...Array.from({ length: BLOCK / 2 }, (_, pair) => movePair(pair)).flat(),
        repeatWhile(spikes, fireLowest),
      ]),
      i32.store(given.fired, i32.sub(listEnd, given.fired)),
    ];
  });
  return compile({ step });
}
