import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { brainsimulation } from "../support/command.js";
import { readText, root, scratch } from "../support/folders.js";

const PLUGIN = "export function initialize() {}\nexport const createSensor = () => () => [];";
const USING_IT = "--set Execution.InitializerLocation=MODULE --set Execution.InputStreamer=MODULE";

test.each([
  ["field MODULE --set n=16", readText(root, "testinput", "field", "breather.mjs")],
  ["automaton MODULE -x 8 -y 8", readText(root, "testinput", "automata", "waves.mjs")],
  [`spiking run layer ${USING_IT}`, PLUGIN],
])("resume of %s refuses a change in a file that the module imports through another", (command, source) => {
  const cwd = scratch({
    "module.mjs": `import "./near.mjs";\n${source}`,
    "near.mjs": 'export * from "./far.mjs";',
    "far.mjs": "export const gain = 1;",
  });
  const args = command.split(" ").map((word) => word.replace("MODULE", join(cwd, "module.mjs")));
  expect(brainsimulation([...args, "--ticks", 4, "--checkpoint", 2, "--out", "run"], { cwd }).status).toBe(0);
  expect(brainsimulation("resume run --ticks 2", { cwd }).status).toBe(0);

  writeFileSync(join(cwd, "far.mjs"), "export const gain = 2;");
  const refusal = { status: 2, stderr: expect.stringContaining("far.mjs has changed") };
  expect(brainsimulation("resume run --ticks 2", { cwd })).toMatchObject(refusal);
});
