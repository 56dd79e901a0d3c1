import { expect, test } from "vitest";
import { Sharing } from "../../../src/models/automata/engine/sharing.js";

/** The parts of each tick, on a machine where an operation takes a microsecond and sharing multiplies that by `factor`. */
function partsOver(sharing: Sharing, ticks: number, operations: number, factor: number) {
  return Array.from({ length: ticks }, () => {
    const parts = sharing.partsFor(operations);
    const ms = (operations / 1000) * (parts > 1 ? factor : 1);
    sharing.learn(operations, parts, ms, ms);
    return parts;
  });
}

const shareOf = (parts: number[]) => parts.filter((count) => count > 1).length / parts.length;

test("a tick gets as many threads as it keeps busy", () => {
  const sharing = new Sharing({ threads: 4, leastPartMs: 0.1, onlyIfFaster: false });
  expect([150, 350, 9000, 20].map((operations) => partsOver(sharing, 5, operations, 0.6).at(-1))).toEqual([1, 3, 4, 1]);
});

test("left to itself, a run shares while that is faster, and follows the machine's load", () => {
  const sharing = new Sharing({ threads: 2, leastPartMs: 0.1, onlyIfFaster: true });
  expect(shareOf(partsOver(sharing, 100, 1000, 0.6))).toBe(0);
  expect(shareOf(partsOver(sharing, 30_000, 1000, 0.6))).toBeGreaterThan(0.9);
  expect(shareOf(partsOver(sharing, 30_000, 1000, 1.5))).toBeLessThan(0.1);
  expect(shareOf(partsOver(sharing, 30_000, 1000, 0.6))).toBeGreaterThan(0.9);
});

test("threads are not judged while they are starting", () => {
  const sharing = new Sharing({ threads: 2, leastPartMs: 0.1, onlyIfFaster: true });
  while (partsOver(sharing, 1, 1000, 2)[0] === 1);
  expect(shareOf(partsOver(sharing, 60, 1000, 2))).toBe(1);
  expect(shareOf(partsOver(sharing, 600, 1000, 0.6))).toBeGreaterThan(0.85);
});
