import { expect, onTestFinished, test, vi } from "vitest";
import { createProgressObserver } from "../../src/cli/progress.js";
import { Controls } from "../../src/run/controls.js";
import { brainsimulation } from "../support/command.js";
import { readText, scratch } from "../support/folders.js";
import { runInTerminal } from "../support/terminal.js";

const GRID = "-x 20 -y 20 --freqs 10 --freqx 5 --freqy 5";
const LONGER_THAN_THE_BARS_DELAY = `${GRID} --ticks 90 --pace 10000`;

test("on a narrow terminal the bar shows the time left, and it is gone at the end", async (context) => {
  // 180,000 ticks of 100 ms are five hours.
  const terminal = runInTerminal(context, `${GRID} --ticks 180000 --pace 100000`, { cwd: scratch(), width: 60 });
  const [, hours] = await terminal.waitFor(/░+ 0% \| \d+ of 180000 ticks \| ([\d.]+) h left/);
  expect(Number(hours)).toBeGreaterThan(2.5);
  expect(Number(hours)).toBeLessThan(10);
  process.kill(terminal.pid(), "SIGINT");
  expect(await terminal.ended()).toBe(130);
  expect(terminal.history()).toMatch(/^earlier output\nTotal time/);
});

test("a pipe gets no bar", () => {
  const { status, stdout, stderr } = brainsimulation(LONGER_THAN_THE_BARS_DELAY, { cwd: scratch() });
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/^Total time = \S+ seconds\n$/);
});

test.for(["--quiet", "2>errors"])("with %s a terminal gets no bar", async (more, context) => {
  const cwd = scratch({ errors: "" });
  const terminal = runInTerminal(context, `${LONGER_THAN_THE_BARS_DELAY} ${more}`, { cwd });
  const seen = new Set<string>();
  await terminal.until(() => expect([...seen.add(terminal.screen())].join()).toContain("exit code 0"));
  expect([...seen].join() + readText(cwd, "errors")).not.toMatch(/[█░]|left/);
});

test("a pause does not count towards the time left", () => {
  vi.useFakeTimers();
  const written = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const { isTTY } = process.stderr;
  process.stderr.isTTY = true;
  onTestFinished(() => {
    process.stderr.isTTY = isTTY;
    written.mockRestore();
    vi.useRealTimers();
  });
  const run = {
    plan: { ticks: 60, clock: { unit: ["tick", "ticks"] } },
    simulation: { tick: 0 },
    controls: new Controls(),
  };
  const observer = createProgressObserver();
  const lookAfter = (seconds: number, ticks: number) => {
    vi.advanceTimersByTime(1000 * seconds);
    run.simulation.tick += ticks;
    observer.look?.(run as never, {});
  };
  observer.start?.(run as never);
  run.controls.togglePause();
  lookAfter(600, 0);
  run.controls.togglePause();
  lookAfter(10, 10);
  observer.close?.();
  expect(written.mock.calls.join()).toContain("10 of 60 ticks | 50 s left");
});
