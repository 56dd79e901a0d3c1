import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { need } from "../../support/tools.js";
import { fileWith, run, sample } from "./support.js";

const populations = (result) => result.rows("population.csv").map(([, population]) => population);

/** Live cells by index after the run's last generation, from the start and the record of changes. */
function replay(result, start: number[]) {
  const alive = new Set(start);
  for (const [, , index, state] of result.rows("ModelEngineRecord.csv")) state ? alive.add(index) : alive.delete(index);
  return [...alive].sort((a, b) => a - b);
}

function denseStep(cells: boolean[][], birth: number[], survival: number[], wrap: boolean) {
  const [height, width] = [cells.length, cells[0].length];
  const at = (x, y) => Number((wrap ? cells[(y + height) % height][(x + width) % width] : cells[y]?.[x]) ?? false);
  return cells.map((row, y) =>
    row.map((alive, x) => {
      const block = [-1, 0, 1].flatMap((dy) => [-1, 0, 1].map((dx) => at(x + dx, y + dy)));
      return (alive ? survival : birth).includes(block.reduce((sum, cell) => sum + cell) - at(x, y));
    }),
  );
}

test("any rule on any grid, down to one cell, agrees with a sweep over every cell", async () => {
  const side = fc.integer({ min: 1, max: 14 });
  const exactly = (item, length) => fc.array(item, { minLength: length, maxLength: length });
  const grids = fc.tuple(side, side).chain(([width, height]) => exactly(exactly(fc.boolean(), width), height));
  const [births, survivals] = [1, 0].map((least) => fc.subarray([0, 1, 2, 3, 4, 5, 6, 7, 8].slice(least)));
  await fc.assert(
    fc.asyncProperty(grids, births, survivals, fc.boolean(), async (cells, birth, survival, wrap) => {
      const pattern = fileWith(
        "p.cells",
        cells.map((row) => row.map((alive) => (alive ? "O" : ".")).join("")).join("\n"),
      );
      const rule = `B${birth.join("")}/S${survival.join("")}`;
      const result = await run("life", {
        pattern,
        rule,
        wrap,
        x: cells[0].length,
        y: cells.length,
        ticks: 8,
        record: true,
      });
      const history = [cells];
      while (history.length <= 8) history.push(denseStep(history.at(-1), birth, survival, wrap));
      const live = history.map((grid) => grid.flat().flatMap((alive, index) => (alive ? [index] : [])));
      expect(populations(result)).toEqual(live.map(({ length }) => length));
      expect(replay(result, live[0])).toEqual(live[8]);
    }),
    { numRuns: 60 },
  );
});

test("a glider is centred, moves one cell diagonally in four generations, and does the same work on any grid", async () => {
  const pattern = sample("glider.cells");
  const glider = (left, top) => [1, 22, 40, 41, 42].map((offset) => top * 20 + left + offset);
  const result = await run("life", { pattern, x: 20, y: 11, ticks: 4, record: true });
  expect(replay(result, glider(8, 4))).toEqual(glider(9, 5));
  expect(new Set(result.rows("ModelEngineRecord.csv").map(([tick]) => tick))).toEqual(new Set([1, 2, 3, 4]));
  const large = await run("life", { pattern, x: 4000, y: 4000, ticks: 4 });
  expect(large.metrics).toEqual(result.metrics);
  expect([large.threads, large.files]).toEqual([1, ["population.csv"]]);
});

test("without a pattern, it starts as ModelEngine does", async () => {
  const at = (column, row) => (50 + row) * 100 + 50 + column;
  const blinkers = [-1, 0, 1].flatMap((step) => [at(step, -10), at(step - 15, -5)]);
  // It flies up and to the right.
  const glider = (steps) => [at(-1, 0), at(0, 0), at(1, 0), at(1, 1), at(0, 2)].map((index) => index - 99 * steps);
  const result = await run("life", { ticks: 4, record: true });
  expect(replay(result, [...blinkers, ...glider(0)])).toEqual([...blinkers, ...glider(1)].sort((a, b) => a - b));
});

test("a rule's suffix gives the grid, and flags rank over it", async () => {
  const pattern = fileWith("p.rle", "x = 3, y = 3, rule = B3/S23:T8,6\nbo$2bo$3o!");
  const torus = await run("life", { pattern, ticks: 100 });
  expect(torus.settings).toMatchObject({ x: 8, y: 6, wrap: true, rule: "B3/S23" });
  expect(populations(torus)).toEqual(Array(101).fill(5));
  const changed = await run("life", { pattern, ticks: 1, x: 30, rule: "23/36" });
  expect(changed.settings).toMatchObject({ x: 30, y: 6, wrap: true, rule: "B36/S23" });
  expect(changed.notes).toEqual(["The rule names a grid of 8 x 6, but this run's is 30 x 6."]);
});

test("a soup on a torus has Golly's populations, on 1 and on 3 threads", async (context) => {
  need(context, "bgolly", !spawnSync("bgolly").error);
  const cells = fc.sample(fc.constantFrom("b", "b", "o"), 300 * 200).join("");
  const pattern = fileWith(
    "soup.rle",
    `x = 300, y = 200, rule = B3/S23:T300,200\n${cells.match(/.{300}/g).join("$\n")}!\n`,
  );
  const { stdout } = spawnSync("bgolly", ["-m", "100", "-i", "1", pattern], { encoding: "utf8" });
  const expected = stdout.match(/(?<=^\d+: )[\d,]+/gm).map((count) => Number(count.replace(",", "")));
  for (const threads of [1, 3])
    expect(populations(await run("life", { pattern, ticks: 100, threads }))).toEqual(expected);
});

test.each([
  [{ pattern: sample("gun.rle"), x: 20 }, /takes 36 x 9 cells, and the grid is 20 x 100. Use -x 36 -y 100 or more/],
  [{ y: 19 }, /built-in pattern takes 32 x 20/],
  [{ rule: "B03/S23" }, /--rule "B03\/S23" has B0/],
  [{ set: { rule: "B3/S2" } }, /Use --rule, not --set/],
])("%j is refused", async (settings, message) => {
  await expect(run("life", { ticks: 1, ...settings })).rejects.toMatchObject({
    name: "UsageError",
    message: expect.stringMatching(message),
  });
});
