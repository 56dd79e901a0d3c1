/** Reads and checks all that the settings of `spiking batch` name. */
import { UsageError } from "../../../base/errors.js";
import { required } from "../../../base/settings.js";
import type { Graph } from "../../../formats/graph/graph.js";
import { readGraph } from "../../../formats/graph/reader.js";
import { readStimuli, type Stimuli } from "../../../formats/stimuli.js";
import { checkSameLength } from "../../nodes.js";
import { readBins } from "./bins.js";
import { type BatchConfig, DEFAULT_CONFIG, mergeConfig } from "./config.js";
import { type Experiment, planExperiment } from "./experiment.js";
import type { BatchSettings } from "./settings.js";
import { smallWorld } from "./small-world.js";
import { findTracked, type Wiring, wire } from "./wiring.js";

export interface Batch {
  readonly experiment: Experiment;
  readonly stimuli: Stimuli;
  readonly bins: number;
  readonly listsSpikes: boolean;
}

export function configOf({ seed, set }: BatchSettings): BatchConfig {
  return mergeConfig(DEFAULT_CONFIG, { seed, ...set });
}

export async function readBatch(settings: BatchSettings): Promise<Batch> {
  const { trackx = [], tracky = [], scale = 1, events, spikes = false } = settings;
  const config = configOf(settings);
  const bins = readBins(settings.bins, "--bins", config.time_per_stimulus + 1);
  checkSameLength({ trackx, tracky });
  const paths = required(
    settings.stimulus?.length ? settings.stimulus : undefined,
    "--stimulus",
    "a CSV or NPY file with one stimulus a row, or pictures",
  );

  const wiring = await readWiring(settings, config);
  const tracked = findTracked(wiring, Float64Array.from(trackx.flatMap((x, node) => [x, tracky[node]])));
  const stimuli = await readStimuli(paths);
  if (scale !== 1) applyScale(stimuli.values, scale);
  const experiment = planExperiment({ synapses: wiring.synapses, config, inputs: stimuli.columns, tracked, events });
  return { experiment, stimuli, bins, listsSpikes: spikes };
}

async function readWiring({ graph, smallworld, undirected }: BatchSettings, config: BatchConfig): Promise<Wiring> {
  if (smallworld === undefined) {
    const file = required(graph, "--graph", "the file of the network. Or let --smallworld 28 make one");
    return wireFile(file, await readGraph(file, undirected), config);
  }
  if (graph !== undefined) throw new UsageError("--graph and --smallworld both give the network. Give one of them.");
  if (undirected) throw new UsageError("--undirected is for the edges of --graph. Leave it out with --smallworld.");
  return wire(smallWorld(smallworld, config.seed), config);
}

function wireFile(file: string, graph: Graph, config: BatchConfig): Wiring {
  try {
    return wire(graph, config);
  } catch (cause) {
    throw cause instanceof UsageError ? new UsageError(`${file}: ${cause.message}`, { cause }) : cause;
  }
}

function applyScale(values: Float64Array, scale: number): void {
  for (let at = 0; at < values.length; at++) {
    values[at] *= scale;
    if (!Number.isFinite(values[at])) throw new UsageError(`--scale ${scale} makes a value infinite. Lower it.`);
  }
}
