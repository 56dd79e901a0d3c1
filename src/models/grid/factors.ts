/** The seven factors of the update rule, under the names that the C program gave them. */
import { UsageError } from "../../base/errors.js";
import type { JsonObject } from "../../base/json.js";
import { readNumber } from "../../base/settings.js";
import { listed, suggestion } from "../../base/words.js";

export const FACTOR_NAMES = [
  "D_NEIGHBORFACTOR",
  "ID_NEIGHBORFACTOR",
  "ENERGY_FACTOR",
  "ENERGY_WEIGHT",
  "DELTA_FACTOR",
  "SLOPE_FACTOR",
  "SLOPE_WEIGHT",
] as const;

export type FactorName = (typeof FACTOR_NAMES)[number];
export type Factors = Readonly<Record<FactorName, number>>;

/** Those not given are 1. */
export function readFactors(given: JsonObject = {}, otherNames: readonly string[] = []): Factors {
  const unknown = Object.keys(given).find((name) => !FACTOR_NAMES.includes(name as FactorName));
  if (unknown !== undefined) {
    const hint =
      suggestion(unknown, [...FACTOR_NAMES, ...otherNames]) || ` The factors are ${listed(FACTOR_NAMES, "and")}.`;
    throw new UsageError(`The grid has no factor or setting "${unknown}".${hint}`);
  }
  const read = (name: FactorName): number => (name in given ? readNumber(given[name], name) : 1);
  return Object.fromEntries(FACTOR_NAMES.map((name) => [name, read(name)])) as Factors;
}
