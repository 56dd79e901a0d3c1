/** Inputs to single nodes: sines first, then recorded series, each in the order given. */
import { UsageError } from "../../base/errors.js";
import { checkSameLength, type Point, readPoints, type Size } from "../nodes.js";
import { largestSize } from "./overflow.js";
import type { GridSettings } from "./settings.js";
import { checkFrequency, periodTicks, type SineStyle, sineSample } from "./sines.js";

export interface Signal {
  /** No sample is larger in size. */
  readonly peak: number;
  sampleAt(tick: number): number;
}

export interface PointInput extends Point {
  /** Inputs with equal signals share one object, which is sampled once a tick. */
  readonly signal: Signal;
}

export function readSineInputs({ freqs, freqx, freqy }: GridSettings, size: Size, style: SineStyle): PointInput[] {
  checkSameLength({ freqs, freqx, freqy });
  const signals = new Map<number, Signal>();
  for (const hz of freqs ?? []) {
    checkFrequency(hz, style);
    const period = periodTicks(hz, style);
    signals.set(hz, { peak: 1, sampleAt: (tick) => sineSample(hz, tick % period, style) });
  }
  const points = readPoints({ freqx, freqy }, size);
  return (freqs ?? []).map((hz, i) => ({ ...points[i], signal: signals.get(hz) as Signal }));
}

export async function readRecordedInputs(settings: GridSettings, size: Size): Promise<PointInput[]> {
  const { inputs = [], inputx, inputy, inputcolumns } = settings;
  checkSameLength({ inputs, inputx, inputy, ...(inputcolumns && { inputcolumns }) });
  const signals = new Map<string, Signal>();
  const result: PointInput[] = [];
  for (const [i, point] of readPoints({ inputx, inputy }, size).entries()) {
    const key = JSON.stringify([inputs[i], inputcolumns?.[i]]);
    const signal = signals.get(key) ?? (await readRecordedSignal(inputs[i], inputcolumns?.[i]));
    signals.set(key, signal);
    result.push({ ...point, signal });
  }
  return result;
}

async function readRecordedSignal(file: string, column?: string): Promise<Signal> {
  const values = await (await import("../../formats/series.js")).readSeries(file, column);
  if (values.length === 0) throw new UsageError(`${file} holds no values. --inputs needs one number a line.`);
  return { peak: largestSize(values), sampleAt: (tick) => values[tick % values.length] };
}
