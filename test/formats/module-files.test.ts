import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { moduleFiles } from "../../src/formats/module-files.js";
import { scratch } from "../support/folders.js";

test("a module's files are those that it imports by relative paths, at any depth and in any syntax", () => {
  const folder = scratch({
    "model.mjs": `
      import { readFileSync } from "node:fs";
      import thing from "a-package";
      import { rate } from './lib/my rates.mjs';
      import "./effects.cjs";
      // import "./commented.mjs";
      const text = "./mentioned.mjs";
      const later = () => [import("./lazy.mjs"), import("./missing.mjs")];`,
    "lib/my rates.mjs": 'export * from "../cycle.mjs";',
    "cycle.mjs": 'import "./model.mjs";',
    "effects.cjs": 'require("./table"); require("./lib");',
    "table.json": '["from", "./mentioned.mjs"]',
    "lib/index.js": "",
    "lazy.mjs": "",
    "commented.mjs": "",
    "mentioned.mjs": "",
  });
  expect(moduleFiles(join(folder, "model.mjs")).map((file) => relative(folder, file))).toEqual(
    ["model.mjs", "lib/my rates.mjs", "effects.cjs", "lazy.mjs", "cycle.mjs", "table.json", "lib/index.js"].map(
      (name) => join(name),
    ),
  );
});

test("the imports of a linked module start from where it really is, as they do for Node", () => {
  const folder = scratch({ "real/model.mjs": 'import "./rule.mjs";', "real/rule.mjs": "", "rule.mjs": "" });
  symlinkSync(join(folder, "real", "model.mjs"), join(folder, "link.mjs"));
  expect(moduleFiles(join(folder, "link.mjs"))).toEqual([join(folder, "link.mjs"), join(folder, "real", "rule.mjs")]);
});
