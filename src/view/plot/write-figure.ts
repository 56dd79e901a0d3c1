import { join } from "node:path";
import { writeAtomically } from "../../formats/output-file.js";
import type { Figure } from "../../models/figure.js";
import { drawBars } from "./bars.js";
import { drawHeat } from "./heat.js";
import { drawLines } from "./lines.js";
import { drawRaster } from "./raster.js";
import { loadRasteriser } from "./rasterise.js";
import type { Drawing } from "./svg.js";

/** Draws the figure as `<name>.png` in the folder, and returns that name. */
export async function writeFigure(folder: string, figure: Figure): Promise<string> {
  const file = figureFile(figure);
  writeAtomically(join(folder, file), [await renderFigure(figure)]);
  return file;
}

/** Names may hold users' words, so what a file name cannot hold on every system is replaced. */
export function figureFile({ name }: Figure): string {
  return `${name.replace(/[\p{Cc}<>:"/\\|?*]/gu, "_")}.png`;
}

/** The bytes of a PNG file. */
export async function renderFigure(figure: Figure): Promise<Uint8Array> {
  return (await loadRasteriser())(draw(figure), "png");
}

function draw(figure: Figure): Drawing {
  switch (figure.kind) {
    case "lines":
      return drawLines(figure);
    case "heat":
      return drawHeat(figure);
    case "raster":
      return drawRaster(figure);
    case "bars":
      return drawBars(figure);
  }
}
