import { expect, test } from "vitest";
import { startGrid } from "./oracle.js";

test.each([
  ["too short for any worker", 200, 100, 4, 1],
  ["small and brief, so a core is left to the compiler", 200, 5000, 2, 1],
  ["small and brief, on more cores", 200, 5000, 4, 3],
  ["small and long", 200, 50_000, 2, 2],
  ["large and brief", 2000, 30, 2, 2],
])("left to itself, a run that is %s picks its threads", async (_, side, ticks, cores, expected) => {
  const corners = { startlevels: [1, 1], startx: [0, side - 1], starty: [0, side - 1] };
  const settings = { x: side, y: side, ticks, final: true, ...corners };
  const simulation = await startGrid(settings, { threads: cores, threadsRequested: false });
  await simulation.close();
  expect(simulation.threads).toBe(expected);
});
