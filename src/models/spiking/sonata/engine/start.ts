/** Builds the cells and synapses of a checked network, and starts the threads that will run them. */
import { clamp } from "../../../../base/numbers.js";
import { NO_WASM_NOTE } from "../../../../compute/memory.js";
import { Team } from "../../../../compute/team.js";
import type { StartOptions } from "../../../simulation.js";
import type { NestModel, NeuronModel } from "../network/cell-models.js";
import type { Network } from "../network/network.js";
import type { Spike } from "./bank.js";
import { bundle } from "./bundles.js";
import { createNestSetup } from "./nest-setup.js";
import { createNeuronSetup } from "./neuron-bank.js";
import type { Course } from "./scheduler.js";
import { createBank, createWork } from "./work.js";

/** Longer windows gain nothing, and list more arrivals at once. */
const LONGEST_WINDOW_MS = 10;

/** Rough costs in nanoseconds: of a cell's tick, and of a spike at one synapse. */
const TICK_COSTS = { alpha: 1.5, exp: 1, delta: 0.5, compartment: 30, intfire: 0 };
const SYNAPSE_COSTS = { nest: 4, neuron: 12 };
/** A guess at a cell's rate, for estimates. */
export const USUAL_SPIKES_A_MS = 0.01;
/** The work that pays for a thread: in each window, and in the whole run. */
const [WORTH_A_MEETING, WORTH_A_START] = [40e3, 150e6];

export interface Engine {
  readonly course: Course;
  readonly team: Team<Spike[], Float64Array>;
}

export async function startEngine(network: Network, options: StartOptions): Promise<Engine> {
  const { grid, cells, synapses, inputs } = network;
  const bundles = bundle(synapses, cells.nodeCount);
  const setupOfCells = cells.areNest
    ? createNestSetup(cells.models as NestModel[], grid)
    : createNeuronSetup(cells.models as NeuronModel[], bundles, synapses.receptors, grid.dt);
  if (setupOfCells.kind === "nest" && !setupOfCells.module) options.note(NO_WASM_NOTE);

  const longest = cells.areNest ? Math.ceil(LONGEST_WINDOW_MS / grid.dt) : LONGEST_WINDOW_MS;
  const delaysFromCells = bundles.delays.subarray(0, bundles.ofSource[cells.size]);
  const lookahead = delaysFromCells.reduce((least, delay) => Math.min(least, delay), longest);
  const windowTicks = cells.areNest ? lookahead : lookahead / grid.dt;
  const useful = options.threadsRequested ? Infinity : usefulThreads(network, windowTicks);
  const shares = clamp(Math.min(useful, Math.ceil(cells.size / 2)), 1, options.threads);

  const setup = { cells: setupOfCells, bundles, cellCount: cells.size, shares };
  const inputTimes = cells.areNest ? inputs.times.map((time) => grid.tickOfInput(time)) : inputs.times;
  return {
    course: { bank: createBank(setup), bundles, lookahead, inputTimes, inputSources: inputs.sources },
    team: await Team.start({ worker: "sonata", size: shares, createWork, setup }),
  };
}

function usefulThreads({ grid, ticks, cells, synapses }: Network, windowTicks: number): number {
  const deliveries = synapses.targets.length * USUAL_SPIKES_A_MS * grid.dt;
  const ofSynapses = deliveries * (cells.areNest ? SYNAPSE_COSTS.nest : SYNAPSE_COSTS.neuron);
  const aTick = cells.models.reduce((sum, { kind }) => sum + TICK_COSTS[kind], ofSynapses);
  return Math.floor(Math.min((aTick * windowTicks) / WORTH_A_MEETING, (aTick * ticks) / WORTH_A_START));
}
