/** A sensor file: `{"tick": [neuron, ...]}`, its keys in any order. A negative tick means 0. */
import { UsageError } from "../../../../base/errors.js";
import { isObject } from "../../../../base/json.js";
import { readWhole } from "../../../../base/settings.js";
import { readJsonFile } from "../../../../formats/json-file.js";

/** The neurons to signal, by tick. */
export type Schedule = Map<number, number[]>;

export function addToSchedule(schedule: Schedule, tick: number, neuron: number): void {
  const neurons = schedule.get(tick);
  if (neurons) neurons.push(neuron);
  else schedule.set(tick, [neuron]);
}

export function readSensorFile(file: string): Schedule {
  const content = readJsonFile(file);
  if (!isObject(content)) throw new UsageError(`${file} must give ticks with their neurons, as in {"0": [10, 30]}.`);
  const schedule: Schedule = new Map();
  for (const [key, neurons] of Object.entries(content)) {
    const tick = Math.max(0, readWhole(key, `${file}: a tick`));
    const label = `${file}, tick ${key}`;
    if (!Array.isArray(neurons)) throw new UsageError(`${label}: write the neurons as a list, as in [10, 30].`);
    for (const neuron of neurons) addToSchedule(schedule, tick, readWhole(neuron, `${label}: a neuron`));
  }
  return schedule;
}
