import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Controls } from "../../src/run/controls.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function runDueTicks(controls: Controls) {
  const ticks = controls.ticksDue();
  controls.countTicks(ticks);
  return ticks;
}

test("the pace moves by tens, from ten seconds a tick to full speed and back", () => {
  const controls = new Controls(50_000);
  const paces = (change: "faster" | "slower", count: number) =>
    Array.from({ length: count }, () => {
      controls[change]();
      return controls.pace;
    });
  expect(paces("faster", 5)).toEqual([5000, 500, 100, undefined, undefined]);
  expect(controls.ticksDue()).toBe(Infinity);
  expect(paces("slower", 7)).toEqual([100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e7]);
});

test("slowing down never speeds up a run that is slower than the keys reach", () => {
  const controls = new Controls(6e7);
  controls.slower();
  expect(controls.pace).toBe(6e7);
});

test("however unevenly a run is served, its ticks keep to the clock", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 50 }), fc.array(fc.nat(300)), (periodMs, waits) => {
      const controls = new Controls(1000 * periodMs);
      let [ticks, elapsed] = [runDueTicks(controls), 0];
      for (const wait of waits) {
        vi.advanceTimersByTime(wait);
        elapsed += wait;
        ticks += runDueTicks(controls);
        expect(ticks).toBe(1 + Math.floor(elapsed / periodMs));
        expect(controls.millisecondsUntilDue()).toBe(ticks * periodMs - elapsed);
      }
    }),
  );
});

test("each step runs one tick, and leaves the run paused", () => {
  const controls = new Controls();
  for (let i = 0; i < 3; i++) controls.step();
  controls.countTicks(1);
  expect([runDueTicks(controls), runDueTicks(controls), controls.paused]).toEqual([2, 0, true]);
});

test("steps that going on has overtaken are not run at the next pause", () => {
  const controls = new Controls();
  controls.step();
  controls.togglePause();
  controls.ticksDue();
  controls.togglePause();
  expect(controls.ticksDue()).toBe(0);
});

test.for([
  ["a pause", (controls: Controls) => [controls.togglePause(), controls.ticksDue(), controls.togglePause()]],
  ["a new pace", (controls: Controls) => controls.faster()],
  ["a delay that is forgotten", (controls: Controls) => controls.forgetDelay()],
] as const)("the run does not catch up after %s", ([, change]) => {
  const controls = new Controls(10_000);
  runDueTicks(controls);
  vi.advanceTimersByTime(60_000);
  change(controls);
  expect(runDueTicks(controls)).toBe(1);
});
