/** Reads a window of a frame at a cost that follows the pixels shown, however large the sheet is. */
import type { Size } from "../../models/nodes.js";
import { type Cells, type Shrunk, shrink } from "../plot/peaks.js";
import type { Area } from "./viewport.js";

/** Nodes read for a picture, unless it has more pixels. It takes a few milliseconds. */
const MOST_READS = 2 ** 19;

export interface Sample extends Shrunk {
  readonly window: Area;
  /** Whether every node of the window was read, so that `range` is their true one. */
  readonly exact: boolean;
}

export function sampleWindow(sheet: Cells, window: Area, room: Size): Sample {
  const { x: left, y: top, width, height } = window;
  const [columns, rows] = [Math.min(width, room.width), Math.min(height, room.height)];
  const readsASide = width * height <= MOST_READS ? Infinity : Math.floor(Math.sqrt(MOST_READS / columns / rows)) || 1;
  const cells: Cells = { width, height, valueAt: (x, y) => sheet.valueAt(left + x, top + y) };
  const exact = columns * readsASide >= width && rows * readsASide >= height;
  return { ...shrink(cells, room, readsASide), window, exact };
}
