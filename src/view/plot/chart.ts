/** What surrounds the data in every plot: title, axes and key. The picture grows to hold them, so none is cut off. */
import type { Size } from "../../models/nodes.js";
import type { Axis, Tick } from "./axis.js";
import { type Box, type Drawing, FONT_SIZE, rule, shorten, text, textWidth, uprightText, widest } from "./svg.js";

export const PLOT_SIZE: Size = { width: 1000, height: 560 };

const EDGE = 20;
const GAP = 10;
const TICK_LENGTH = 6;
const TITLE_SIZE = 21;
const LONGEST_TICK_LABEL = 28;
const LONGEST_CAPTION = 110;
const GRID_COLOUR = "#e6e6e6";
const FAINT_INK = "#666666";

/** The height of the picture's top strip, which holds the title and nothing else. */
export const TITLE_BAND = EDGE + TITLE_SIZE + 5;

/** A legend or a colour bar, to the right of the data. */
export interface Key {
  readonly width: number;
  draw(box: Box): string[];
}

export interface ChartOptions {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Of the area that the data fills. */
  readonly size: Size;
  readonly x: Axis;
  readonly y: Axis;
  readonly grid?: boolean;
  readonly key?: Key;
  /** Small print under the title. */
  readonly remark?: string;
}

export interface Chart extends Drawing {
  readonly area: Box;
}

export function drawChart(options: ChartOptions, drawData: (area: Box) => string[]): Chart {
  const { size, key, remark, grid } = options;
  const [title, xLabel] = [options.title, options.xLabel].map((words) => shorten(words, LONGEST_CAPTION));
  const [xTicks, yTicks] = [options.x, options.y].map(({ ticks }) =>
    ticks.map(({ at, label }) => ({ at, label: shorten(label, LONGEST_TICK_LABEL) })),
  );
  const [xWidest, yWidest] = [xTicks, yTicks].map((ticks) => widest(ticks.map(({ label }) => label)));
  const slanted = xTicks.length > 1 && xWidest + GAP > (xTicks[1].at - xTicks[0].at) * size.width;
  const slantedExtent = Math.ceil(xWidest * Math.SQRT1_2);

  const left = EDGE + Math.max(FONT_SIZE + 2 * GAP + yWidest + TICK_LENGTH, slanted ? slantedExtent : 0);
  const top = EDGE + TITLE_SIZE + 2 * GAP + (remark ? FONT_SIZE : 0);
  const area = { left, top, ...size };
  const [right, bottom] = [left + size.width, top + size.height];
  const xLabelY = bottom + TICK_LENGTH + 2 * GAP + 1.5 * FONT_SIZE + (slanted ? slantedExtent : 0);
  const keyBox = { ...area, left: right + 2 * GAP, width: key?.width ?? 0 };
  const captions = Math.max(textWidth(title, TITLE_SIZE), textWidth(remark ?? "", FONT_SIZE - 3), textWidth(xLabel));
  const width = EDGE + Math.max(keyBox.left + keyBox.width, right + xWidest / 2, left + captions);

  const across = ({ at }: Tick): number => left + at * (size.width - 1);
  const down = ({ at }: Tick): number => top + (1 - at) * (size.height - 1);
  const elements = [
    ...(grid ? xTicks.map((tick) => rule(across(tick), top, 1, size.height, GRID_COLOUR)) : []),
    ...(grid ? yTicks.map((tick) => rule(left, down(tick), size.width, 1, GRID_COLOUR)) : []),
    ...drawData(area),
    outline(area),
    ...xTicks.flatMap((tick) => [
      rule(across(tick), bottom, 1, TICK_LENGTH),
      text(across(tick), bottom + TICK_LENGTH + GAP + 4, tick.label, slanted ? { anchor: "end", turn: 45 } : {}),
    ]),
    ...yTicks.flatMap((tick) => [
      rule(left - TICK_LENGTH, down(tick), TICK_LENGTH, 1),
      text(left - TICK_LENGTH - GAP / 2, down(tick), tick.label, { anchor: "end" }),
    ]),
    titleText(left, 0, title),
    text(left, top - 1.6 * GAP, remark ?? "", { anchor: "start", size: FONT_SIZE - 3, fill: FAINT_INK }),
    text(left + Math.max(size.width, textWidth(xLabel)) / 2, xLabelY, xLabel),
    uprightText(EDGE + FONT_SIZE / 2, top, size.height, options.yLabel),
    ...(key?.draw(keyBox) ?? []),
  ];
  return { width: Math.ceil(width), height: Math.ceil(xLabelY + FONT_SIZE / 2 + EDGE), elements, area };
}

export function titleText(left: number, bandTop: number, title: string): string {
  return text(left, bandTop + EDGE + TITLE_SIZE / 2, title, { anchor: "start", size: TITLE_SIZE });
}

/** Lies just outside the box, so that it hides no data. */
export function outline({ left, top, width, height }: Box): string {
  const level = [top - 1, top + height].map((y) => rule(left - 1, y, width + 2, 1));
  const upright = [left - 1, left + width].map((x) => rule(x, top, 1, height));
  return [...level, ...upright].join("");
}

/** Says why the area is blank. */
export function excuse({ left, top, width, height }: Box, words: string): string {
  return text(left + width / 2, top + height / 2, words, { fill: FAINT_INK });
}
