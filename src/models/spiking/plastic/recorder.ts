/** Gathers what the rounds of a stretch add to the run's files. */
import type { RecordChunk } from "../../simulation.js";
import { CleanRecord, type Epoch } from "./clean-record.js";
import { DESCRIPTION_FILE, type Outputs } from "./outputs.js";
import { EVENT, RECORD_HEADER, RecordRows } from "./record-rows.js";
import type { PartRecord, RoundSetup } from "./round.js";

/** A stretch ends early once it has gathered this much. */
const ENOUGH_BYTES = 2 ** 22;

export interface RecorderOptions {
  readonly outputs: Outputs;
  readonly setup: RoundSetup;
  readonly tickMicroseconds: number;
  readonly cleanHeader: string;
  readonly epoch?: Epoch;
  note(message: string): void;
}

export class Recorder {
  private readonly clean?: CleanRecord;
  private readonly spikeRows?: RecordRows;
  private readonly texts = new Map<string, string>();
  private rows: Uint8Array[] = [];
  private bytes = 0;

  constructor(private readonly options: RecorderOptions) {
    const { outputs, setup, tickMicroseconds, cleanHeader: header, epoch, note } = options;
    const { monitor, cleanRecordFile: file, recordFile } = outputs;
    this.clean =
      monitor && new CleanRecord({ ...setup, monitor, file, header, write: this.write.bind(this), note }, epoch);
    if (recordFile && !setup.events) this.spikeRows = new RecordRows(tickMicroseconds);
  }

  get epoch(): Epoch | undefined {
    return this.clean?.epoch;
  }

  get isFull(): boolean {
    return this.bytes + (this.spikeRows?.length ?? 0) >= ENOUGH_BYTES;
  }

  /** Takes a step of the round just run. */
  add(tick: number, step: number, spikes: readonly number[], parts: readonly (PartRecord | undefined)[]): void {
    const { outputs, setup } = this.options;
    if (tick === 0) {
      this.write(DESCRIPTION_FILE, `${JSON.stringify(outputs, null, 2)}\n`);
      if (outputs.recordFile) this.write(outputs.recordFile, RECORD_HEADER);
    }
    for (const part of parts) {
      if (!part) continue;
      const rows = part.bytes.subarray(step === 0 ? 0 : part.ends[step - 1], part.ends[step]);
      this.rows.push(rows);
      this.bytes += rows.length;
    }
    if (this.spikeRows) {
      this.spikeRows.startTick(tick);
      for (const neuron of spikes) this.spikeRows.addEvent(EVENT.spike, neuron, setup.network.peaks[neuron]);
    }
    this.clean?.add(tick, step);
  }

  take(): RecordChunk[] {
    const { recordFile } = this.options.outputs;
    const chunks: RecordChunk[] = Array.from(this.texts, ([file, data]) => ({ file, data }));
    if (recordFile) chunks.push({ file: recordFile, data: this.spikeRows?.take() ?? Buffer.concat(this.rows) });
    this.texts.clear();
    this.rows = [];
    this.bytes = 0;
    return chunks;
  }

  private write(file: string, text: string): void {
    this.texts.set(file, (this.texts.get(file) ?? "") + text);
    this.bytes += text.length;
  }
}
