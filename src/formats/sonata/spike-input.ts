/** Spike trains that drive a network, from SONATA's HDF5, CSV or NWB 1. Times are in ms, in any order. */
import { UsageError } from "../../base/errors.js";
import { listed } from "../../base/words.js";
import { numberIn } from "../table/cells.js";
import { forEachRow, openTextTable } from "./columns.js";
import { type Hdf5Content, hdf5Source } from "./hdf5.js";

export interface Spikes {
  readonly times: ArrayLike<number>;
  readonly ids: ArrayLike<number>;
}

/** By the name of their population, which is `UNNAMED` in a file that gives none. */
export type SpikeFile = ReadonlyMap<string, Spikes>;

export const UNNAMED = "";

export async function readHdf5Spikes(file: string): Promise<SpikeFile> {
  return (await hdf5Source(file))((content) => {
    if (content.isDataset("/spikes/timestamps")) return new Map([[UNNAMED, readSpikeGroup(content, "/spikes")]]);
    if (!content.isGroup("/spikes")) throw new UsageError(`${file} has no group /spikes. Is it a file of spikes?`);
    return new Map(content.names("/spikes").map((name) => [name, readSpikeGroup(content, `/spikes/${name}`)]));
  });
}

function readSpikeGroup(content: Hdf5Content, group: string): Spikes {
  const times = content.numbers(`${group}/timestamps`);
  const ids = content.numbers(`${group}/${content.isDataset(`${group}/gids`) ? "gids" : "node_ids"}`);
  if (times.length !== ids.length) {
    throw new UsageError(`${content.file}: ${group} has ${times.length} timestamps, but ${ids.length} node ids.`);
  }
  const units = content.textAttribute(`${group}/timestamps`, "units") ?? "ms";
  if (!/^(ms|msec|milliseconds?|)$/i.test(units)) {
    throw new UsageError(`${content.file}: ${group}/timestamps has the units "${units}". Convert the times to ms.`);
  }
  return checked(content.file, { times, ids });
}

export async function readCsvSpikes(file: string): Promise<SpikeFile> {
  const table = await openTextTable(file, ["timestamps", "node_ids"]);
  const [time, id, population] = ["timestamps", "node_ids", "population"].map((name) => table.header.indexOf(name));
  const populations = new Map<string, { times: number[]; ids: number[] }>();
  await forEachRow(table, (row) => {
    const name = population < 0 ? UNNAMED : row.cells[population];
    const spikes = populations.get(name) ?? { times: [], ids: [] };
    populations.set(name, spikes);
    spikes.times.push(numberIn(table, row, time));
    spikes.ids.push(numberIn(table, row, id));
  });
  for (const spikes of populations.values()) checked(file, spikes);
  return populations;
}

/** Each train is a dataset of its own, so only those of `wanted` are looked up. One trial alone needs no name. */
export async function readNwbSpikes(file: string, wanted: Iterable<number>, trial?: string): Promise<SpikeFile> {
  return (await hdf5Source(file))((content) => {
    const trials = content.names("/processing").filter((name) => content.isGroup(`/processing/${name}/spike_train`));
    if (trials.length === 0) {
      throw new UsageError(
        `${file} has no /processing/<trial>/spike_train. The units table of NWB 2 is not supported.`,
      );
    }
    if (trial === undefined ? trials.length > 1 : !trials.includes(trial)) {
      throw new UsageError(`${file} holds ${listed(trials, "and")}. Give the input one of these as its "trial".`);
    }
    const trains = `/processing/${trial ?? trials[0]}/spike_train`;
    const present = new Set(content.names(trains));
    const spikes = { times: [] as number[], ids: [] as number[] };
    for (const id of wanted) {
      if (!present.has(String(id))) continue;
      for (const time of content.numbers(`${trains}/${id}/data`)) {
        spikes.times.push(time);
        spikes.ids.push(id);
      }
    }
    return new Map([[UNNAMED, checked(file, spikes)]]);
  });
}

function checked(file: string, spikes: Spikes): Spikes {
  const { times, ids } = spikes;
  for (let i = 0; i < times.length; i++) {
    if (!Number.isInteger(ids[i])) throw new UsageError(`${file}: the node id ${ids[i]} is not a whole number.`);
    if (times[i] >= 0 && times[i] < Infinity) continue;
    throw new UsageError(`${file}: node ${ids[i]} spikes at ${times[i]} ms. Times must be finite, and 0 or later.`);
  }
  return spikes;
}
