/** A run's spikes as BMTK writes them: spikes.csv, which grows during the run, and spikes.h5. */
import { createReadStream } from "node:fs";
import { systemCause, systemCode, UsageError } from "../../base/errors.js";
import { refuseLine } from "../input-file.js";
import { writeHdf5, writeInParts } from "./hdf5.js";

export const SPIKES_CSV = "spikes.csv";
export const SPIKES_HDF5 = "spikes.h5";
export const SPIKES_HEADER = "timestamps population node_ids\n";

/** Whether a spreadsheet and a split at spaces both leave the name as it is, once quoted. */
export function isWritableName(population: string): boolean {
  return !/^[=+\-@]|[",;\p{Cc}]/u.test(population);
}

export function spikeLine(time: number, population: string, id: number): string {
  return `${time} ${population.includes(" ") ? `"${population}"` : population} ${id}\n`;
}

/** Goes through a spikes.csv of our own, of any length. A last line that is cut off is left out. */
export async function scanSpikeLines(
  file: string,
  take: (time: number, population: string, id: number) => void,
  mostBytes: number = Infinity,
): Promise<void> {
  let [rest, number] = ["", 0];
  try {
    for await (const block of createReadStream(file, {
      encoding: "utf8",
      highWaterMark: 2 ** 20,
      end: mostBytes - 1,
    })) {
      const lines = (rest + block).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) {
        if (++number === 1) continue;
        const [first, last] = [line.indexOf(" "), line.lastIndexOf(" ")];
        const [time, id] = [Number(line.slice(0, first)), Number(line.slice(last + 1))];
        if (first === last || Number.isNaN(time + id))
          refuseLine(file, number, "this is not a spike as a run writes it.");
        const quote = Number(line[first + 1] === '"');
        take(time, line.slice(first + 1 + quote, last - quote), id);
      }
    }
  } catch (cause) {
    throw systemCode(cause) ? new UsageError(`Cannot read ${file}: ${systemCause(cause)}.`, { cause }) : cause;
  }
}

/** The spikes of each population must be sorted by time. */
export function writeHdf5Spikes(
  file: string,
  populations: ReadonlyMap<string, { readonly times: Float64Array; readonly ids: Float64Array }>,
): Promise<void> {
  return writeHdf5(file, (root) => {
    root.create_attribute("magic", 0x0a7a, [], "<I");
    root.create_attribute("version", Uint32Array.of(0, 1));
    const all = root.create_group("spikes");
    for (const [name, { times, ids }] of populations) {
      const group = all.create_group(name);
      group.create_attribute("sorting", "by_time");
      const timestamps = writeInParts(group, "timestamps", times.length, (from, to) => times.slice(from, to));
      timestamps.create_attribute("units", "ms");
      writeInParts(group, "node_ids", ids.length, (from, to) =>
        new BigUint64Array(to - from).map((_, i) => BigInt(ids[from + i])),
      );
    }
  });
}
