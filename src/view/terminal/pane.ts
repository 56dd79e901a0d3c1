import type { Size } from "../../models/nodes.js";
import type { LiveRun } from "../../run/observer.js";

/** What the terminal view shows above its status lines. */
export interface Pane {
  press(key: string, shifted: boolean): void;
  /** `room` is in characters. */
  render(run: LiveRun, room: Size): Rendering;
}

export interface Rendering {
  readonly lines: readonly string[];
  /** For the status lines: the least and most value, and how to read the picture. */
  readonly extremes: readonly string[];
  readonly legend: readonly string[];
  readonly keys: readonly string[];
}

export const ARROWS: Readonly<Record<string, readonly [right: number, down: number] | undefined>> = {
  left: [-1, 0],
  right: [1, 0],
  up: [0, -1],
  down: [0, 1],
};
