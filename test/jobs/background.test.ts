import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { runInBackground } from "../../src/jobs/background.js";
import { readText, scratch } from "../support/folders.js";

test("a run goes on beside the caller, can be paused, and quits with its results", async () => {
  const out = scratch();
  const run = await runInBackground({ model: "automaton", settings: { automaton: "particles", out } });
  await vi.waitUntil(() => run.tick > 100, 30_000);
  run.controls.togglePause();
  await sleep(20);
  const pausedAt = run.tick;
  await sleep(50);
  const { quit, wait } = run;
  quit();
  expect(await wait()).toMatchObject({ status: "stopped", tick: pausedAt, checkpointTick: pausedAt });
  expect(readText(out, "totals.csv").trimEnd().split("\n")).toHaveLength(pausedAt + 2);
});

test("any model can be waited for", async () => {
  const run = await runInBackground({
    model: "grid",
    settings: { x: 30, y: 30, ticks: 50, xobs: 3, yobs: 3, out: scratch() },
  });
  expect(await run.wait()).toMatchObject({ status: "finished", tick: 50 });
  expect(run.tick).toBe(50);
});

test("bad settings reject at the start, and a later failure keeps until it is waited for", async () => {
  await expect(runInBackground({ model: "automaton", settings: { x: 0 } })).rejects.toMatchObject({
    name: "UsageError",
  });
  const model =
    'export default { node: { a: "int8" }, handle() {}, input({ tick }) { if (tick === 3) throw Error("late"); } };';
  const out = scratch({ "m.mjs": model });
  const run = await runInBackground({ model: "automaton", settings: { automaton: join(out, "m.mjs"), out } });
  await vi.waitUntil(() => readText(out, "run.json").includes('"failed"'), 30_000);
  await sleep(20);
  await expect(run.wait()).rejects.toThrow(/In tick 3.*late/);
});
