/** Leads a plastic network's run: it schedules each round's signals, has the team run it, and collects the spikes. */
import { join } from "node:path";
import { UsageError } from "../../../base/errors.js";
import { counted } from "../../../base/words.js";
import { Team } from "../../../compute/team.js";
import { writeAtomically } from "../../../formats/output-file.js";
import type { Frame, RestoredState, SavedState, Simulation, StartOptions, Stretch } from "../../simulation.js";
import { cleanRecordHeader, type Epoch, probesOf } from "./clean-record.js";
import { ERA_TICKS, stampOf } from "./clock.js";
import type { Configuration } from "./configuration.js";
import { indexEvents } from "./event-recorder.js";
import { frameOf, listingOf, meanStrength, strengthTable } from "./inspect.js";
import type { Network } from "./network.js";
import { type Outputs, STRENGTHS_FILE } from "./outputs.js";
import type { Sensor } from "./plugins/sensors.js";
import { Recorder } from "./recorder.js";
import { createExchange, createRoundWork, type PartRecord, ROUND_TICKS, type RoundSetup, spikesAt } from "./round.js";
import { DELAY_TICKS } from "./rule.js";
import { checkSameWiring, restoreNetwork, saveNetwork, windBack, wiringChecksum } from "./state.js";
import { Traffic } from "./traffic.js";

const STATE_VERSION = 1;

type SavedValues = {
  readonly wiring: string;
  readonly spikes: number;
  readonly signals: number;
  readonly epoch?: Epoch;
};

export interface Experiment {
  readonly configuration: Configuration;
  readonly network: Network;
  readonly sensor: Sensor;
  readonly outputs: Outputs;
  readonly recordsEvents: boolean;
  readonly writesStrengths: boolean;
}

export class PlasticSimulation implements Simulation {
  tick = 0;
  private spikes = 0;
  private signals = 0;
  /** By neuron, or -1. Unlike a stamp, it does not fade. */
  private readonly lastSpikes: Float64Array;
  private readonly network: Network;
  private readonly traffic: Traffic;
  private checksum?: string;

  private constructor(
    private readonly experiment: Experiment,
    private readonly setup: RoundSetup,
    private readonly recorder: Recorder,
    private readonly team: Team<PartRecord>,
  ) {
    this.network = setup.network;
    this.lastSpikes = new Float64Array(this.network.neurons).fill(-1);
    this.traffic = new Traffic(this.network, setup.exchange, experiment.sensor);
  }

  static async start(experiment: Experiment, { threads, resumeFrom, note }: StartOptions): Promise<PlasticSimulation> {
    const { configuration, network, sensor, outputs, recordsEvents } = experiment;
    const { tickMicroseconds } = configuration;
    const saved = resumeFrom && checkedValues(resumeFrom.state, network);
    if (resumeFrom) {
      restoreNetwork(network, stampOf(resumeFrom.tick), resumeFrom.state.arrays);
      sensor.skipTo(resumeFrom.tick);
    }
    const setup: RoundSetup = {
      network,
      exchange: createExchange(network, outputs.monitor ? probesOf(outputs.monitor) : []),
      events: recordsEvents ? { index: indexEvents(network), tickMicroseconds } : undefined,
    };
    const cleanHeader = outputs.monitor ? await cleanRecordHeader(outputs.monitor) : "";
    const recorder = new Recorder({ outputs, setup, tickMicroseconds, cleanHeader, epoch: saved?.epoch, note });
    const team = await Team.start({ worker: "plastic", size: threads, createWork: createRoundWork, setup });
    const simulation = new PlasticSimulation(experiment, setup, recorder, team);
    if (resumeFrom && saved) simulation.goOnFrom(resumeFrom.tick, saved, resumeFrom.state.arrays.lastSpikes);
    return simulation;
  }

  get threads(): number {
    return this.team.size;
  }

  async advance(ticks: number): Promise<Stretch> {
    const { recorder, traffic } = this;
    const end = this.tick + ticks;
    while (this.tick < end && !recorder.isFull && !traffic.failure) {
      const wanted = Math.min(ROUND_TICKS, end - this.tick, ERA_TICKS - (this.tick % ERA_TICKS));
      const length = traffic.schedule(this.tick, wanted);
      if (length > 0) this.collect(length, await this.team.run(this.setup.exchange.signals.length, this.tick, length));
    }
    return { records: recorder.take(), failure: traffic.failure };
  }

  frame(): Frame {
    return frameOf(this.network, this.experiment.configuration, stampOf(this.tick) - 1);
  }

  listing(): string[] {
    const { configuration, outputs } = this.experiment;
    const named = Array.from(configuration.names, ([label, index]) => ({ label, index }));
    const shown = named.length > 0 ? named : (outputs.monitor?.neurons ?? []);
    return listingOf(this.network, shown, this.lastSpikes, stampOf(this.tick) - 1);
  }

  status(): Record<string, number> {
    const epoch = this.recorder.epoch?.number;
    return { spikes: this.spikes, signals: this.signals, ...(epoch ? { epoch } : {}) };
  }

  metrics(): Record<string, number> {
    const { spikes, signals, network } = this;
    const rateHz = (1000 * spikes) / network.neurons / Math.max(1, this.tick);
    return { spikes, signals, rateHz, meanStrength: meanStrength(network) };
  }

  summary(): string[] {
    return [
      `${counted(this.spikes, "spike")} and ${counted(this.signals, "signal")} in ${counted(this.tick, "tick")}.`,
    ];
  }

  save(): SavedState {
    const { network, spikes, signals, lastSpikes } = this;
    this.checksum ??= wiringChecksum(network);
    const values: SavedValues = { wiring: this.checksum, spikes, signals, epoch: this.recorder.epoch };
    return { version: STATE_VERSION, values, arrays: { ...saveNetwork(network, stampOf(this.tick)), lastSpikes } };
  }

  async writeResults(folder: string): Promise<string[]> {
    if (!this.experiment.writesStrengths) return [];
    writeAtomically(join(folder, STRENGTHS_FILE), strengthTable(this.network));
    return [STRENGTHS_FILE];
  }

  close(): Promise<void> {
    return this.team.close();
  }

  private collect(ticks: number, records: readonly (PartRecord | undefined)[]): void {
    for (let step = 0; step < ticks; step++, this.tick++) {
      const spikes = spikesAt(this.setup, step);
      for (const neuron of spikes) this.lastSpikes[neuron] = this.tick;
      this.spikes += spikes.length;
      this.traffic.send(this.tick, spikes);
      this.recorder.add(this.tick, step, spikes, records);
    }
    for (const signals of this.setup.exchange.signals) this.signals += signals;
    if (this.tick % ERA_TICKS === 0) windBack(this.network);
  }

  private goOnFrom(tick: number, { wiring, spikes, signals }: SavedValues, lastSpikes: ArrayLike<number>): void {
    this.tick = tick;
    this.checksum = wiring;
    this.spikes = spikes;
    this.signals = signals;
    this.lastSpikes.set(lastSpikes);
    // A spike in flight is its neuron's latest, as the delay is no longer than the refractory time.
    for (let sent = Math.max(0, tick - DELAY_TICKS); sent < tick; sent++) {
      const neurons: number[] = [];
      for (let neuron = 0; neuron < lastSpikes.length; neuron++) if (lastSpikes[neuron] === sent) neurons.push(neuron);
      this.traffic.send(sent, neurons);
    }
  }
}

function checkedValues({ version, values }: RestoredState, network: Network): SavedValues {
  if (version !== STATE_VERSION) throw new UsageError("This checkpoint needs a later release of brainsimulation.");
  const saved = values as SavedValues;
  checkSameWiring(network, saved.wiring);
  return saved;
}
