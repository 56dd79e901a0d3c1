import { expect, test } from "vitest";
import { exp } from "../../src/compute/exp.js";
import { uniformSequence } from "../../src/compute/random.js";

test.each([1e-3, 1, 40, 745])("exp agrees with Math.exp up to +-%d", (reach) => {
  const random = uniformSequence(1, 0, 0);
  let worst = 0;
  for (let i = 0; i < 20_000; i++) {
    const x = reach * (2 * random() - 1);
    if (exp(x) !== Math.exp(x)) worst = Math.max(worst, Math.abs(exp(x) / Math.exp(x) - 1));
  }
  expect(worst).toBeLessThanOrEqual(2 * Number.EPSILON);
});

test("exp keeps the special values", () => {
  expect([0, Infinity, -Infinity, Number.NaN, 710, -750].map(exp)).toEqual([1, Infinity, 0, Number.NaN, Infinity, 0]);
});
