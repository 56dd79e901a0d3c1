// Bundles src/ into dist/: the command line, the library, each *.worker.ts and each *.browser.ts.
// Node's bundles are CommonJS because its loader starts about 25 ms sooner than that of ES modules.
import { readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const sources = readdirSync(join(root, "src"), { recursive: true });

/** @param {string} ending */
const entriesEndingIn = (ending) =>
  sources
    .filter((file) => file.endsWith(ending))
    .map((file) => ({ in: join("src", file), out: basename(file, ".ts") }));

const common = { absWorkingDir: root, outdir: "dist", bundle: true, logLevel: "warning" };

rmSync(join(root, "dist"), { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    entryPoints: [
      { in: "src/cli/main.ts", out: "cli" },
      { in: "src/index.ts", out: "index" },
      ...entriesEndingIn(".worker.ts"),
    ],
    platform: "node",
    target: "node20",
    format: "cjs",
    packages: "external",
    outExtension: { ".js": ".cjs" },
    define: { "import.meta.dirname": "__dirname" },
  }),
  build({ ...common, entryPoints: entriesEndingIn(".browser.ts"), target: "es2022", format: "iife", minify: true }),
]);
