import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ringCount } from "../../../src/models/field/rings.js";
import { criticalStep } from "../../../src/models/field/warnings.js";
import { directSum } from "./direct-sum.js";
import { fileOf, mjs, relativeError, run } from "./support.js";

/** Nothing in it is symmetric, so a swapped axis or a mirrored kernel shows. */
const LOPSIDED = {
  l: 6,
  dt: 0.01,
  gamma: 0.1,
  V0: ({ a, b }) => Math.sin(a + 0.4) + 0.3 * b,
  Uexcite: ({ a, b }) => a - 2 * b,
  I: ({ a, b }) => Math.exp(-((a - 1) ** 2) - 2 * (b + 0.5) ** 2),
  K: ({ a, b, x }) => 0.6 * Math.exp(-((a - 1) ** 2) - (b - 0.4) ** 2) - 0.1 * Math.cos(x + a),
  updateS: (v) => 1 / (1 + Math.exp(-3 * (v - 0.2))),
  updateI: (time) => (time === 0.07 ? ({ b }) => 0.2 * b : undefined),
  updateK: (time) => (time === 0.11 ? ({ a, x }) => 0.3 * Math.exp(-x) * (1 + a) : undefined),
};

async function expectDirectSum(changes, steps) {
  const values = { ...LOPSIDED, ...changes };
  const { final } = await run(fileOf(mjs(values)), steps);
  // Both sides only round, in another order.
  expect(relativeError(final, directSum(values, steps))).toBeLessThan(1e-12);
}

describe("the FFT path gives the direct sum", () => {
  test.each([
    { n: 16, c: 37.5, eta: 0, symmetricKernel: true },
    { n: 16, c: 46.875, eta: 0.01, symmetricKernel: false },
    { n: 15, c: 40, eta: 0, symmetricKernel: false },
    { n: 15, c: 50, eta: 0.01, symmetricKernel: true },
    { n: 10, c: Infinity, eta: 0, symmetricKernel: false },
    { n: 1, c: 1000, eta: 0.01, symmetricKernel: true },
  ])("for %o", (changes) => expectDirectSum(changes, 26));

  test("for a prime n", () => expectDirectSum({ n: 29, c: 150, eta: 0, symmetricKernel: false }, 5));

  test("for any size, speed and order", async () => {
    const changes = fc.record({
      n: fc.integer({ min: 2, max: 13 }),
      c: fc.integer({ min: 10, max: 300 }),
      eta: fc.constantFrom(0, 0.02),
      symmetricKernel: fc.boolean(),
    });
    await fc.assert(
      fc.asyncProperty(changes, (each) => expectDirectSum(each, 20)),
      { numRuns: 12 },
    );
  });
});

test.each([
  [512, 30, 500, 0.001, 43],
  [256, 10, 20000, 0.004, 1],
  [256, 10, 10, 0.004, 177],
])("n = %i, l = %i, c = %i and dt = %d have the original's number of rings", (n, l, c, dt, rings) => {
  expect(ringCount({ n, l, c, dt })).toBe(rings);
});

test.each([20, 35])("a front arrives after distance / c, with c = %i", async (c) => {
  const [n, dt, steps] = [64, 0.05, 34];
  const source = mjs({ n, l: n, c, dt, K: 1, I: "({ x }) => (x === 0 ? 1 : 0)", updateS: "(v) => (v > 0.04 ? 1 : 0)" });
  const offsets = [3, 12, 29].flatMap((dx) => [0, -5].map((dy) => [dx, dy]));
  const [xobs, yobs] = [0, 1].map((axis) => offsets.map((offset) => n / 2 + offset[axis]));
  // So weak that only the centre ever fires, which it does from step 1.
  const { series } = await run(fileOf(source), steps, { xobs, yobs, set: { K: 0.01 } });
  for (const [i, offset] of offsets.entries()) {
    const firstStep =
      1 + Array.from({ length: steps }, (_, row) => series[row * offsets.length + i]).findIndex((v) => v > 1e-9);
    // The rate after step 1 acts in step 2 at no distance. Delays are rounded down to whole steps.
    const early = Math.hypot(...offset) / c - (firstStep - 2) * dt;
    expect(early).toBeGreaterThan(-1e-12);
    expect(early).toBeLessThan(dt);
  }
});

describe("noise", () => {
  const [n, amplitude, dt] = [128, 0.3, 0.2];
  // The standard error of a variance, relative to it, is sqrt(2 / points). Four of those are allowed.
  const tolerance = 4 * Math.sqrt(2 / n ** 2);
  const variance = async (values, steps) =>
    (await run(fileOf(mjs({ n, dt, noiseVcont: amplitude, ...values })), steps)).metrics.std_v ** 2;

  test.each([0, 1])("adds its amplitude squared to the variance in one step, with eta = %i", async (eta) => {
    expect(Math.abs((await variance({ eta }, 1)) / amplitude ** 2 - 1)).toBeLessThan(tolerance);
  });

  test("settles at the variance of an autoregressive process", async () => {
    const expected = amplitude ** 2 / (1 - (1 - dt) ** 2);
    expect(Math.abs((await variance({}, 50)) / expected - 1)).toBeLessThan(tolerance);
  });

  test("follows its amplitude's field and the seed", async () => {
    const file = fileOf(mjs({ noiseVcont: "({ a }) => (a < 0 ? 1 : 0)" }));
    const [{ final }, other] = [await run(file, 1), await run(file, 1, { seed: 2 })];
    expect(final.map((v) => v !== 0)).toEqual(final.map((_, at) => at % 8 < 4));
    expect(other.final[0]).not.toBe(final[0]);
  });
});

test.each([
  [0.5, 0],
  [1, 0.35],
  [0.1, 2],
])("with gamma = %d and eta = %d, the scheme turns unstable at the step that is warned of", async (gamma, eta) => {
  const limit = criticalStep({ gamma, eta });
  const runWith = (dt) => run(fileOf(mjs({ n: 2, gamma, eta, dt, V0: 1 })), 1000);
  const [fine, below, above] = [await runWith(0.4 * limit), await runWith(0.99 * limit), await runWith(1.01 * limit)];
  expect(Math.abs(below.final[0])).toBeLessThan(1e-3);
  expect(Math.abs(above.final[0])).toBeGreaterThan(1e3);
  expect(fine.notes).toEqual([]);
  expect(below.notes).toEqual([expect.stringMatching(/too large.*overshoots/)]);
  expect(above.notes).toEqual([expect.stringMatching(/too large.*the scheme is unstable/)]);
});

test("no bit depends on threads, on how the steps are cut, or on resuming", async () => {
  const variants = [
    { n: 33, symmetricKernel: false, eta: 0.01 },
    { n: 40, symmetricKernel: true, eta: 0 },
  ];
  for (const changes of variants) {
    const file = fileOf(mjs({ ...LOPSIDED, ...changes, c: 18, noiseVcont: 0.01 }));
    const observed = { xobs: [3, 30], yobs: [32, 1], every: 3 };
    const { final, series } = await run(file, 400, observed);
    const cut = await run(file, [1, 9, "resume", 1, "resume", 6, 200, "resume", 183], { ...observed, threads: 3 });
    expect(cut.final).toEqual(final);
    expect(cut.series).toEqual(series);
    expect(series).toHaveLength(2 * 133);
  }
});
