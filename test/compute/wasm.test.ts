import { cachedDataVersionTag } from "node:v8";
import fc from "fast-check";
import { expect, test } from "vitest";
import { allocateShared } from "../../src/compute/memory.js";
import { f64, f64x2, i32 } from "../../src/compute/wasm/instructions.js";
import { compile, defineFunction, forRange, instantiate } from "../../src/compute/wasm/module.js";
import { compileRelaxed, multiplyAdd } from "../../src/compute/wasm/relaxed.js";

const { buffer, wasm } = allocateShared(2 ** 20);
const run = (f: ReturnType<typeof defineFunction>) => instantiate<"f">(compile({ f }), wasm as WebAssembly.Memory).f;

test("constants and offsets of any size are encoded", () => {
  const property = fc.property(fc.integer(), fc.double(), fc.nat(2 ** 17 - 3), (whole, real, place) => {
    const origin = i32.const(0);
    run(
      defineFunction({}, () => [
        i32.store(origin, i32.const(whole), 8 * place),
        f64.store(origin, f64.const(real), 8 * place + 8),
      ]),
    )();
    expect(new Int32Array(buffer)[2 * place]).toBe(whole);
    expect(new Float64Array(buffer)[place + 1]).toBe(real);
  });
  fc.assert(property);
});

test("a loop covers its range, and an empty range not at all", () => {
  const values = new Float64Array(buffer, 0, 8);
  values.set([1, 2, 3, 4, 5, 6, 7, 8]);
  const scale = run(
    defineFunction({ from: "i32", to: "i32", by: "f64" }, ({ from, to, by }) => [
      forRange(from, to, 16, [f64x2.store(from, f64x2.mul(f64x2.load(from), f64x2.splat(by)))]),
    ]),
  );
  scale(16, 48, 10);
  scale(0, 0, 10);
  expect([...values]).toEqual([1, 2, 30, 40, 50, 60, 7, 8]);
});

test("a multiply-add by 1 has the bits of an addition, and compiling it leaves V8's flags as they were", () => {
  const flagsBefore = cachedDataVersionTag();
  const f = defineFunction({ a: "f64", b: "f64" }, ({ a, b }) => [
    f64x2.store(i32.const(0), multiplyAdd(f64x2.splat(a), f64x2.splat(f64.const(1)), f64x2.splat(b))),
  ]);
  const add = instantiate<"f">(compileRelaxed({ f }) as WebAssembly.Module, wasm as WebAssembly.Memory).f;
  expect(cachedDataVersionTag()).toBe(flagsBefore);

  const number = fc.oneof(fc.double(), fc.double({ min: -1e-307, max: 1e-307 }), fc.constantFrom(0, -0, 0.1, -0.1));
  const property = fc.property(number, number, (a, b) => {
    add(a, b);
    expect(new Float64Array(buffer)[0]).toBe(a + b);
  });
  fc.assert(property, { numRuns: 2000 });
});
