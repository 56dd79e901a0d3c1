/** Rules of birth and survival on a square grid, as Golly and LifeWiki spell them. */
import { UsageError } from "../base/errors.js";
import { quoted } from "./input-file.js";

export interface LifeRule {
  /** Bit n is set if n live neighbours give birth. */
  readonly birth: number;
  /** Bit n is set if a cell survives with n live neighbours. */
  readonly survival: number;
  /** From a suffix: `:T96,64` is a torus, and `:P96,64` a plane with dead edges. */
  readonly grid?: { readonly width: number; readonly height: number; readonly wrap: boolean };
}

export const CONWAY: LifeRule = { birth: 0b1000, survival: 0b1100 };

const SPELLINGS = [
  /^b(?<birth>[0-8]*)[/_]?s(?<survival>[0-8]*)$/,
  /^s(?<survival>[0-8]*)[/_]?b(?<birth>[0-8]*)$/,
  // Without letters, survival comes first.
  /^(?<survival>[0-8]*)\/(?<birth>[0-8]*)$/,
];

/** `label` starts the message of a refusal. */
export function parseRule(text: string, label: string): LifeRule {
  const refuse = (reason: string): never => {
    throw new UsageError(`${label} ${quoted(text)} ${reason}`);
  };
  const [, counts = "", suffix] = /^([^:]*)(?::(.*))?$/.exec(text.replace(/\s/g, "").toLowerCase()) ?? [];
  const spelt = counts === "life" ? "b3/s23" : counts;
  const digits =
    SPELLINGS.map((spelling) => spelling.exec(spelt)?.groups).find(Boolean) ??
    refuse("is not supported. Only rules of two states that count all 8 neighbours are, such as B3/S23 or 23/3.");
  const rule = { birth: maskOf(digits.birth), survival: maskOf(digits.survival) };
  if (rule.birth & 1) refuse("has B0, which gives birth in empty space. A sparse engine cannot run it.");
  if (suffix === undefined) return rule;

  const [, shape, width, height = width] =
    /^([tp])([1-9]\d*)(?:,([1-9]\d*))?$/.exec(suffix) ??
    refuse("names a grid that is not supported. Only a torus (:T96,64) and a bounded plane (:P96,64) are.");
  return { ...rule, grid: { width: Number(width), height: Number(height), wrap: shape === "t" } };
}

/** `B3/S23`, without any grid. */
export function formatRule({ birth, survival }: LifeRule): string {
  const digitsOf = (mask: number): string => [..."012345678"].filter((_, count) => (mask >> count) & 1).join("");
  return `B${digitsOf(birth)}/S${digitsOf(survival)}`;
}

function maskOf(digits: string): number {
  return [...digits].reduce((mask, digit) => mask | (1 << Number(digit)), 0);
}
