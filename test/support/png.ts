import { PNG } from "pngjs";

/** A PNG whose pixels have these sums of red, green and blue. */
export function pngWithSums({ width, height, sums }: { width: number; height: number; sums: number[] }) {
  const png = new PNG({ width, height });
  const channel = (sum: number, i: number) => Math.min(255, Math.max(0, sum - 255 * i));
  png.data.set(sums.flatMap((sum) => [channel(sum, 0), channel(sum, 1), channel(sum, 2), 255]));
  return PNG.sync.write(png);
}
