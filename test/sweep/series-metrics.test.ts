import fc from "fast-check";
import { expect, test } from "vitest";
import { measure } from "../../src/sweep/series-metrics.js";

test("a sine of any size has its frequency, its amplitude as the peak, and an RMS of that over √2", () => {
  fc.assert(
    fc.property(fc.integer({ min: 10, max: 400 }), fc.integer({ min: -200, max: 300 }), (cycles, exponent) => {
      const amplitude = 10 ** exponent;
      // Whole cycles in one second, sampled twice a millisecond.
      const series = new Float64Array(2000).map((_, i) => -amplitude * Math.cos((2 * Math.PI * cycles * i) / 2000));
      const { rms, peak, hz } = measure(series, 0.5);
      expect(peak).toBe(amplitude);
      expect(rms / amplitude).toBeCloseTo(Math.SQRT1_2, 10);
      // Bins are about 1 Hz apart, and the parabola through them is good to 2% of one.
      expect(Math.abs(hz - cycles)).toBeLessThan(0.02);
    }),
    { numRuns: 30 },
  );
});

test("a constant series has no frequency, and an empty one nothing", () => {
  expect(measure(Float64Array.of(-2, -2, -2), 1)).toEqual({ rms: 2, peak: 2, hz: Number.NaN });
  expect(Object.values(measure(new Float64Array(), 1))).toEqual([Number.NaN, Number.NaN, Number.NaN]);
});
