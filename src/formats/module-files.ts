/** The files that make up a user's module, so that a change in any of them is noticed. */
import { realpathSync, statSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { attempt } from "../base/errors.js";
import { readInputFile } from "./input-file.js";
import { importedName, RELATIVE_NAME, tokenize } from "./javascript-tokens.js";

/** What `require` tries, in its order. */
const ENDINGS = ["", ".js", ".json", "/index.js"];

/** The module, then all that it imports by relative paths, directly or not. Packages are left out. */
export function moduleFiles(entry: string): string[] {
  const files = new Set([entry]);
  for (const file of files) for (const imported of importsOf(file)) files.add(imported);
  return [...files];
}

/** An `import()` that never runs may name a file that is not there. */
function importsOf(file: string): string[] {
  if (/\.(json|node)$/.test(file)) return [];
  const tokens = tokenize(readInputFile(file).toString());
  return tokens.flatMap((_, i) => {
    const name = importedName(tokens, i, ["from", "import", "import(", "require("]);
    if (name === undefined || !RELATIVE_NAME.test(name)) return [];
    const path = fileURLToPath(new URL(name, pathToFileURL(realpathSync(file))));
    return ENDINGS.map((ending) => path + ending).find((each) => attempt(() => statSync(each).isFile())) ?? [];
  });
}
