/** The files that are written at the end of a run: spikes.h5, from the streamed spikes.csv, and rates.csv. */
import { join } from "node:path";
import { RunError } from "../../../base/errors.js";
import { formatCsv } from "../../../formats/csv-writer.js";
import { writeAtomically } from "../../../formats/output-file.js";
import {
  SPIKES_CSV,
  SPIKES_HDF5,
  SPIKES_HEADER,
  scanSpikeLines,
  writeHdf5Spikes,
} from "../../../formats/sonata/spike-output.js";
import type { CellType } from "./network/cells.js";

export const RATES_CSV = "rates.csv";
export const RATES_HEADER = ["population", "node_type_id", "cell_type", "cells", "spikes", "rate_hz"];

export interface Rate extends CellType {
  readonly spikes: number;
  readonly hertz: number;
}

/** A run that was stopped before its first tick has streamed nothing, and must not take an older run's spikes.csv. */
export async function writeResults(folder: string, rates: readonly Rate[], hasStreamed: boolean): Promise<string[]> {
  if (!hasStreamed) writeAtomically(join(folder, SPIKES_CSV), [SPIKES_HEADER]);
  const counts = new Map<string, number>();
  for (const { population, spikes } of rates) counts.set(population, (counts.get(population) ?? 0) + spikes);
  const populations = new Map(
    Array.from(counts, ([name, count]) => [
      name,
      { times: new Float64Array(count), ids: new Float64Array(count), filled: 0 },
    ]),
  );
  await scanSpikeLines(join(folder, SPIKES_CSV), (time, name, id) => {
    const population = populations.get(name);
    if (!population) return;
    population.times[population.filled] = time;
    population.ids[population.filled++] = id;
  });
  if ([...populations.values()].some(({ times, filled }) => filled !== times.length)) {
    throw new RunError(
      `${join(folder, SPIKES_CSV)} was changed during the run, so ${SPIKES_HDF5} cannot be made from it.`,
    );
  }
  await writeHdf5Spikes(join(folder, SPIKES_HDF5), populations);

  const rows = rates.map(({ population, id, label, cells, spikes, hertz }) => [
    population,
    id,
    label,
    cells,
    spikes,
    hertz,
  ]);
  writeAtomically(join(folder, RATES_CSV), [await formatCsv([RATES_HEADER, ...rows])]);
  return [...(hasStreamed ? [] : [SPIKES_CSV]), SPIKES_HDF5, RATES_CSV];
}
