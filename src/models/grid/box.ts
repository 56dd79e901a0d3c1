/** Rectangles of nodes. `right` and `bottom` are the first column and row outside. */
import type { Point, Size } from "../nodes.js";

export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

export const NOWHERE: Box = { left: 0, right: 0, top: 0, bottom: 0 };

export function everywhere({ width, height }: Size): Box {
  return { left: 0, right: width, top: 0, bottom: height };
}

export function isEmpty({ left, right, top, bottom }: Box): boolean {
  return left >= right || top >= bottom;
}

export function area(box: Box): number {
  return isEmpty(box) ? 0 : (box.right - box.left) * (box.bottom - box.top);
}

export function enclose(a: Box, b: Box): Box {
  if (isEmpty(b)) return a;
  if (isEmpty(a)) return b;
  const { min, max } = Math;
  return {
    left: min(a.left, b.left),
    right: max(a.right, b.right),
    top: min(a.top, b.top),
    bottom: max(a.bottom, b.bottom),
  };
}

export function overlap(a: Box, b: Box): Box {
  const { min, max } = Math;
  return {
    left: max(a.left, b.left),
    right: min(a.right, b.right),
    top: max(a.top, b.top),
    bottom: min(a.bottom, b.bottom),
  };
}

export function boxAround(points: readonly Point[]): Box {
  return points.reduce((box, { x, y }) => enclose(box, { left: x, right: x + 1, top: y, bottom: y + 1 }), NOWHERE);
}
