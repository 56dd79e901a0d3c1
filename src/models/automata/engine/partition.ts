/**
 * A tick shared among threads. Each part is a run of the agenda, and what it schedules and records is set aside.
 * The leader then files those outputs part by part, which gives the very order that one thread would have.
 */
import type { Work } from "../../../compute/team-member.js";
import type { Executor, Experiment, Memory } from "./executor.js";
import type { Outbox } from "./outbox.js";

/** Each part's entry in the ledger: the thread that ran it, and where its output starts and ends in that one's outbox. */
export const ENTRY_WORDS = 3;

export interface TeamSetup {
  readonly experiment: Experiment;
  readonly memory: Memory;
  readonly ledger: Int32Array;
}

/** What the ledger cannot hold. Most parts have neither, and send no message. */
export interface Parcel {
  /** The thread's outbox, if the leader has not seen this one. */
  readonly outbox?: Int32Array;
  readonly record?: Uint8Array;
}

export class PartWork implements Work<Parcel, DataView> {
  private agenda!: DataView;
  private tick = -1;
  private knownOutbox?: Int32Array;

  constructor(
    private readonly executor: Executor,
    private readonly outbox: Outbox,
    private readonly ledger: Int32Array,
    private readonly member: number,
  ) {}

  /** The agenda is sent again whenever it has grown. */
  update(agenda: DataView): void {
    this.agenda = agenda;
  }

  perform(part: number, args: Float64Array): Parcel | undefined {
    // Flooring makes them small integers again. As doubles they would slow a handler's arithmetic on the tick.
    const [tick, count, parts] = [Math.floor(args[0]), Math.floor(args[1]), Math.floor(args[2])];
    const { executor, outbox, ledger } = this;
    if (tick !== this.tick) outbox.length = 0;
    this.tick = tick;

    const recordStart = executor.record.length;
    ledger[ENTRY_WORDS * part] = this.member;
    ledger[ENTRY_WORDS * part + 1] = outbox.length;
    executor.sink = outbox;
    executor.run(tick, this.agenda, this.startOf(part, parts, count), this.startOf(part + 1, parts, count));
    ledger[ENTRY_WORDS * part + 2] = outbox.length;

    const grown = outbox.words === this.knownOutbox ? undefined : outbox.words;
    this.knownOutbox = outbox.words;
    const record = executor.record.length > recordStart ? new Uint8Array(executor.record.take(recordStart)) : undefined;
    return grown || record ? { outbox: grown, record } : undefined;
  }

  /** Parts are about equal, but no index is split, so no two threads write one node. */
  private startOf(part: number, parts: number, count: number): number {
    const indexOf = (row: number): number => this.agenda.getInt32(4 * this.executor.rowWords * row, true);
    let start = Math.floor((count * part) / parts);
    while (start > 0 && start < count && indexOf(start) === indexOf(start - 1)) start++;
    return start;
  }
}
