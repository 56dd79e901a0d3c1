/**
 * Expands a BMP's RLE8 or RLE4 stream, on which bmp-js misplaces rows and half-bytes. The stream is pairs of bytes:
 * a count and the value to repeat, or 0 and an escape. An escape above 2 is the count of literal pixels that follow.
 */

const [END_OF_ROW, END_OF_PICTURE, JUMP] = [0, 1, 2];

/** Gives the rows of an uncompressed 8-bit BMP. Skipped pixels are refused: viewers disagree on their colour. */
export function expandRuns(
  stream: Uint8Array,
  { width, height, bits }: { width: number; height: number; bits: number },
  refuse: (reason: string) => never,
): Uint8Array {
  const stride = 4 * Math.ceil(width / 4);
  const rows = new Uint8Array(stride * height);
  let [at, x, y] = [0, 0, 0];

  const next = (): number => (at < stream.length ? stream[at++] : refuse("is cut short"));
  const put = (byte: number, nth: number): void => {
    // Some programs encode a row's padding too.
    if (x >= width + 8) refuse("has a compressed row that is longer than the picture is wide");
    if (x < width) rows[y * stride + x] = bits === 8 ? byte : nth % 2 ? byte & 15 : byte >> 4;
    x++;
  };

  while (y < height - 1 || x < width) {
    const [count, value] = [next(), next()];
    if (count > 0) {
      for (let nth = 0; nth < count; nth++) put(value, nth);
    } else if (value === END_OF_ROW && x >= width) {
      [x, y] = [0, y + 1];
    } else if (value === END_OF_ROW || value === END_OF_PICTURE || value === JUMP) {
      refuse("is a compressed BMP that leaves some pixels without a colour");
    } else {
      for (let nth = 0, byte = 0; nth < value; nth++) {
        if (bits === 8 || nth % 2 === 0) byte = next();
        put(byte, nth);
      }
      at += at % 2;
    }
  }
  return rows;
}
