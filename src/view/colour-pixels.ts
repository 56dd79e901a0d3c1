import { type ColourScale, colourLevel, colourTable } from "./colour-maps.js";

/** Red, green, blue and opacity of each value. NaN stays transparent. */
export function colourPixels(values: Float64Array, scale: ColourScale): Uint8ClampedArray<ArrayBuffer> {
  const table = colourTable(scale.map);
  const pixels = new Uint8ClampedArray(4 * values.length);
  for (let i = 0; i < values.length; i++) {
    const level = colourLevel(scale, values[i]);
    if (level < 0) continue;
    for (let channel = 0; channel < 3; channel++) pixels[4 * i + channel] = table[3 * level + channel];
    pixels[4 * i + 3] = 255;
  }
  return pixels;
}
