/** Streams the observed series to disk, in the format asked for. */
import { type Observed, observedCount } from "../../models/observed.js";
import type { RecordFiles } from "../record-files.js";
import type { SeriesFormat } from "../settings.js";

export interface SeriesRecorder {
  /** Takes whole rows. */
  record(series: Float64Array): void | Promise<void>;
  /** Writes what is still held back. Recorders that keep files of their own give the lengths, for a checkpoint. */
  flush?(): Promise<readonly number[]>;
  close?(): Promise<void>;
}

export interface SeriesOptions {
  readonly observed: Observed;
  readonly every: number;
  readonly tickMs: number;
  readonly files: RecordFiles;
  readonly threads: number;
  /** Rows that the files hold already, and the lengths that `flush` gave then. */
  readonly rowsDone: number;
  readonly savedLengths?: readonly number[];
}

export async function openSeriesRecorder(format: SeriesFormat, options: SeriesOptions): Promise<SeriesRecorder> {
  if (format === "table") return (await import("./table.js")).openTable(options);
  if (format === "npy") return (await import("./npy.js")).openNpy(options);
  return (await import("./node-files.js")).NodeFiles.open(options);
}

const TYPICAL_BYTES_A_VALUE: Readonly<Record<SeriesFormat, number>> = { csv: 11, table: 20, npy: 8 };

export function estimateSeriesBytes(format: SeriesFormat, observed: Observed, rows: number): number {
  return TYPICAL_BYTES_A_VALUE[format] * observedCount(observed) * rows;
}
