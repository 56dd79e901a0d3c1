/** A thread's part in a batch. A task is one stimulus, so no result depends on which thread takes it. */
import type { Work } from "../../../compute/team-member.js";
import type { Experiment } from "./experiment.js";
import { PlainNodes } from "./nodes.js";
import { Presenter, type Response } from "./presenter.js";
import { type Arena, simdNodes } from "./simd-nodes.js";
import { SpikeRows } from "./spike-table.js";

/** The shared memory through which stimuli and results pass: one row a task. */
export interface Tray {
  readonly stimuli: Float64Array;
  readonly potentials: Float64Array;
  readonly counts: Uint32Array;
  readonly inputSpikes: Float64Array;
}

export interface Assignment {
  readonly experiment: Experiment;
  readonly arena?: Arena;
  readonly tray: Tray;
  /** Makes a task's result its rows of spikes.csv. A round's one argument is then the number of its first stimulus. */
  readonly listsSpikes: boolean;
}

export function createBatchWork(_setup: undefined, member: number): Required<Work<Uint8Array[], Assignment>> {
  const spikeRows = new SpikeRows();
  let assignment: Assignment;
  let presenter: Presenter | undefined;
  return {
    update(next: Assignment): void {
      assignment = next;
      presenter = undefined;
    },

    perform(task: number, [first]: Float64Array): Uint8Array[] | undefined {
      const { experiment, arena, tray, listsSpikes } = assignment;
      const { stimuli, counts, potentials, inputSpikes } = tray;
      const rowOf = <Row>(table: { length: number; subarray(from: number, to: number): Row }): Row => {
        const width = table.length / inputSpikes.length;
        return table.subarray(task * width, (task + 1) * width);
      };
      const response: Response = {
        counts: rowOf(counts),
        potentials: rowOf(potentials),
        onSpikes: listsSpikes
          ? (tick, kind, neurons): void => spikeRows.add(first + task, tick, kind, neurons)
          : undefined,
      };
      presenter ??= new Presenter(
        experiment,
        arena ? simdNodes(experiment, arena, member) : new PlainNodes(experiment),
      );
      inputSpikes[task] = presenter.present(rowOf(stimuli), response);
      return listsSpikes ? spikeRows.take() : undefined;
    },
  };
}
