/** The leader's side of a shared tick: see partition.ts. */
import { sharedArray } from "../../../compute/shared-array.js";
import { Team } from "../../../compute/team.js";
import type { Agenda } from "./agenda.js";
import type { Calendar } from "./calendar.js";
import type { Executor, Experiment, Memory } from "./executor.js";
import { Outbox } from "./outbox.js";
import { ENTRY_WORDS, type Parcel, PartWork } from "./partition.js";

export interface Leader {
  readonly experiment: Experiment;
  readonly memory: Memory;
  readonly executor: Executor;
  readonly calendar: Calendar;
  readonly agenda: Agenda;
}

export class Dispatcher {
  /** By thread. */
  private readonly outboxes: Int32Array[] = [];
  private shared?: DataView;

  private constructor(
    private readonly leader: Leader,
    private readonly team: Team<Parcel, DataView>,
    private readonly outbox: Outbox,
    private readonly ledger: Int32Array,
  ) {}

  static async start(leader: Leader, size: number): Promise<Dispatcher> {
    const { experiment, memory, executor } = leader;
    const outbox = new Outbox(executor.rowWords, experiment.mostPending);
    const ledger = sharedArray(Int32Array, ENTRY_WORDS * size);
    const createWork = (): PartWork => new PartWork(executor, outbox, ledger, 0);
    const team = await Team.start({ worker: "automata", size, createWork, setup: { experiment, memory, ledger } });
    return new Dispatcher(leader, team, outbox, ledger);
  }

  /** Runs the agenda in `parts` parts. What they schedule and record waits for `collect`. */
  async run(tick: number, parts: number): Promise<(Parcel | undefined)[]> {
    const { agenda, calendar, executor } = this.leader;
    if (this.shared !== agenda.view) {
      this.shared = agenda.view;
      this.team.share(this.shared);
    }
    const parcels = await this.team.run(parts, tick, agenda.count, parts);
    executor.sink = calendar;
    return parcels;
  }

  collect(parts: number, parcels: readonly (Parcel | undefined)[]): void {
    const { ledger, outboxes } = this;
    // First, as a thread may have run a later part before an earlier one. Its largest outbox holds them all.
    for (const [part, parcel] of parcels.entries()) {
      const member = ledger[ENTRY_WORDS * part];
      if (parcel?.outbox && parcel.outbox.length > (outboxes[member]?.length ?? 0)) outboxes[member] = parcel.outbox;
    }
    for (let part = 0; part < parts; part++) {
      const entry = ENTRY_WORDS * part;
      this.outbox.deliver(outboxes[ledger[entry]], ledger[entry + 1], ledger[entry + 2], this.leader.calendar);
      const record = parcels[part]?.record;
      if (record) this.leader.executor.record.append(record);
    }
  }

  close(): Promise<void> {
    return this.team.close();
  }
}
