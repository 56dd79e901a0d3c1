import { clamp } from "../../base/numbers.js";
import type { HeatFigure } from "../../models/figure.js";
import type { Size } from "../../models/nodes.js";
import { type ColourScale, colourPixels, colourScale } from "../colour-maps.js";
import { cellAxis, flipped, numberLabel } from "./axis.js";
import { drawChart, excuse, PLOT_SIZE } from "./chart.js";
import { clippingRemark, colourBar } from "./keys.js";
import { type Shrunk, shrink } from "./peaks.js";
import { type Box, bitmap, type Drawing, FONT_SIZE, INK, text, textWidth } from "./svg.js";

const ROOM: Size = { width: 1000, height: 800 };
const SHORTEST_SIDE = 240;
const CELL_FONT_SIZE = FONT_SIZE - 2;

/** `range` fixes the ends of the colour scale, which otherwise are the cells' own. */
export function drawHeat(figure: HeatFigure & { readonly range?: readonly [number, number] }): Drawing {
  const { width, height, xValues, yValues } = figure;
  const isTable = Boolean(xValues || yValues);
  const size = isTable ? PLOT_SIZE : sheetSize(figure, ROOM);
  const cells = shrink(figure, size);
  const scale = colourScale(...(figure.range ?? cells.range));
  const x = cellAxis(width, xValues && width <= 20 ? 20 : Math.floor(size.width / 80), xValues);
  const y = flipped(cellAxis(height, yValues && height <= 20 ? 20 : Math.floor(size.height / 60), yValues));
  const key = colourBar(scale, figure.quantity, size.height, areCounts(cells.values, scale));
  const isShrunk = cells.width < width || cells.height < height;
  const remarks = [isShrunk && "Each pixel shows the peak of its cells.", clippingRemark(scale, cells.range)];
  const remark = remarks.filter(Boolean).join(" ");
  return drawChart({ ...figure, size, x, y, key, remark }, (area) => {
    if (cells.values.every(Number.isNaN)) return [excuse(area, "No values")];
    const pixels = colourPixels(cells.values, scale);
    return [bitmap(area, cells.width, cells.height, pixels), ...(isTable ? writeValues(cells, pixels, area) : [])];
  });
}

/** The pixels for a sheet within `room`. Its cells are square, and equally large, unless that makes it a sliver. */
export function sheetSize({ width, height }: Size, room: Size): Size {
  const fitting = Math.min(room.width / Math.max(1, width), room.height / Math.max(1, height));
  const zoom = fitting >= 2 ? Math.floor(fitting) : fitting;
  return {
    width: clamp(Math.round(width * zoom), SHORTEST_SIDE, room.width),
    height: clamp(Math.round(height * zoom), SHORTEST_SIDE, room.height),
  };
}

function areCounts(values: Float64Array, { least, most }: ColourScale): boolean {
  return [least, most].every(Number.isInteger) && values.every((value) => !(value % 1));
}

/** Each cell's value, if all of them fit. */
function writeValues({ width, height, values }: Shrunk, pixels: Uint8ClampedArray, area: Box): string[] {
  const [cellWidth, cellHeight] = [area.width / width, area.height / height];
  if (cellHeight < 2 * CELL_FONT_SIZE || cellWidth < 3 * CELL_FONT_SIZE) return [];
  const labels = Array.from(values, (value) => (Number.isNaN(value) ? "" : numberLabel(value, 3)));
  if (labels.some((label) => textWidth(label, CELL_FONT_SIZE) + 8 > cellWidth)) return [];
  return labels.map((label, i) => {
    const [red, green, blue] = pixels.subarray(4 * i);
    const fill = 0.3 * red + 0.59 * green + 0.11 * blue < 128 ? "white" : INK;
    const [x, y] = [(i % width) + 0.5, Math.floor(i / width) + 0.5];
    return text(area.left + x * cellWidth, area.top + y * cellHeight, label, { size: CELL_FONT_SIZE, fill });
  });
}
