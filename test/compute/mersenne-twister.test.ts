import { expect, test } from "vitest";
import { MersenneTwister } from "../../src/compute/mersenne-twister.js";

test("the 10,000th output from the default seed is the one that the C++ standard requires", () => {
  const random = new MersenneTwister(5489);
  expect(Array.from({ length: 10_000 }, () => random.next()).at(-1)).toBe(4123659995);
});

test("seeds count modulo 2³²", () => {
  expect(new MersenneTwister(1).next()).toBe(1791095845);
  expect(new MersenneTwister(2 ** 32 + 1).next()).toBe(1791095845);
});
