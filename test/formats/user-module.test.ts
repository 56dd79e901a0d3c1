import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { root, scratch } from "../support/folders.js";

// In a process of its own, since the test runner would load the modules with its own loader.
const PROGRAM = `
import { describeUserError, importUserModule } from "./src/formats/user-module.ts";
const outcomes = [];
for (const [file, variant] of JSON.parse(process.argv[2])) {
  outcomes.push(await importUserModule(file, variant ?? undefined).then(
    ({ run }) => { try { return run(); } catch (error) { return describeUserError(file, error); } },
    (error) => error.name + ": " + error.message,
  ));
}
console.log(JSON.stringify(outcomes));`;

test("a user's module is loaded once a variant, and its faults are given with their line", () => {
  const folder = scratch({
    "my #1 é.mjs": "let calls = 0;\nexport const run = () => ++calls;",
    "syntax.mjs": "// fine\nexport const run = (;",
    "loading.mjs": "\n\nthrow new Error('early');",
    "loading.cjs": "\nthrow new Error('early');",
    "running.mjs": "export function run() {\n  throw new Error('late');\n}",
    "wide.mjs": Buffer.from("\ufeffexport const run = 1;", "utf16le"),
  });
  const cases = [
    ["my #1 é.mjs", null, /^1$/],
    ["my #1 é.mjs", null, /^2$/],
    ["my #1 é.mjs", "again", /^1$/],
    ["syntax.mjs", null, /^UsageError: .*syntax.mjs, line 2: /],
    ["loading.mjs", null, /^UsageError: .*loading.mjs, line 3: early$/],
    ["loading.cjs", null, /^UsageError: .*loading.cjs, line 2: early$/],
    ["running.mjs", "a:1", /running.mjs, line 2: late$/],
    ["wide.mjs", null, /^UsageError: .*Save it as UTF-8/],
    ["none.mjs", null, /^UsageError: .*no such file/],
    [".", null, /^UsageError: .*it is a folder/],
  ] as const;
  const loader = join(folder, "loader.mjs");
  const stdin = { contents: PROGRAM, resolveDir: root };
  buildSync({ stdin, outfile: loader, bundle: true, platform: "node", format: "esm" });
  const files = JSON.stringify(cases.map(([name, variant]) => [join(folder, name), variant]));
  const outcomes = JSON.parse(execFileSync(process.execPath, [loader, files], { encoding: "utf8" }));
  expect(outcomes.map(String)).toEqual(cases.map(([, , outcome]) => expect.stringMatching(outcome)));
});
