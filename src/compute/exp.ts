/**
 * e^x within 2 units in the last place, for inner loops. `Math.exp` is a call out of compiled code, which takes more
 * than twice as long as this when it is inlined.
 *
 *     x = k ln 2 / 256 + r,    e^x = 2^(k >> 8) * 2^((k & 255) / 256) * e^r,    |r| <= ln 2 / 512
 */

function createExp(): (x: number) => number {
  const wholePowers = Float64Array.from({ length: 2048 }, (_, i) => Number(1n << BigInt(Math.abs(i - 1024))));
  for (let i = 0; i < 1024; i++) wholePowers[i] = 1 / wholePowers[i];
  const fractionalPowers = Float64Array.from({ length: 256 }, (_, i) => 2 ** (i / 256));
  // In two parts, the first so short that its product with k is exact.
  const [ln2High, ln2Low] = [0.6931471803691238, 1.9082149292705877e-10];
  // Adding and subtracting this rounds to a whole number.
  const shift = 1.5 * 2 ** 52;

  return (x) => {
    if (!(Math.abs(x) < 700)) return Math.exp(x);
    const k = x * (256 / Math.LN2) + shift - shift;
    const r = x - k * (ln2High / 256) - k * (ln2Low / 256);
    const power = fractionalPowers[k & 255] * wholePowers[(k >> 8) + 1024];
    return power + power * (r + r * r * (1 / 2 + r * (1 / 6) + r * r * (1 / 24)));
  };
}

/** Its tables are in a closure because the bundler makes a module's constants variables, which V8 cannot fold. */
export const exp: (x: number) => number = createExp();
