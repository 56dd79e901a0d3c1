/** Sine inputs. Frequencies are in Hz and a tick lasts `tickMs`. */

import { UsageError } from "../../base/errors.js";
import { significant } from "../../base/numbers.js";
import { listed } from "../../base/words.js";

// biome-ignore lint/suspicious/noApproximativeNumericConstant: the results depend on these very digits
const SHORT_PI = 3.14159265;

export interface SineStyle {
  readonly tickMs: number;
  /** True sines, in place of the C program's. */
  readonly exact: boolean;
}

/** The order of the products is the C program's, and decides the last bit. */
export function sineSample(hz: number, tick: number, { tickMs, exact }: SineStyle): number {
  return Math.sin(((exact ? Math.PI : SHORT_PI) * hz * 2 * tickMs * tick) / 1000);
}

/** The C program computes one period, cut to whole ticks, and repeats it. */
export function periodTicks(hz: number, { tickMs, exact }: SineStyle): number {
  return exact ? Infinity : Math.trunc(1000 / (hz * tickMs));
}

export function checkWholeHertz(flag: string, hz: number, { exact }: SineStyle): void {
  if (exact || Number.isInteger(hz)) return;
  throw new UsageError(`${flag} ${hz} is not a whole number of Hz. Add --exactfreqs for fractional ones.`);
}

export function checkFrequency(hz: number, style: SineStyle): void {
  checkWholeHertz("--freqs", hz, style);
  const highest = 1000 / style.tickMs;
  if (hz <= highest) return;
  throw new UsageError(
    `--freqs ${hz} has a period shorter than a tick. Use at most ${highest} Hz, or a smaller --tickms.`,
  );
}

/** Warnings about sines that will not be what their frequency suggests. */
export function sineNotes(frequencies: readonly number[], style: SineStyle): string[] {
  const distinct = [...new Set(frequencies)];
  const realHz = (hz: number): number => (style.exact ? hz : 1000 / (periodTicks(hz, style) * style.tickMs));
  const isTooFast = (hz: number): boolean => realHz(hz) >= 500 / style.tickMs;
  const tooFast = distinct.filter(isTooFast).map((hz) => `${hz} Hz`);
  const bent = distinct
    .filter((hz) => !isTooFast(hz) && realHz(hz) > 1.02 * hz)
    .map((hz) => `${hz} Hz into ${significant(realHz(hz), 4)} Hz`);
  const notes: string[] = [];
  if (tooFast.length > 0) {
    notes.push(
      `Warning: a period of 2 ticks or fewer is too short to carry a sine (${some(tooFast)}). Lower --tickms.`,
    );
  }
  if (bent.length > 0)
    notes.push(`Warning: cutting periods to whole ticks turns ${some(bent)}. --exactfreqs avoids that.`);
  return notes;
}

function some(items: readonly string[]): string {
  return listed(
    items.length > 4 ? [...items.slice(0, 2), ...items.slice(-1), `${items.length - 3} more`] : items,
    "and",
  );
}
