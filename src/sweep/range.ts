/** `start:stop:step`, counted in exact decimals: each value is the number that typing its digits would give. */
import { UsageError } from "../base/errors.js";
import { parseDecimal } from "../base/numbers.js";

export interface Range {
  readonly length: number;
  at(index: number): number;
}

/** No double has a digit beyond this place. */
const LOWEST_PLACE = -1100;

export function looksLikeRange(text: string): boolean {
  const parts = text.split(":");
  return parts.length > 1 && parts.every((part) => parseDecimal(part.trim()) !== undefined);
}

/** `stop` is the last value if a step lands on it. */
export function parseRange(text: string): Range {
  const parts = text.split(":").map((part) => decimalOf(part.trim()));
  if (parts.length !== 3) throw new UsageError(`The range ${text} must be start:stop:step, such as 0:1:0.25.`);
  const place = Math.min(...parts.map((part) => part.place));
  if (place < LOWEST_PLACE) throw new UsageError(`The range ${text} has more decimals than a number can hold.`);
  const [start, stop, step] = parts.map((part) => part.digits * 10n ** BigInt(part.place - place));

  if (step === 0n) throw new UsageError(`The range ${text} has a step of 0. Write start:stop:step.`);
  const steps = (stop - start) / step;
  if (steps <= 0n && start !== stop) {
    const fault = (stop - start) * step < 0n ? "steps away from its stop" : "passes its stop in the first step";
    throw new UsageError(`The range ${text} ${fault}. The order is start:stop:step.`);
  }
  return { length: Number(steps) + 1, at: (index) => Number(`${start + BigInt(index) * step}e${place}`) };
}

/** The number is `digits * 10 ** place`. */
function decimalOf(text: string): { digits: bigint; place: number } {
  const [mantissa, exponent = "0"] = text.toLowerCase().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const digits = BigInt(whole + fraction);
  return { digits, place: digits === 0n ? 0 : Number(exponent) - fraction.length };
}
