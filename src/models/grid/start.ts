/** The energies before the first tick: a whole field from a file, with single levels on top. */
import { UsageError } from "../../base/errors.js";
import { counted } from "../../base/words.js";
import { checkSameLength, type Point, readPoints, type Size } from "../nodes.js";
import type { GridSettings } from "./settings.js";

export interface Start {
  /** Row by row. */
  readonly field?: Float64Array;
  /** A node named twice takes the last. */
  readonly levels: readonly (Point & { readonly level: number })[];
}

export async function readStart(
  { startlevels = [], startx, starty, startgrid }: GridSettings,
  size: Size,
): Promise<Start> {
  checkSameLength({ startlevels, startx, starty });
  const levels = readPoints({ startx, starty }, size).map((point, i) => ({ ...point, level: startlevels[i] }));
  return { levels, field: startgrid === undefined ? undefined : await readField(startgrid, size) };
}

async function readField(file: string, { width, height }: Size): Promise<Float64Array> {
  const { rows, columns, values } = await (await import("../../formats/matrix.js")).readMatrix(file);
  if (rows === height && columns === width) return values;
  throw new UsageError(
    `${file} has ${counted(columns, "column")} and ${counted(rows, "row")}, but the grid is ${width} x ${height}. Use -x ${columns} -y ${rows}.`,
  );
}
