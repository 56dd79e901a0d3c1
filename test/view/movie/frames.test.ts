import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { Plan } from "../../../src/models/simulation.js";
import { chooseScale } from "../../../src/view/movie/scale.js";
import { scheduleFrames } from "../../../src/view/movie/schedule.js";
import { packFrame, withSpool } from "../../../src/view/movie/spool.js";
import { shrink } from "../../../src/view/plot/peaks.js";
import { scratch } from "../../support/folders.js";

const row = (values: number[]) =>
  shrink({ width: values.length, height: 1, valueAt: (x) => values[x] }, { width: 1000, height: 1 });
const frame = (values: number[]) => ({ ...row(values), tick: 0, readValues: () => Float64Array.from(values) });
const plan = (ticks: number) => ({ ticks, clock: { unit: ["tick", "ticks"] } }) as unknown as Plan;

test("a movie has 100 to 200 frames, all of which a shorter or an endless run would have kept", () => {
  fc.assert(
    fc.property(fc.integer({ min: 200 }), fc.integer({ min: 1 }), (ticks, other) => {
      const stride = scheduleFrames(plan(ticks))(0);
      expect(Math.abs(ticks / stride - 150)).toBeLessThanOrEqual(50);
      const earlier = Math.min(ticks, other);
      expect(stride % scheduleFrames(plan(earlier))(0)).toBe(0);
      expect(stride % scheduleFrames(plan(Infinity))(earlier)).toBe(0);
      expect(scheduleFrames(plan(Infinity))(ticks)).toBe(stride);
    }),
  );
});

test.each([1e-300, 1, 1.7e308])("the spool keeps values of size %d to 16 bits, and NaN", async (size) => {
  const shares = [-1, 0.3, Number.NaN, 1, 0];
  const spool = Buffer.concat([packFrame(0, row([4, 4])), packFrame(8, row(shares.map((share) => share * size)))]);
  await withSpool(join(scratch({ spool }), "spool"), async ([constant, varied]) => {
    expect([...constant.readValues()]).toEqual([4, 4]);
    expect(varied).toMatchObject({ tick: 8, width: 5, height: 1, range: [-size, size] });
    const expected = shares.map((share) => (Number.isNaN(share) ? share : expect.closeTo(share, 4)));
    expect(Array.from(varied.readValues(), (value) => value / size)).toEqual(expected);
  });
});

test("a damaged spool is an error, not a wrong movie", async () => {
  const good = packFrame(0, row([1, 2, 3]));
  const flipped = good.map((byte, i) => (i === good.length - 6 ? ~byte : byte));
  for (const spool of [good.subarray(0, -1), flipped, new Uint8Array(99)]) {
    const reading = withSpool(join(scratch({ spool }), "spool"), async ([first]) => void first.readValues());
    await expect(reading).rejects.toThrow(/damaged/);
  }
});

test("the scale covers all frames, unless a kick would leave the rest blank, which it then says", () => {
  const waves = Array.from({ length: 20 }, () => frame([-1, 0, 0, 0, 1]));
  expect(chooseScale([frame([0, 1.5]), ...waves])).toEqual({ scale: { map: "blue-red", least: -1.5, most: 1.5 } });
  expect(chooseScale([frame([0, 100]), ...waves])).toEqual({
    scale: { map: "blue-red", least: -1, most: 1 },
    remark: expect.stringContaining("from −1 to 100"),
  });
});

test("a rare event on a silent sheet keeps its scale", () => {
  const silence = Array.from({ length: 50 }, () => frame([0, 0]));
  expect(chooseScale([...silence, frame([0, 3]), frame([Number.NaN])]).scale).toMatchObject({ least: 0, most: 3 });
});
