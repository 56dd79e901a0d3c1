/** observed.npy, of shape (ticks, nodes), or (ticks, y, x) when all are observed. */
import { npyHeader } from "../../formats/npy-writer.js";
import { observedCount } from "../../models/observed.js";
import { NPY_FILE } from "./names.js";
import type { SeriesOptions, SeriesRecorder } from "./recorder.js";

export function openNpy({ observed, files, rowsDone }: SeriesOptions): SeriesRecorder {
  const rowShape = observed.nodes === "all" ? [observed.height, observed.width] : [observed.nodes.length];
  let rows = rowsDone;
  const header = (): Buffer => npyHeader([rows, ...rowShape]);
  if (files.has(NPY_FILE)) files.rewriteStart(NPY_FILE, header());
  else files.append(NPY_FILE, header());
  return {
    record(series: Float64Array): void {
      files.append(NPY_FILE, series);
      // The header counts only rows that are there, so the file opens whenever the run is killed.
      rows += series.length / observedCount(observed);
      files.rewriteStart(NPY_FILE, header());
    },
  };
}
