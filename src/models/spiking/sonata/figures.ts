/** A raster, and rates by cell type. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { significant } from "../../../base/numbers.js";
import type { SonataConfig } from "../../../formats/sonata/config.js";
import { readNodes } from "../../../formats/sonata/nodes.js";
import { SPIKES_CSV, scanSpikeLines } from "../../../formats/sonata/spike-output.js";
import { numberIn, readTable } from "../../../formats/table.js";
import type { Figure } from "../../figure.js";
import { indicesOf, type Roster, readRoster } from "./network/cells.js";
import { readGrid, readTicks } from "./network/grid.js";
import { RATES_CSV, RATES_HEADER, rateInHz } from "./results.js";

const BINS = 100;

export async function* spikeFigures(folder: string, config: SonataConfig, ticks?: number): AsyncIterable<Figure> {
  if (!existsSync(join(folder, SPIKES_CSV))) return;
  const grid = readGrid(config);
  const end = grid.endOf(readTicks(config, grid, () => {}, ticks));
  const populations = await readNodes(config);
  const roster = readRoster(populations);
  const rows = rowsByType(roster);

  const byName = new Map(populations.map((nodes) => [nodes.name, { nodes, indices: indicesOf(roster, nodes) }]));
  const groups = roster.types.map(({ label }) => ({ label, x: [] as number[], row: [] as number[] }));
  await scanSpikeLines(join(folder, SPIKES_CSV), (time, name, id) => {
    const population = byName.get(name);
    const cell = population?.indices[population.nodes.rowOf(id) ?? -1] ?? -1;
    // A spike has no group if the network has been edited since the run.
    const group = groups[roster.typeIndices[cell]];
    group?.x.push(time);
    group?.row.push(rows[cell]);
  });
  const xLabel = "Time (ms)";
  const yLabel = "Cell, by type";
  yield {
    kind: "raster",
    name: "raster",
    title: "Spikes",
    xLabel,
    yLabel,
    xRange: [0, end],
    rows: roster.size,
    groups,
  };

  const width = end / BINS;
  const x = Array.from({ length: BINS }, (_, bin) => (bin + 0.5) * width);
  const lines = groups.map(({ label, x: times }, type) => {
    const counts = new Float64Array(BINS);
    for (const time of times) counts[Math.min(BINS - 1, Math.floor(time / width))]++;
    return { label, x, y: counts.map((count) => rateInHz(count, roster.types[type].cells, width)) };
  });
  const title = `Firing rate in bins of ${significant(width, 3)} ms`;
  yield { kind: "lines", name: "activity", title, xLabel, yLabel: "Rate (Hz)", lines };

  if (existsSync(join(folder, RATES_CSV))) yield await meanRates(join(folder, RATES_CSV));
}

/** By cell, its row in a raster that keeps each type together. */
function rowsByType({ types, typeIndices }: Roster): Uint32Array {
  let sum = 0;
  const next = types.map(({ cells }) => {
    sum += cells;
    return sum - cells;
  });
  return typeIndices.map((type) => next[type]++);
}

/** From rates.csv, which is right for a run that was stopped early too. */
async function meanRates(file: string): Promise<Figure> {
  const table = await readTable(file, { header: "required", separator: "," });
  const [label, rate] = [RATES_HEADER.indexOf("cell_type"), RATES_HEADER.indexOf("rate_hz")];
  const bars = table.rows.map((row) => ({ label: row.cells[label], value: numberIn(table, row, rate) }));
  return { kind: "bars", name: "rates", title: "Mean firing rate", xLabel: "Cell type", yLabel: "Rate (Hz)", bars };
}
