/** Spike rasters, row 0 at the bottom. A crowd of marks is counted into pixels, so that millions draw quickly. */
import { clamp } from "../../base/numbers.js";
import type { RasterFigure } from "../../models/figure.js";
import type { Size } from "../../models/nodes.js";
import { cellAxis, linearAxis } from "./axis.js";
import { drawChart, excuse, PLOT_SIZE } from "./chart.js";
import { legend, seriesColours } from "./keys.js";
import { type Box, bitmap, type Drawing, element } from "./svg.js";

const { width: WIDTH, height: HEIGHT } = PLOT_SIZE;
const TALLEST_MARK = 40;
/** With more marks than this, each is one pixel wide, and the colour's strength shows how many fell there. */
const CROWD = 40_000;
const FAINTEST = 0.2;

interface Marks {
  readonly colour: string;
  /** Gives the top left pixel of each mark that lies in the area. */
  forEach(visit: (left: number, top: number) => void): void;
}

export function drawRaster(figure: RasterFigure): Drawing {
  const { xRange, rows, rowLabels, groups } = figure;
  const x = linearAxis(xRange, { count: 10 });
  const y = cellAxis(rows, rowLabels ? 26 : 10, rowLabels);
  const count = groups.reduce((sum, group) => sum + group.x.length, 0);
  const crowded = count > CROWD;
  const width = crowded ? 1 : 2;
  const height = clamp(Math.floor((0.8 * HEIGHT) / rows), width, TALLEST_MARK);
  const colours = seriesColours(groups.length);
  const marks = groups.map(
    (group, index): Marks => ({
      colour: colours[index],
      forEach(visit): void {
        for (let i = 0; i < group.x.length; i++) {
          const across = x.place(group.x[i]);
          const up = y.place(group.row[i]);
          if (!(across >= 0 && across <= 1 && up >= 0 && up <= 1)) continue;
          const left = Math.min(Math.floor(across * WIDTH), WIDTH - width);
          visit(left, clamp(Math.round((1 - up) * HEIGHT - height / 2), 0, HEIGHT - height));
        }
      },
    }),
  );
  const key = legend(groups.map(({ label }) => label));
  const remark = crowded ? "The stronger its colour, the more marks a pixel holds." : undefined;
  return drawChart({ ...figure, size: PLOT_SIZE, x, y, key, remark }, (area) => {
    if (count === 0) return [excuse(area, "No events")];
    if (crowded) return [bitmap(area, WIDTH, HEIGHT, shade(countMarks(marks, height)))];
    return marks.map((group) => drawMarks(group, { width, height }, area));
  });
}

function drawMarks(marks: Marks, { width, height }: Size, area: Box): string {
  const boxes: string[] = [];
  marks.forEach((left, top) => {
    boxes.push(`M${area.left + left} ${area.top + top}h${width}v${height}h${-width}z`);
  });
  return element("path", { d: boxes.join(""), fill: marks.colour, "shape-rendering": "crispEdges" });
}

/** For each pixel, the sums of its marks' red, green and blue, and their count. */
function countMarks(groups: readonly Marks[], height: number): Float32Array {
  const sums = new Float32Array(4 * WIDTH * HEIGHT);
  for (const marks of groups) {
    const [red, green, blue] = Buffer.from(marks.colour.slice(1), "hex");
    marks.forEach((left, top) => {
      for (let row = top; row < top + height; row++) {
        const at = 4 * (row * WIDTH + left);
        sums[at] += red;
        sums[at + 1] += green;
        sums[at + 2] += blue;
        sums[at + 3]++;
      }
    });
  }
  return sums;
}

/** RGBA. A pixel is opaque once it holds as many marks as the busiest twentieth of those that hold any. */
function shade(sums: Float32Array): Uint8ClampedArray {
  const counts = sums.filter((count, i) => i % 4 === 3 && count > 0).sort();
  const full = counts[Math.floor(0.95 * counts.length)];
  const pixels = new Uint8ClampedArray(sums.length);
  for (let at = 0; at < sums.length; at += 4) {
    const count = sums[at + 3];
    if (count === 0) continue;
    for (let channel = at; channel < at + 3; channel++) pixels[channel] = sums[channel] / count;
    pixels[at + 3] = 255 * (FAINTEST + ((1 - FAINTEST) * count) / full);
  }
  return pixels;
}
