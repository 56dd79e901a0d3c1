/** Writes the discrete Fourier transform of a few values, X_k = sum of x_j exp(-2 pi i jk / n), as straight-line code. */
import { type Block, type Complex, constant, minus, minusI, plus, plusI, scaled, times } from "./complex.js";

/** `values` must be kept in `block`. */
export function butterfly(block: Block, values: readonly Complex[]): readonly Complex[] {
  if (values.length === 1) return values;
  return values.length % 2 === 0 ? evenButterfly(block, values) : oddButterfly(block, values);
}

/** Joins the transforms of the values at even and at odd places. */
function evenButterfly(block: Block, values: readonly Complex[]): Complex[] {
  const n = values.length;
  const everyOther = (first: number): Complex[] => values.filter((_, j) => j % 2 === first);
  const [even, odd] = [butterfly(block, everyOther(0)), butterfly(block, everyOther(1))];
  const pairs = even.map((value, k) => {
    if (4 * k === n) return [minusI(value, odd[k]), plusI(value, odd[k])];
    const angle = (-2 * Math.PI * k) / n;
    const root = { re: constant(Math.cos(angle)), im: constant(Math.sin(angle)) };
    const turned = k === 0 ? odd[k] : block.keep(times(odd[k], root));
    return [plus(value, turned), minus(value, turned)];
  });
  return [0, 1].flatMap((half) => pairs.map((pair) => block.keep(pair[half])));
}

/** The plain sum. Places j and n - j share their cosines and sines, as do X_k and X_(n - k). */
function oddButterfly(block: Block, values: readonly Complex[]): Complex[] {
  const n = values.length;
  const places = Array.from({ length: (n - 1) / 2 }, (_, i) => i + 1);
  const sums = places.map((j) => block.keep(plus(values[j], values[n - j])));
  const differences = places.map((j) => block.keep(minus(values[j], values[n - j])));
  const results = [block.keep(sums.reduce(plus, values[0]))];
  for (const k of places) {
    const angles = places.map((j) => (2 * Math.PI * ((j * k) % n)) / n);
    const cosines = block.keep(
      sums.map((sum, i) => scaled(sum, constant(Math.cos(angles[i])))).reduce(plus, values[0]),
    );
    const sines = block.keep(differences.map((each, i) => scaled(each, constant(Math.sin(angles[i])))).reduce(plus));
    results[k] = block.keep(minusI(cosines, sines));
    results[n - k] = block.keep(plusI(cosines, sines));
  }
  return results;
}
