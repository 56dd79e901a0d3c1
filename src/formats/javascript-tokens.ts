/**
 * Just enough of JavaScript's syntax to find names in a user's module. It does not know nested templates or every
 * regular expression, so whoever uses it must be safe when it fails to find something.
 */

export interface Token {
  readonly text: string;
  /** Where it starts in the source. */
  readonly at: number;
  /** A name includes its members: `Math.exp`. */
  readonly kind: "name" | "number" | "string" | "sign";
}

const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//;
const STRING = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[\s\S]|[^`\\])*`/;
/** Counted as a string. It is known only after a sign, where a slash cannot divide. */
const PATTERN = /(?<=[(,=:[!&|?>] *)\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//;
const NUMBER = /\.?\d[\d_.]*(?:[eE][+-]?\d+)?/;
const NAME = /[\p{ID_Start}_$][\p{ID_Continue}$]*(?:\.[\p{ID_Start}_$][\p{ID_Continue}$]*)*/u;
/** Any other `=` is, or ends, an assignment. */
const SIGN = /=>|[=!]==?|<<|>>>?|[<>]=|\+\+|--|\S/;

const KINDS = ["string", "number", "name", "sign"] as const;
const TOKEN = new RegExp(
  `${COMMENT.source}|(${STRING.source}|${PATTERN.source})|(${NUMBER.source})|(${NAME.source})|(${SIGN.source})`,
  "gu",
);

/** Without the comments. */
export function tokenize(source: string): Token[] {
  return [...source.matchAll(TOKEN)].flatMap(({ 0: text, index: at, ...groups }) => {
    const kind = KINDS.find((_, i) => groups[i + 1] !== undefined);
    return kind ? [{ text, at, kind }] : [];
  });
}

export const RELATIVE_NAME = /^\.\.?\//;

/** The text of token `i` without its quotes, if it is a string that follows one of `openers`, such as `import(`. */
export function importedName(tokens: readonly Token[], i: number, openers: readonly string[]): string | undefined {
  const [second, first, { text }] = [tokens[i - 2]?.text, tokens[i - 1]?.text, tokens[i]];
  const isImported = /^["']/.test(text) && (openers.includes(first) || openers.includes(second + first));
  return isImported ? text.slice(1, -1) : undefined;
}
