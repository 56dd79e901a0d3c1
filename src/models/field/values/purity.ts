/**
 * Tells from a function's text whether it is a plain formula. Such a one can be skipped in a replay and, if all that
 * it reads is constant, be copied to other threads. In doubt the answer is no, which costs only time.
 */
import { exp } from "../../../compute/exp.js";
import { type Token, tokenize } from "../../../formats/javascript-tokens.js";

const KEYWORDS = /^(function|return|const|let|if|else|true|false|Infinity|NaN)$/;

/** Fills `to` with the rates of `count` potentials, from `first` on. */
export type RateLoop = (potential: Float64Array, first: number, count: number, to: Float64Array) => void;

/** False only if it assigns to nothing but its own new variables, and calls nothing but `Math`. */
export function mayKeepState(formula: object): boolean {
  const source = String(formula);
  const tokens = tokenize(source);
  const textAt = (i: number): string => tokens[i]?.text ?? "";
  const isCall = (i: number): boolean =>
    /^[)\].]$/.test(textAt(i - 1)) ||
    (tokens[i - 1]?.kind === "name" && !isBuiltIn(tokens[i - 1]) && textAt(i - 2) !== "function");
  const hasEffect = ({ text, kind }: Token, i: number): boolean =>
    kind === "string" ||
    /^(\+\+|--|new|delete|of)$/.test(text) ||
    (text === "=" && !/^(const|let)$/.test(textAt(i - 2))) ||
    (text === "(" && isCall(i));
  return source.includes("[native code]") || tokens.some(hasEffect);
}

/** Source that gives the same function anywhere, or undefined. */
export function portableSource(formula: object, constants: ReadonlyMap<string, number | boolean>): string | undefined {
  if (mayKeepState(formula)) return undefined;
  const tokens = tokenize(String(formula));
  const own = ownNames(tokens);
  const outer = tokens.filter((token) => token.kind === "name" && !isBuiltIn(token) && !own.includes(token.text));
  if (outer.some(({ text }) => !constants.has(text)) || tokens.some(({ text }) => text === ".")) return undefined;
  const definitions = [...constants].map(([name, value]) => `const ${name} = ${Object.is(value, -0) ? "-0" : value};`);
  return `(() => { ${definitions.join(" ")} return (${formula}); })()`;
}

/** Makes each text new: V8 would share the code of equal ones, and could then fold none of their constants. */
let compiled = 0;

/** The loop is compiled with the formula, so that the formula is inlined however many others this thread has run. */
export function compileRate(source: string): RateLoop {
  const body = `"use strict";
    const rate = ${source.replaceAll(/\bMath\.exp\b/g, "Math$exp")};
    return (potential, first, count, to) => {
      for (let i = 0, at = first | 0, end = count | 0; i < end; i++, at++) to[i] = rate(potential[at]);
    }; // ${++compiled}`;
  return new Function("Math$exp", body)(exp);
}

/** Its parameters, and the variables of its outermost block. One of an inner block could hide one of the module. */
function ownNames(tokens: readonly Token[]): string[] {
  const bodyStart = tokens.findIndex(({ text }) => text === "=>" || text === "{");
  let depth = 0;
  const own = tokens.filter(({ text }, i) => {
    depth += Number(text === "{") - Number(text === "}");
    return i < bodyStart || (depth === 1 && /^(const|let)$/.test(tokens[i - 1].text));
  });
  return own.map(({ text }) => text);
}

function isBuiltIn({ text }: Token): boolean {
  return KEYWORDS.test(text) || (/^Math\.\w+$/.test(text) && text !== "Math.random");
}
