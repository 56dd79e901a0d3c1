import type { Model } from "./simulation.js";

/** Each model under the words of its command. It is loaded on first use: start-up is part of the speed. */
const MODELS = {
  grid: async (): Promise<Model> => (await import("./grid/model.js")).grid,
  field: async (): Promise<Model> => (await import("./field/model.js")).field,
  automaton: async (): Promise<Model> => (await import("./automata/model.js")).automaton,
  "spiking batch": async (): Promise<Model> => (await import("./spiking/batch/model.js")).spikingBatch,
  "spiking run": async (): Promise<Model> => (await import("./spiking/model.js")).spikingRun,
};

export type ModelName = keyof typeof MODELS;

export function isModelName(name: unknown): name is ModelName {
  return typeof name === "string" && Object.hasOwn(MODELS, name);
}

export function loadModel(name: ModelName): Promise<Model> {
  return MODELS[name]();
}
