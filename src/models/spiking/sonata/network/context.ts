import type { SonataConfig } from "../../../../formats/sonata/config.js";
import type { NodePopulation } from "../../../../formats/sonata/nodes.js";
import type { Cells } from "./cells.js";
import type { TimeGrid } from "./grid.js";

/** What is known of a network by the time its edges and inputs are read. */
export interface Context {
  readonly config: SonataConfig;
  readonly grid: TimeGrid;
  /** The length of the run. */
  readonly ticks: number;
  readonly populations: readonly NodePopulation[];
  readonly cells: Cells;
  /** A message given twice is shown once. */
  note(message: string): void;
}
