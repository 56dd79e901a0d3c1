import fc from "fast-check";
import { expect, test } from "vitest";
import { peakIndices, shrink } from "../../../src/view/plot/peaks.js";

test("thinning keeps each bucket's ends, extremes and gap, in order", () => {
  const values = fc.array(fc.oneof({ weight: 9, arbitrary: fc.integer() }, fc.constant(Number.NaN)), { size: "+1" });
  fc.assert(
    fc.property(values, fc.integer({ min: 1, max: 30 }), (y, length) => {
      const kept = peakIndices(y, (index) => Math.floor(index / length));
      expect(kept).toEqual([...new Set(kept)].sort((a, b) => a - b));
      const outline = (bucket: number[]) => {
        const numbers = bucket.filter(Number.isFinite);
        return [bucket[0], bucket.at(-1), Math.min(...numbers), Math.max(...numbers), bucket.includes(Number.NaN)];
      };
      for (let first = 0; first < y.length; first += length) {
        const bucket = kept.filter((index) => index >= first && index < first + length).map((index) => y[index]);
        expect(bucket.length).toBeLessThanOrEqual(5);
        expect(outline(bucket)).toEqual(outline(y.slice(first, first + length)));
      }
    }),
  );
});

test("one cell that stands out survives shrinking, with its sign and in its place", () => {
  const side = fc.integer({ min: 1, max: 90 });
  fc.assert(
    fc.property(side, side, fc.nat(), fc.constantFrom(-5, 5), (width, height, place, peak) => {
      const [x, y] = [place % width, Math.floor(place / width) % height];
      const valueAt = (i: number, j: number) => (i === x && j === y ? peak : 1);
      const small = shrink({ width, height, valueAt }, { width: 13, height: 7 });
      const at = small.values.indexOf(peak);
      expect(small.values.filter((value) => value !== 1)).toEqual(Float64Array.of(peak));
      expect(at % small.width).toBe(Math.floor(((x + 0.5) * small.width) / width));
      expect(Math.floor(at / small.width)).toBe(Math.floor(((y + 0.5) * small.height) / height));
    }),
  );
});

test("the peak of values that are all negative, such as potentials, is the highest", () => {
  const row = [-70, -52, Number.NaN, Number.NaN];
  const { values, range } = shrink({ width: 4, height: 1, valueAt: (x) => row[x] }, { width: 2, height: 2 });
  expect([...values]).toEqual([-52, Number.NaN]);
  expect(range).toEqual([-70, -52]);
});

test("a limit on reads makes the cost independent of the sheet's size", () => {
  let reads = 0;
  shrink({ width: 1e6, height: 1e6, valueAt: () => reads++ }, { width: 10, height: 10 }, 4);
  expect(reads).toBe(40 * 40);
});
