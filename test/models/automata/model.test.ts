import { utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { simulate } from "../../../src/jobs/simulate.js";
import { automaton } from "../../../src/models/automata/model.js";
import { readText, root, scratch } from "../../support/folders.js";
import { fileWith, moduleWith, run, sample } from "./support.js";

const IDLE = 'node: { a: "uint8" }, input() {}, handle() {},';
const inTickOne = (code: string) =>
  moduleWith(`node: { a: "uint8" }, totals: ["sum"], record: ["a"], handle(op, world) { ${code} },
    input({ tick, schedule }) { if (tick === 0) schedule({ index: 203 }); }`);
const failure = (name: string, message: RegExp) => ({ name, message: expect.stringMatching(message) });

test("the manual's model is the sample, and its wave is a diamond of 4r nodes at distance r", async () => {
  expect(readText(root, "docs", "automata.md")).toContain(readText(sample("waves.mjs")));
  const result = await run(sample("waves.mjs"), {
    x: 41,
    y: 31,
    ticks: 40,
    record: true,
    set: { delay: 3, refractory: 7 },
  });
  const spikes = result.rows("ModelEngineRecord.csv");
  for (const [tick, column, row] of spikes) expect(tick).toBe(1 + 3 * (Math.abs(column - 20) + Math.abs(row - 15)));
  expect([spikes.length, result.metrics.spikes]).toEqual([1 + 2 * 13 * 14, 1 + 2 * 13 * 14]);
  expect(result.rows("totals.csv").slice(0, 5)).toEqual([
    [0, 0, 0],
    [1, 1, 1],
    [2, 1, 0],
    [3, 1, 0],
    [4, 5, 4],
  ]);
});

test("a run's stored settings repeat it, seed included, and another seed does not", async () => {
  const first = await run(sample("waves.mjs"), { ticks: 100, set: { reliability: 0.8, period: 7 } });
  const totals = async (settings) => (await run(sample("waves.mjs"), settings)).lines("totals.csv");
  expect(await totals(first.settings)).toEqual(first.lines("totals.csv"));
  expect(await totals({ ...first.settings, seed: 1 })).not.toEqual(await totals({ ...first.settings, seed: 2 }));
});

test("a control file gives the size, pace and record's name, and handlers can read all of it", async () => {
  const configuration = {
    Model: { ModelTicks: 250, ModelSize: 50, Dimensions: [8, 4], Own: 5 },
    Execution: { InitializerLocation: "./Init.so" },
    PostProcessing: { RecordLocation: "record/", RecordFile: "events.csv", ImageFile: "a.png" },
  };
  const folder = scratch({ "c.json": '{"Configuration": "m.json"}', "m.json": JSON.stringify(configuration) });
  const source = moduleWith(`${IDLE} record: ["width", "size", "own", "columns"],
    input({ width, size, configuration: { Model }, record }) { record(width, size, Model.Own, Model.Dimensions[0]); }`);
  const settings = { control: join(folder, "c"), ticks: 1, record: true };
  const result = await run(source, settings);
  expect(result.lines("events.csv")).toEqual(["0,8,50,5,8", "1,8,50,5,8"]);
  expect(result.inputs.map(({ path }) => path)).toEqual([source, join(folder, "c.json"), join(folder, "m.json")]);
  const located = await simulate({ model: "automaton", settings: { automaton: source, ...settings } });
  expect([located.folder, result.folder === located.folder]).toEqual([join(folder, "record"), false]);
  expect((await run(source, result.settings)).lines("events.csv")[0]).toBe("0,8,50,5,8");
  expect((await run(source, { ...settings, x: 20, set: { "Model.Own": 6 } })).lines("events.csv")[0]).toBe(
    "0,20,80,6,20",
  );
  expect((await automaton.prepare({ automaton: source, ...settings })).pace).toBe(250);
  expect((await automaton.prepare({ automaton: source })).pace).toBe(1000);
});

test("an edited module is loaded anew", async () => {
  const source = moduleWith(IDLE);
  await run(source, { ticks: 1 });
  writeFileSync(source, `export default { ${IDLE} totals: ["fresh"] };`);
  utimesSync(source, 1, 1);
  expect((await run(source, { ticks: 1 })).metrics).toEqual({ operations: 0, fresh: 0 });
});

test.each([
  ["world.schedule({ index: 10000 })", /cannot schedule index 10000: the nodes are 0 to 9999/],
  ["world.schedule({ index: -1 })", /cannot schedule index -1/],
  ["world.schedule({ index: 1.5 })", /cannot schedule index 1.5/],
  ["world.schedule(4)", /takes an operation with an index/],
  ["world.schedule(op, 0.5)", /a delay must be a whole number of at most 1,000,000 ticks, not 0.5/],
  ["world.schedule(op, 1000001)", /not 1000001/],
  ["world.record(1, 2)", /record got 2 cells, but the model names 1 column/],
  ["world.totals.sum.add(0.5)", /a total takes whole numbers/],
  ['throw "plain text"', /model.mjs: plain text/],
])("%s ends the run, naming the place", async (code, message) => {
  const error = await run(inTickOne(code), { ticks: 5 }).catch((thrown) => thrown);
  expect(error).toMatchObject(failure("RunError", message));
  expect(error.message).toMatch(/^In tick 1, at node 203 \(column 3, row 2\): .*model\.mjs/);
});

test("text in an operation's field ends the run, where it would be taken for 0", async () => {
  const input = 'input({ schedule }) { schedule({ index: 0, on: true }); schedule({ index: 1, kind: "spike" }); }';
  const source = moduleWith(`${IDLE} operation: { on: "uint8", kind: "uint8" }, ${input}`);
  await expect(run(source, { ticks: 1 })).rejects.toThrow(/line 2: .* only numbers, .* \{"index":1,"kind":"spike"\}/);
});

test("a failure in tick 0 ends the run like any other", async () => {
  const out = scratch();
  const source = moduleWith(`${IDLE} input() { null.x; }`);
  await expect(run(source, { ticks: 5, out })).rejects.toThrow(/^In tick 0, in the input hook: .*model.mjs, line 2/);
  expect(JSON.parse(readText(out, "run.json")).status).toBe("failed");
});

test.each([
  ['node: { a: "uint8" }, input() {}', {}, /"handle" is missing/],
  [`${IDLE} handler() {}`, {}, /has no "handler". Did you mean handle\?/],
  [`${IDLE} async handle() {}`, {}, /"handle" must be a function, and not an async one/],
  [`${IDLE} node: { a: "bool" }`, {}, /type of the field "a" must be "int8"/],
  [`${IDLE} node: {}`, {}, /at least one field/],
  [`${IDLE} operation: { index: "int32" }`, {}, /has an "index" already/],
  [`${IDLE} operation: { a: "int8" }, mergesDuplicates: true`, {}, /cannot be merged/],
  [`${IDLE} totals: ["operations"]`, {}, /counts "operations" itself/],
  [`${IDLE} parameters: { most: Infinity }`, {}, /as JSON could hold them/],
  [`${IDLE} check({ width }) { throw new Error(width + " is too wide."); }`, {}, /line 2: 100 is too wide/],
  [`${IDLE} parameters: { delay: 1 }`, { set: { dealy: 2 } }, /no parameter "dealy". Did you mean delay\?/],
  [`${IDLE} parameters: { delay: 1 }`, { set: { delay: "two" } }, /delay must be a number, not "two"/],
  [IDLE, { record: true }, /--record needs columns/],
  [IDLE, { wrap: true }, /--wrap is only for life/],
  [IDLE, { x: 40000, y: 40000 }, /the limit is 1,073,741,824 nodes/],
  [IDLE, { set: { Model: { ModelSize: 50 } } }, /too few for a grid of 100 x 100/],
  [IDLE, { set: { "Model.Dimensions": [5] } }, /must be \[width, height\]/],
  [IDLE, { set: { "Model.ModelTicks": 0 } }, /Model.ModelTicks must be above 0/],
  [IDLE, { set: { Configuration: "a.json" } }, /Give it to --control/],
  [`${IDLE} record: []`, { record: true, set: { "PostProcessing.RecordFile": "../a.csv" } }, /must be a file's name/],
  [`${IDLE} record: []`, { record: true, set: { "PostProcessing.RecordFile": "Run.json" } }, /needs for another file/],
])("{ %s } with %j is refused", async (body, settings, message) => {
  await expect(run(moduleWith(body), { ticks: 1, ...settings })).rejects.toMatchObject(failure("UsageError", message));
});

test("what is no model is refused with a hint", async () => {
  await expect(run("particle", {})).rejects.toThrow(/Did you mean particles\?/);
  await expect(run(sample("gun.rle"), {})).rejects.toThrow(/life --pattern/);
  await expect(run(sample("plasma.json"), {})).rejects.toThrow(/--control/);
  await expect(run(fileWith("a.mjs", "export const node = {};"), {})).rejects.toThrow(/default export/);
});
