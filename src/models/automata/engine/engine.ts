/**
 * The sparse engine. A tick takes the operations that are due, sorts them by index, runs them, and then runs the
 * input hook. No tick walks the grid, and a tick is shared among threads only if it is long enough to gain.
 */

import type { RestoredState, SavedState } from "../../simulation.js";
import { checkStateVersion } from "../../state-version.js";
import type { Automaton, State } from "../sdk.js";
import { Agenda } from "./agenda.js";
import { type Batch, Calendar, type SavedCalendar } from "./calendar.js";
import type { Dispatcher } from "./dispatcher.js";
import { Executor, type Experiment, type Memory } from "./executor.js";
import { allocateNodes, rowWordsOf } from "./fields.js";
import { LimitError } from "./limits.js";
import { Marks } from "./marks.js";
import type { RecordBuffer } from "./record.js";
import { Sharing, type SharingOptions } from "./sharing.js";
import { Totals } from "./totals.js";

const STATE_VERSION = 1;

export class Engine {
  /** The last tick that is complete. */
  tick = -1;
  operations = 0;
  /** Time spent on sorting operations and on filing the outputs of threads. */
  partitioningMs = 0;
  readonly memory: Memory;
  readonly calendar: Calendar;
  readonly agenda: Agenda;
  readonly executor: Executor;
  /** The model's totals, in the order of their names. */
  readonly sums: Float64Array;
  private readonly totals: Totals;
  private readonly sharing: Sharing;
  private readonly mostThreads: number;
  private dispatcher?: Dispatcher;

  constructor(
    automaton: Automaton,
    readonly experiment: Experiment,
    options: SharingOptions,
  ) {
    const { size } = experiment.setup;
    const { node, operation = {}, totals = [], mergesDuplicates } = automaton;
    this.sharing = new Sharing(options);
    this.mostThreads = options.threads;
    this.memory = {
      nodes: allocateNodes(node, size),
      totals: Totals.allocate(totals, options.threads),
      marks: mergesDuplicates ? Marks.allocate(size) : undefined,
    };
    const rowWords = rowWordsOf(operation);
    this.calendar = new Calendar(rowWords, experiment.mostPending);
    this.agenda = new Agenda(size, rowWords, this.memory.marks && new Marks(this.memory.marks));
    this.totals = new Totals(totals, this.memory.totals);
    this.sums = this.totals.sums;
    this.executor = new Executor(automaton, experiment, this.memory, 0, this.calendar);
  }

  get threads(): number {
    return this.dispatcher ? this.mostThreads : 1;
  }

  /** The rows of the ticks so far, until they are taken. */
  get record(): RecordBuffer {
    return this.executor.record;
  }

  get state(): State {
    return { ...this.experiment.setup, tick: this.tick, nodes: this.memory.nodes };
  }

  /** A tick that fails throws a `RunError` and leaves no rows in the record. The engine cannot go on after it. */
  async runTo(last: number): Promise<void> {
    while (this.tick < last) {
      const tick = this.tick + 1;
      const recordLength = this.record.length;
      try {
        const batch = this.calendar.take(tick);
        const shared = batch && this.runBatch(tick, batch);
        if (shared) await shared;
        this.executor.input(tick);
      } catch (error) {
        this.record.length = recordLength;
        throw error instanceof LimitError ? this.executor.explain(error, tick) : error;
      }
      this.totals.settle(1);
      this.tick = tick;
    }
  }

  async startThreads(): Promise<Dispatcher> {
    this.dispatcher ??= await (await import("./dispatcher.js")).Dispatcher.start(this, this.mostThreads);
    return this.dispatcher;
  }

  save(): SavedState {
    const marks = this.memory.marks?.subarray(0, this.experiment.setup.size);
    const nodes = Object.entries(this.memory.nodes).map(([name, array]) => [`node.${name}`, array]);
    const arrays = {
      ...Object.fromEntries(nodes),
      ...this.calendar.save(),
      totals: this.sums,
      ...(marks && { marks }),
    };
    return { version: STATE_VERSION, values: { tick: this.tick, operations: this.operations }, arrays };
  }

  restore({ version, values, arrays }: RestoredState): void {
    checkStateVersion(version, STATE_VERSION);
    const { tick, operations } = values as { tick: number; operations: number };
    this.tick = tick;
    this.operations = operations;
    for (const [name, array] of Object.entries(this.memory.nodes)) array.set(arrays[`node.${name}`]);
    this.sums.set(arrays.totals);
    this.calendar.restore(tick, arrays as unknown as SavedCalendar);
    for (let index = 0; index < (arrays.marks?.length ?? 0); index++) {
      if (arrays.marks[index]) this.executor.schedule({ index });
    }
  }

  async close(): Promise<void> {
    await this.dispatcher?.close();
  }

  /** Gives a promise only where threads are involved, so that a small tick does not pay for one. */
  private runBatch(tick: number, batch: Batch): Promise<void> | undefined {
    const { agenda } = this;
    const started = performance.now();
    agenda.fill(this.calendar, batch);
    const parts = this.sharing.partsFor(agenda.count);
    const sorted = performance.now();
    if (parts > 1) return this.runShared(tick, parts, sorted - started);
    this.executor.run(tick, agenda.view, 0, agenda.count);
    this.finish(1, sorted - started, performance.now() - sorted);
    return undefined;
  }

  private async runShared(tick: number, parts: number, sortingMs: number): Promise<void> {
    const dispatcher = this.dispatcher ?? (await this.startThreads());
    const started = performance.now();
    const parcels = await dispatcher.run(tick, parts);
    const done = performance.now();
    dispatcher.collect(parts, parcels);
    this.finish(parts, sortingMs + performance.now() - done, done - started);
  }

  private finish(parts: number, partitioningMs: number, handlingMs: number): void {
    const { count } = this.agenda;
    this.totals.settle(parts > 1 ? this.mostThreads : 1);
    this.operations += count;
    this.partitioningMs += partitioningMs;
    this.sharing.learn(count, parts, handlingMs, partitioningMs + handlingMs);
  }
}
