import fc from "fast-check";
import { expect, test } from "vitest";
import { readFactors } from "../../../src/models/grid/factors.js";
import { growthRate } from "../../../src/models/grid/stability.js";
import { advanceTo, energiesOf, startGrid } from "./oracle.js";

// Not square, so that swapped axes fail.
const [width, height] = [31, 18];

function startingAs(level: (x: number, y: number) => number) {
  const startx = Array.from({ length: width * height }, (_, i) => i % width);
  const starty = startx.map((_, i) => Math.floor(i / width));
  return { x: width, y: height, startx, starty, startlevels: startx.map((x, i) => level(x, starty[i])), final: true };
}

/** The wave number and shape of mode m along n nodes. */
const MODES = {
  zero: (m: number, n: number) => ({ k: (m * Math.PI) / (n + 1), at: (k: number, i: number) => Math.sin(k * (i + 1)) }),
  periodic: (m: number, n: number) => ({
    k: (2 * m * Math.PI) / n,
    at: (k: number, i: number) => Math.cos(k * i + 0.4),
  }),
  reflect: (m: number, n: number) => ({ k: (m * Math.PI) / n, at: (k: number, i: number) => Math.cos(k * (i + 0.5)) }),
};
const boundaries = ["zero", "periodic", "reflect"] as const;

test.each(boundaries)(
  "a standing wave between %s edges rings as the dispersion relation predicts",
  async (boundary) => {
    const [across, down, ticks, delta] = [MODES[boundary](3, width), MODES[boundary](2, height), 400, 0.8];
    const mode = (x: number, y: number) => across.at(across.k, x) * down.at(down.k, y);
    const [cx, cy] = [Math.cos(across.k), Math.cos(down.k)];
    const omega = Math.acos(1 + (delta * ((cx + cy) / 2 + cx * cy - 2)) / 2);
    const simulation = await startGrid({ ...startingAs(mode), ticks, boundary, set: { DELTA_FACTOR: delta } });
    await advanceTo(simulation, ticks);
    // Slopes trail energies by half a tick. The formula is exact on the grid, so only rounding remains.
    const amplitude = Math.cos(omega * (ticks + 0.5)) / Math.cos(omega / 2);
    const errors = energiesOf(simulation).map(
      (energy, i) => energy - amplitude * mode(i % width, Math.floor(i / width)),
    );
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-11);
  },
);

test("the predicted growth is the growth of a run", async () => {
  const hundredths = (min: number, max: number) => fc.integer({ min, max }).map((n) => n / 100);
  const sets = fc.record({
    DELTA_FACTOR: hundredths(50, 140),
    SLOPE_FACTOR: hundredths(90, 105),
    ID_NEIGHBORFACTOR: hundredths(50, 120),
  });
  const property = fc.asyncProperty(sets, fc.constantFrom(...boundaries), async (set, boundary) => {
    const ticks = 400;
    const simulation = await startGrid({
      ...startingAs((x, y) => 0.1 + Math.sin(x * x + 7 * y ** 3)),
      ticks: 2 * ticks,
      boundary,
      set,
    });
    const size = async (tick: number) => {
      await advanceTo(simulation, tick);
      return Math.hypot(...energiesOf(simulation));
    };
    const [first, second] = [await size(ticks), await size(2 * ticks)];
    // Slower modes have not quite died out, and the size of a ringing wave swings: a factor of 7 is allowed for both.
    const measured = (second / first) ** (1 / ticks);
    expect(Math.abs(Math.log(measured / growthRate(readFactors(set), { width, height }, boundary)))).toBeLessThan(
      2 / ticks,
    );
  });
  await fc.assert(property, { numRuns: 30 });
});

/** With these factors a node forgets everything each tick, and so shows its input alone. */
const forgetful = { x: 2, y: 1, xobs: [1], yobs: [0], set: { ENERGY_WEIGHT: 0, SLOPE_WEIGHT: 0 } };

test("an exact sine keeps a fractional frequency, at any tick length", async () => {
  const settings = {
    ...forgetful,
    ticks: 3000,
    tickms: 0.5,
    exactfreqs: true,
    freqs: [173.25],
    freqx: [1],
    freqy: [0],
  };
  const series = await advanceTo(await startGrid(settings), 3000);
  for (const t of [0, 1, 12, 2999]) expect(series[t]).toBeCloseTo(Math.sin(2 * Math.PI * 173.25 * t * 0.0005), 11);
});

test("a cut sine of 173 Hz repeats every 5 ticks", async () => {
  const series = await advanceTo(
    await startGrid({ ...forgetful, ticks: 10, freqs: [173], freqx: [1], freqy: [0] }),
    10,
  );
  expect(series.subarray(5)).toEqual(series.subarray(0, 5));
  expect(series[1]).toBeCloseTo(Math.sin(2 * Math.PI * 0.173), 8);
});
