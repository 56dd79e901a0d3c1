import fc from "fast-check";
import { expect, test } from "vitest";
import { allocateShared } from "../../../src/compute/memory.js";
import { FACTOR_NAMES, type Factors } from "../../../src/models/grid/factors.js";
import { planLayout } from "../../../src/models/grid/layout.js";
import { createPlainKernel } from "../../../src/models/grid/plain-kernel.js";
import { compileSimdKernel, createSimdKernel } from "../../../src/models/grid/simd-kernel.js";
import { firstDifference } from "./oracle.js";

const SIDE = 14;
const layout = planLayout({ width: SIDE, height: SIDE }, false);
const { buffer, wasm } = allocateShared(layout.bytes);
const values = new Float64Array(buffer, 0, layout.bytes / 8);

const span = fc.tuple(fc.nat(SIDE), fc.nat(SIDE)).map((ends) => ends.toSorted((a, b) => a - b));
const fraction = fc.noBias(fc.integer({ min: -999, max: 999 })).map((n) => n / 777);
const factors = fc.dictionary(fc.constantFrom(...FACTOR_NAMES), fraction);
const contents = fc.array(fraction, { minLength: 97, maxLength: 97 });
const scale = fc.constantFrom(1, 1e-308, 1e-320, 0);

test.each(["x64", "arm64"])("the kernel for %s updates any rectangle as the plain one, and no more", (arch) => {
  const property = fc.property(span, span, fc.nat(1), factors, contents, scale, (xs, ys, old, given, pattern, size) => {
    const all = Object.fromEntries(FACTOR_NAMES.map((name) => [name, given[name] ?? 1])) as Factors;
    for (let i = 0; i < values.length; i++) values[i] = size * pattern[i % pattern.length];
    values.set(Object.values(all), layout.factors);
    const expected = values.slice();

    createPlainKernel(expected.buffer, layout, all).tick(old, xs[0], xs[1], ys[0], ys[1]);
    const kernel = createSimdKernel(compileSimdKernel(layout, all, arch), wasm as WebAssembly.Memory, layout);
    kernel.tick(old, xs[0], xs[1], ys[0], ys[1]);
    expect(firstDifference(values, expected)).toBe(-1);
  });
  fc.assert(property, { numRuns: 200 });
});
