/** Spike rasters, row 0 at the bottom. Marks are counted into pixels, so millions cost no more to draw than a few. */
import { clamp } from "../../base/numbers.js";
import type { RasterFigure } from "../../models/figure.js";
import { type Axis, cellAxis, linearAxis } from "./axis.js";
import { drawChart, excuse, PLOT_SIZE } from "./chart.js";
import { legend, seriesColours } from "./keys.js";
import { bitmap, type Drawing } from "./svg.js";

const { width: WIDTH, height: HEIGHT } = PLOT_SIZE;
const TALLEST_MARK = 40;
/** With more marks than this, each is one pixel, and darkness shows how many fell there. */
const CROWD = 40_000;
const FAINTEST = 0.2;

export function drawRaster(figure: RasterFigure): Drawing {
  const { xRange, rows, rowLabels, groups } = figure;
  const x = linearAxis(xRange, { count: 10 });
  const y = cellAxis(rows, rowLabels ? 26 : 10, rowLabels);
  const marks = groups.reduce((sum, group) => sum + group.x.length, 0);
  const key = legend(groups.map(({ label }) => label));
  const crowded = marks > CROWD;
  const remark = crowded ? "The stronger its colour, the more marks a pixel holds." : undefined;
  return drawChart({ ...figure, size: PLOT_SIZE, x, y, key, remark }, (area) => {
    if (marks === 0) return [excuse(area, "No events")];
    return [bitmap(area, WIDTH, HEIGHT, shade(countMarks(figure, x, y, crowded), crowded))];
  });
}

/** For each pixel, the sums of its marks' red, green and blue, and their count. */
function countMarks({ rows, groups }: RasterFigure, x: Axis, y: Axis, crowded: boolean): Float32Array {
  const sums = new Float32Array(4 * WIDTH * HEIGHT);
  const markWidth = crowded ? 1 : 2;
  const markHeight = clamp(Math.floor((0.8 * HEIGHT) / rows), markWidth, TALLEST_MARK);
  const colours = seriesColours(groups.length);
  groups.forEach((group, index) => {
    const [red, green, blue] = Buffer.from(colours[index].slice(1), "hex");
    for (let i = 0; i < group.x.length; i++) {
      const across = x.place(group.x[i]);
      const up = y.place(group.row[i]);
      if (!(across >= 0 && across <= 1 && up >= 0 && up <= 1)) continue;
      const left = Math.min(Math.floor(across * WIDTH), WIDTH - markWidth);
      const top = clamp(Math.round((1 - up) * HEIGHT - markHeight / 2), 0, HEIGHT - markHeight);
      for (let row = top; row < top + markHeight; row++) {
        for (let at = 4 * (row * WIDTH + left), end = at + 4 * markWidth; at < end; at += 4) {
          sums[at] += red;
          sums[at + 1] += green;
          sums[at + 2] += blue;
          sums[at + 3]++;
        }
      }
    }
  });
  return sums;
}

/** RGBA. In a crowd, a pixel is opaque once it holds as many marks as the busiest twentieth of those that hold any. */
function shade(sums: Float32Array, crowded: boolean): Uint8Array {
  const counts = sums.filter((count, i) => i % 4 === 3 && count > 0).sort();
  const full = crowded ? counts[Math.floor(0.95 * counts.length)] : 1;
  const pixels = new Uint8Array(sums.length);
  for (let at = 0; at < sums.length; at += 4) {
    const count = sums[at + 3];
    if (count === 0) continue;
    for (let channel = at; channel < at + 3; channel++) pixels[channel] = sums[channel] / count;
    pixels[at + 3] = 255 * Math.min(1, FAINTEST + ((1 - FAINTEST) * count) / full);
  }
  return pixels;
}
