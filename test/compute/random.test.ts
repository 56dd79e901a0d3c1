import fc from "fast-check";
import { expect, test } from "vitest";
import { NormalNoise, threefry, uniformSequence } from "../../src/compute/random.js";

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

// The known answers that Random123 publishes for threefry2x32 with 20 rounds: counter, key, block.
test.each([
  [0, 0, 0, 0, 0x6b200159, 0x99ba4efe],
  [0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff, 0x1cb996fc, 0xbb002be7],
  [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344, 0xc4923a9c, 0x483df7a0],
])("Threefry gives the published block for the counter %i", (first, step, seed, stream, ...block) => {
  const words = new Int32Array(2);
  threefry(words, seed, stream, first, step);
  expect([...new Uint32Array(words.buffer)]).toEqual(block);
});

test("a deviate depends on seed, step and index alone", () => {
  const places = fc.tuple(fc.nat(2 ** 32 - 1), fc.nat(2 ** 32 - 1), fc.nat(250), fc.integer({ min: 1, max: 500 }));
  fc.assert(
    fc.property(places, ([seed, step, pairs, count]) => {
      const whole = new NormalNoise(seed, 1000).draw(step, 0);
      expect(new NormalNoise(seed, count).draw(step, 2 * pairs)).toEqual(whole.slice(2 * pairs, 2 * pairs + count));
    }),
    { numRuns: 30 },
  );
});

test("deviates follow the normal distribution, into the tails", () => {
  const count = 4_000_000;
  const values = new NormalNoise(7, count).draw(1, 0);
  // P(Z > z), from tables. Each count may be 4 standard deviations off.
  const tails = { 0: 0.5, 0.1: 0.4601722, 0.5: 0.3085375, 1: 0.1586553, 2: 0.0227501, 3: 1.3499e-3, 4: 3.1671e-5 };
  for (const [z, chance] of Object.entries(tails).map((pair) => pair.map(Number))) {
    let [above, below] = [0, 0];
    for (let i = 0; i < count; i++) {
      if (values[i] > z) above++;
      else if (values[i] < -z) below++;
    }
    for (const seen of [above, below]) {
      expect(Math.abs(seen - count * chance)).toBeLessThan(4 * Math.sqrt(count * chance * (1 - chance)));
    }
  }
  expect(Math.abs(mean(values.map((z) => z * z)) - 1)).toBeLessThan(4 * Math.sqrt(2 / count));
});

test("neighbouring indices, steps and seeds are uncorrelated", () => {
  const count = 200_000;
  const draw = (seed, step) => new NormalNoise(seed, count + 2).draw(step, 0);
  const base = draw(1, 1);
  for (const other of [base.subarray(1), base.subarray(2), draw(1, 2), draw(2, 1)]) {
    expect(Math.abs(mean(base.subarray(0, count).map((z, i) => z * other[i])))).toBeLessThan(4 / Math.sqrt(count));
  }
});

test("a uniform sequence fills [0, 1) evenly, and differs from stream to stream", () => {
  const values = Array.from({ length: 100_000 }, uniformSequence(3, 0, 0));
  const bins = Array.from({ length: 10 }, (_, bin) => values.filter((value) => Math.floor(10 * value) === bin).length);
  for (const seen of bins) expect(Math.abs(seen - 10_000)).toBeLessThan(4 * Math.sqrt(9000));
  expect(uniformSequence(3, 0, 0)()).toBe(values[0]);
  expect(uniformSequence(3, 1, 0)()).not.toBe(values[0]);
});
