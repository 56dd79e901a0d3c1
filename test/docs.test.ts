import { execFile } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { bin } from "./support/command.js";
import { readText, root, scratch } from "./support/folders.js";
import { need } from "./support/tools.js";

const pages = [
  "README.md",
  ...readdirSync(join(root, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

const blocksOf = (page: string, language: string) =>
  [...readText(root, page).matchAll(/^```(\w*)\n(.*?)^```/gms)]
    .filter((match) => match[1] === language)
    .map((match) => match[2]);

/** `--watch` needs a terminal, and has tests that give it one. Blocks marked `console` need a server or a cluster. */
const commandsOf = (page: string) =>
  blocksOf(page, "sh")
    .flatMap((block) => block.replaceAll("\\\n", "").split("\n"))
    .filter((line) => line.startsWith("brainsimulation") && !line.includes("--watch"));

const programsOf = (page: string) =>
  blocksOf(page, "js").filter((block) => /^import .* from "brainsimulation"/m.test(block));

/** An empty folder where the package is installed, as a user without a checkout has it. */
async function shellOfNewUser() {
  const cwd = scratch({ "bin/brainsimulation": `#!/bin/sh\nexec "${process.execPath}" "${bin}" "$@"\n` });
  chmodSync(join(cwd, "bin", "brainsimulation"), 0o755);
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(root, join(cwd, "node_modules", "brainsimulation"));
  const env = { ...process.env, PATH: join(cwd, "bin") + delimiter + process.env.PATH };
  const run = (line: string) => promisify(execFile)("sh", ["-c", line], { cwd, env });
  await run("brainsimulation samples");
  return { cwd, run };
}

test.for(pages.filter((page) => commandsOf(page).length + programsOf(page).length > 0))(
  "every command and program in %s runs as written",
  { timeout: 180_000 },
  async (page, context) => {
    need(context, "A POSIX shell", process.platform !== "win32");
    const { cwd, run } = await shellOfNewUser();
    for (const command of commandsOf(page)) await expect(run(command), command).resolves.toBeDefined();
    for (const program of programsOf(page)) {
      writeFileSync(join(cwd, "program.mjs"), program);
      await expect(run(`"${process.execPath}" program.mjs`), program).resolves.toBeDefined();
    }
  },
);

test("every link leads to a file and a heading, and the README lists every page", () => {
  const anchorsOf = (file: string) =>
    [...readText(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...readText(root, page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
      const file = path ? join(root, dirname(page), path) : join(root, page);
      return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
  expect(pages.slice(1).filter((page) => !readText(root, "README.md").includes(`(${page})`))).toEqual([]);
});
