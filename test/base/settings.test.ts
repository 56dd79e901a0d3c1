import { resolve } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { assignments, checkSettings, choice, list, path, real, toggle, whole } from "../../src/base/settings.js";

const help = "";
const table = {
  ticks: whole({ help, min: 1, alias: "steps" }),
  levels: list(real({ help })),
  final: toggle({ help }),
  edge: choice(["zero", "reflect"], { help }),
  model: path({ help, builtins: ["life"], positional: true }),
  set: assignments({ help }),
};

test("a number and its text are the same setting, and checking twice changes nothing", () => {
  const property = fc.property(
    fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0)),
    (levels) => {
      const checked = checkSettings(table, { levels: levels.map(String) });
      expect(checked).toEqual({ levels });
      expect(checkSettings(table, checked)).toEqual(checked);
    },
  );
  fc.assert(property);
});

test("aliases, single values for lists, paths and assignments are resolved", () => {
  const given = { steps: "1e3", levels: 2, model: "a.mjs", set: ["a=.5", "b=[1,2]", "c=x=y", "a=2"] };
  const expected = { ticks: 1000, levels: [2], model: resolve("study", "a.mjs"), set: { a: 2, b: [1, 2], c: "x=y" } };
  expect(checkSettings(table, given, "study")).toEqual(expected);
  expect(checkSettings(table, { model: "life" })).toEqual({ model: "life" });
});

test.each([
  [{ ticks: "0x10" }, '--ticks must be a whole number, not "0x10".'],
  [{ ticks: "" }, '--ticks must be a whole number, not "".'],
  [{ ticks: 1.5 }, "--ticks must be a whole number, not 1.5."],
  [{ steps: 0 }, "--steps must be at least 1, not 0."],
  [{ ticks: 1, steps: 1 }, "--ticks and --steps are one setting"],
  [{ levels: ["1,5"] }, '--levels must be a number, not "1,5".'],
  [{ levels: [Number.NaN] }, "--levels must be a number, not NaN."],
  [{ final: "yes" }, "--final must be true or false"],
  [{ edge: "wrap" }, "--edge must be zero or reflect"],
  [{ model: 3 }, "MODEL must be a path"],
  [{ set: ["a"] }, "--set must be NAME=VALUE"],
  [{ tick: 1 }, "Did you mean ticks?"],
  [{ constructor: 1 }, 'There is no setting "constructor"'],
])("%j is refused", (given, message) => {
  expect(() => checkSettings(table, given)).toThrow(message);
});
