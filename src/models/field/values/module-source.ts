/**
 * The text of a values.mjs, and how `--set` changes it. A definition is replaced where it stands, so that whatever
 * is computed from it follows, and no line moves:
 *
 *     export const c = 2 * base;    becomes    export const c = 10, c$replaced = 2 * base;
 */
import { createRequire, isBuiltin } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { readInputFile } from "../../../formats/input-file.js";
import { importedName, RELATIVE_NAME, type Token, tokenize } from "../../../formats/javascript-tokens.js";
import type { Overrides } from "./values-file.js";

interface Definition {
  /** `const`, `let` or `var`. */
  readonly keyword: Token;
  readonly name: Token;
  /** Under this very name. */
  readonly isExported: boolean;
}

type Edit = readonly [token: Token, replacement: string];

/** The changed module exports under this name what its replaced variables hold once it has run. */
export const REPLACED = "$replaced";

export class ModuleSource {
  /** The variables of the top level, by name. */
  readonly definitions: ReadonlyMap<string, Definition>;
  /** Where each function declaration of the top level starts, by name. */
  private readonly functions: ReadonlyMap<string, number>;
  private readonly text: string;
  private readonly tokens: readonly Token[];
  private readonly url: string;

  constructor(private readonly file: string) {
    this.text = readInputFile(file).toString();
    this.tokens = tokenize(this.text);
    this.url = pathToFileURL(file).href;
    this.definitions = new Map(findDefinitions(this.tokens).map((each) => [each.name.text, each]));
    this.functions = new Map(findFunctions(this.tokens));
  }

  declares(name: string): boolean {
    return this.definitions.has(name) || this.functions.has(name);
  }

  /** Only then do the names in its text mean those of the top level, and not a closure's or another file's. */
  isWrittenAtTopLevel(formula: { readonly name: string }): boolean {
    const variable = this.definitions.get(formula.name);
    const start = variable ? this.tokens[this.tokens.indexOf(variable.name) + 2]?.at : this.functions.get(formula.name);
    return start !== undefined && this.text.startsWith(String(formula), start);
  }

  /** A `data:` address of the changed module. Such a module has no folder, so all that depends on one is filled in. */
  addressWith(overrides: Overrides): string {
    const edits = [...this.replacements(overrides), ...this.anchors()].sort(([a], [b]) => b.at - a.at);
    let text = this.text;
    for (const [{ at, text: old }, replacement] of edits) {
      text = text.slice(0, at) + replacement + text.slice(at + old.length);
    }
    const replaced = Object.keys(overrides).filter((name) => this.definitions.has(name));
    text += `\nexport const ${REPLACED} = { ${replaced.join(", ")} };\n//# sourceURL=${this.url}`;
    return `data:text/javascript;base64,${Buffer.from(text).toString("base64")}`;
  }

  private *replacements(overrides: Overrides): Iterable<Edit> {
    for (const { keyword, name } of this.definitions.values()) {
      if (!Object.hasOwn(overrides, name.text)) continue;
      yield [keyword, `${keyword.text} ${name.text} = ${overrides[name.text]},`];
      yield [name, `${name.text}$replaced`];
    }
  }

  private *anchors(): Iterable<Edit> {
    const meta = JSON.stringify({ url: this.url, filename: this.file, dirname: dirname(this.file) });
    for (const [i, token] of this.tokens.entries()) {
      if (token.text.startsWith("import.meta")) yield [token, `(${meta})${token.text.slice("import.meta".length)}`];
      const name = importedName(this.tokens, i, ["from", "import", "import("]);
      if (name !== undefined) yield [token, JSON.stringify(this.locate(name))];
    }
  }

  private locate(name: string): string {
    if (isBuiltin(name)) return name;
    if (RELATIVE_NAME.test(name) || /^(\/|\w+:)/.test(name)) return new URL(name, this.url).href;
    return pathToFileURL(createRequire(this.file).resolve(name)).href;
  }
}

function* withDepths(tokens: readonly Token[]): Iterable<[i: number, token: Token, depth: number]> {
  let depth = 0;
  for (const [i, token] of tokens.entries()) {
    if (/^[([{]$/.test(token.text)) depth++;
    else if (/^[)\]}]$/.test(token.text)) depth--;
    else yield [i, token, depth];
  }
}

/** After an operator, `function` starts an expression, as in `(gain) => function rate(v) { ... }`. */
function* findFunctions(tokens: readonly Token[]): Iterable<[name: string, at: number]> {
  for (const [i, { text, at }, depth] of withDepths(tokens)) {
    const isOperand = tokens[i - 1]?.kind === "sign" && !/^[;)\]}]$/.test(tokens[i - 1].text);
    if (depth === 0 && text === "function" && !isOperand) yield [tokens[i + 1]?.text, at];
  }
}

function findDefinitions(tokens: readonly Token[]): Definition[] {
  const found: Definition[] = [];
  let keyword: Token | undefined;
  let [isExported, isLeftOfEquals] = [false, false];
  for (const [i, token, depth] of withDepths(tokens)) {
    const { text, kind } = token;
    if (depth === 0 && /^(const|let|var)$/.test(text)) {
      [keyword, isExported, isLeftOfEquals] = [token, tokens[i - 1]?.text === "export", true];
    } else if (depth === 0 && /^(;|import|export)$/.test(text)) keyword = undefined;
    else if (depth === 0 && /^[=,]$/.test(text)) isLeftOfEquals = text === ",";
    else if (keyword && isLeftOfEquals && kind === "name") {
      const isBound = /^(const|let|var|[[{,:])$/.test(tokens[i - 1].text) && tokens[i + 1]?.text !== ":";
      if (isBound) found.push({ keyword, name: token, isExported });
      // A new statement, after a `let count` that has no semicolon.
      else if (depth === 0) keyword = undefined;
    }
  }
  return found;
}
