/** A model's own lines of text, which the arrow keys scroll. */
import { clamp } from "../../base/numbers.js";
import type { Size } from "../../models/nodes.js";
import type { LiveRun } from "../../run/observer.js";
import { ARROWS, type Pane, type Rendering } from "./pane.js";
import { printable } from "./text.js";

const COLUMNS_A_PRESS = 8;

export class ListingPane implements Pane {
  private left = 0;
  private top = 0;
  private page = 1;

  press(key: string): void {
    const [right, down] = ARROWS[key] ?? [0, 0];
    this.left += right * COLUMNS_A_PRESS;
    this.top += key === "pagedown" ? this.page : key === "pageup" ? -this.page : down;
  }

  render({ simulation }: LiveRun, { width, height }: Size): Rendering {
    const all = simulation.listing?.() ?? [];
    this.page = height;
    this.top = clamp(this.top, 0, Math.max(0, all.length - height));
    const shown = all.slice(this.top, this.top + height).map(printable);
    this.left = clamp(this.left, 0, Math.max(0, ...shown.map((line) => line.length - width)));
    return {
      lines: shown.map((line) => line.slice(this.left, this.left + width)),
      extremes: [],
      legend: all.length > height ? [`lines ${this.top + 1}-${this.top + height} of ${all.length}`] : [],
      keys: ["arrows scroll"],
    };
  }
}
