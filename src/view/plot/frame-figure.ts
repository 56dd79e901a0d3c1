import type { HeatFigure } from "../../models/figure.js";
import type { Clock, Frame } from "../../models/simulation.js";
import { numberLabel } from "./axis.js";

export const LAST_FRAME = "last-frame";
export const SHEET_LABELS = { xLabel: "Column x (nodes)", yLabel: "Row y (nodes)" };

/** `tick 500 (250 ms)`. */
export function momentLabel(tick: number, { unit, tickMs }: Clock): string {
  return `${unit[0]} ${tick}${tickMs === undefined ? "" : ` (${numberLabel(tick * tickMs, 7)} ms)`}`;
}

export function lastFrameFigure(frame: Frame, tick: number, clock: Clock): HeatFigure & Pick<Frame, "range"> {
  const { width, height, quantity, range } = frame;
  const title = `${quantity} at ${momentLabel(tick, clock)}`;
  const valueAt = frame.valueAt.bind(frame);
  return { kind: "heat", name: LAST_FRAME, title, ...SHEET_LABELS, width, height, quantity, range, valueAt };
}
