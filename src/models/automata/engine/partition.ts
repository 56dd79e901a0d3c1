/**
 * A tick shared among threads. Each part is a run of the agenda, and what it schedules and records is set aside.
 * The leader then files those outputs part by part, which gives the very order that one thread would have.
 */
import type { Work } from "../../../compute/team-member.js";
import { type Order, startOfPart } from "./agenda.js";
import type { Executor, Experiment, Memory } from "./executor.js";
import type { Outbox } from "./outbox.js";

/** Each part's entry in the ledger: the thread that ran it, and where its output starts and ends in that one's outbox. */
export const ENTRY_WORDS = 3;

export interface TeamSetup {
  readonly experiment: Experiment;
  readonly memory: Memory;
  readonly ledger: Int32Array;
}

/** Where the tick's operations are. Sent again only when one of these has grown. */
export interface Due {
  readonly order: Order;
  readonly rows: DataView;
}

/** What the ledger cannot hold. Most parts have neither, and send no message. */
export interface Parcel {
  /** The thread's outbox, if the leader has not seen this one. */
  readonly outbox?: Int32Array;
  readonly record?: Uint8Array;
}

export class PartWork implements Work<Parcel, Due> {
  private due!: Due;
  private tick = -1;
  private knownOutbox?: Int32Array;

  constructor(
    private readonly executor: Executor,
    private readonly outbox: Outbox,
    private readonly ledger: Int32Array,
    private readonly member: number,
  ) {}

  update(due: Due): void {
    this.due = due;
  }

  perform(part: number, [tick, count, parts]: Float64Array): Parcel | undefined {
    const { executor, outbox, ledger } = this;
    const { order, rows } = this.due;
    if (tick !== this.tick) outbox.length = 0;
    this.tick = tick;

    const recordStart = executor.record.length;
    ledger[ENTRY_WORDS * part] = this.member;
    ledger[ENTRY_WORDS * part + 1] = outbox.length;
    executor.sink = outbox;
    executor.run(tick, order, rows, startOfPart(order, count, part, parts), startOfPart(order, count, part + 1, parts));
    ledger[ENTRY_WORDS * part + 2] = outbox.length;

    const grown = outbox.words === this.knownOutbox ? undefined : outbox.words;
    this.knownOutbox = outbox.words;
    const record = executor.record.length > recordStart ? executor.record.take(recordStart) : undefined;
    return grown || record ? { outbox: grown, record } : undefined;
  }
}
