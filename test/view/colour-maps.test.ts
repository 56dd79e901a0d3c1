import fc from "fast-check";
import { expect, test } from "vitest";
import { COLOUR_MAP_NAMES, colourLevel, colourScale, colourTable, isDiverging } from "../../src/view/colour-maps.js";

test.each(COLOUR_MAP_NAMES)("%s grows lighter towards its high end, or from both ends to its middle", (map) => {
  const table = colourTable(map);
  const lightness = (level: number) =>
    0.21 * table[3 * level] + 0.72 * table[3 * level + 1] + 0.07 * table[3 * level + 2];
  expect(table).toHaveLength(768);
  for (let level = 0; level < 248; level += 8) {
    const rises = !isDiverging(map) || level < 128;
    expect(lightness(level + 8) > lightness(level)).toBe(rises);
  }
});

test("signed values get a diverging map centred on zero, and others their own range", () => {
  expect(colourScale(-1, 4)).toEqual({ map: "blue-red", least: -4, most: 4 });
  expect(colourScale(2, 4)).toEqual({ map: "viridis", least: 2, most: 4 });
  expect(colourScale(-70, -50)).toEqual({ map: "viridis", least: -70, most: -50 });
  expect(colourScale(2, 4, "purple-orange")).toEqual({ map: "purple-orange", least: -4, most: 4 });
});

test("any two numbers give a usable scale, on which levels keep the values' order", () => {
  const value = fc.double({ noNaN: true });
  fc.assert(
    fc.property(fc.double(), fc.double(), value, value, (least, most, a, b) => {
      const scale = colourScale(least, most);
      expect([colourLevel(scale, scale.least), colourLevel(scale, scale.most)]).toEqual([0, 255]);
      expect(colourLevel(scale, Math.min(a, b))).toBeLessThanOrEqual(colourLevel(scale, Math.max(a, b)));
      expect(colourLevel(scale, Number.NaN)).toBe(-1);
    }),
    { numRuns: 1000 },
  );
});
