/** What the files and columns of observed series are called. */
import type { Point } from "../../models/nodes.js";

export const TABLE_FILE = "observed.csv";
export const NPY_FILE = "observed.npy";
export const NODE_FILE_PATTERN = /^output(\d+)-(\d+)\.csv$/;

export function nodeFileName({ x, y }: Point): string {
  return `output${x}-${y}.csv`;
}

export function columnName({ x, y }: Point): string {
  return `x${x}_y${y}`;
}
