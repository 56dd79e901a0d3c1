/** A thread's part of a window: task `t` is the `t`th share of the cells. */
import type { Work } from "../../../../compute/team-member.js";
import type { CellBank, Spike } from "./bank.js";
import type { Bundles } from "./bundles.js";
import { NestBank } from "./nest-bank.js";
import type { NestSetup } from "./nest-setup.js";
import { NeuronBank, type NeuronSetup } from "./neuron-bank.js";

export interface Setup {
  readonly cells: NestSetup | NeuronSetup;
  readonly bundles: Bundles;
  readonly cellCount: number;
  readonly shares: number;
}

export function createBank({ cells, bundles }: Setup): CellBank {
  return cells.kind === "nest" ? new NestBank(cells, bundles) : new NeuronBank(cells, bundles);
}

/** The update is the shared array in which the leader lists each window's arrivals. It is replaced as it grows. */
export function createWork(setup: Setup): Work<Spike[], Float64Array> {
  const { cellCount, shares } = setup;
  const bank = createBank(setup);
  const startOf = (share: number): number =>
    Math.min(cellCount, 2 * Math.floor((share * Math.ceil(cellCount / 2)) / shares));
  let listed: Float64Array = new Float64Array(0);
  return {
    update(larger: Float64Array): void {
      listed = larger;
    },
    perform(share: number, args: Float64Array): Spike[] | undefined {
      const window = { fromTick: args[0], toTick: args[1], arrivals: listed.subarray(0, args[2]) };
      const spikes = bank.advance(startOf(share), startOf(share + 1), window);
      return spikes.length > 0 ? spikes : undefined;
    },
  };
}
