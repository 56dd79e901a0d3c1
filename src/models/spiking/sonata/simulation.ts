/** A running SONATA network. */

import { counted } from "../../../base/words.js";
import { SPIKES_CSV, SPIKES_HEADER, spikeLine } from "../../../formats/sonata/spike-output.js";
import type { Frame, SavedState, Simulation, StartOptions, Stretch } from "../../simulation.js";
import { checkStateVersion } from "../../state-version.js";
import { rateInHz, rateText } from "../rates.js";
import type { CellBank } from "./engine/bank.js";
import { type Progress, Scheduler } from "./engine/scheduler.js";
import { type Engine, startEngine } from "./engine/start.js";
import type { Cells } from "./network/cells.js";
import { type Clamp, currentsAfter } from "./network/clamps.js";
import type { TimeGrid } from "./network/grid.js";
import type { Network } from "./network/network.js";
import { type Rate, writeResults } from "./results.js";

const STATE_VERSION = 1;

export async function startSonata(network: Network, options: StartOptions): Promise<Simulation> {
  if (options.resumeFrom) checkStateVersion(options.resumeFrom.state.version, STATE_VERSION);
  return new SonataSimulation(network, await startEngine(network, options), options.resumeFrom);
}

class SonataSimulation implements Simulation {
  private readonly grid: TimeGrid;
  private readonly cells: Cells;
  private readonly clamps: readonly Clamp[];
  private readonly bank: CellBank;
  private readonly scheduler: Scheduler;
  private readonly spikesByType: Float64Array;
  /** The last tick for which the bank has the right currents. */
  private currentsUntil = 0;

  constructor(
    { grid, cells, inputs }: Network,
    private readonly engine: Engine,
    from: StartOptions["resumeFrom"],
  ) {
    this.grid = grid;
    this.cells = cells;
    this.clamps = inputs.clamps;
    this.bank = engine.course.bank;
    this.spikesByType = new Float64Array(cells.types.length);
    let progress: Progress | undefined;
    if (from) {
      const { values, arrays } = from.state;
      this.bank.restore(arrays);
      this.spikesByType.set(arrays.spikesByType);
      progress = { ...(values as { fired: number; replayed: number }), tick: from.tick, inFlight: arrays.inFlight };
    }
    this.scheduler = new Scheduler(engine.course, engine.team, progress);
  }

  get tick(): number {
    return this.scheduler.tick;
  }

  get threads(): number {
    return this.engine.team.size;
  }

  async advance(ticks: number): Promise<Stretch> {
    const { tick, grid, cells } = this;
    if (tick >= this.currentsUntil) {
      const { currents, until } = currentsAfter(this.clamps, tick, cells.size);
      this.bank.setCurrents(currents);
      this.currentsUntil = until;
    }
    const spikes = await this.scheduler.runTo(Math.min(tick + ticks, this.currentsUntil));
    let data = tick === 0 ? SPIKES_HEADER : "";
    for (const { time, cell } of spikes.sort((one, other) => one.time - other.time || one.cell - other.cell)) {
      const type = cells.typeIndices[cell];
      this.spikesByType[type]++;
      data += spikeLine(cells.areNest ? grid.endOf(time) : time, cells.types[type].population, cells.ids[cell]);
    }
    return { records: data ? [{ file: SPIKES_CSV, data }] : [] };
  }

  /** The cells in their order, row by row on a square. */
  frame(): Frame {
    const { bank, tick } = this;
    const { size } = this.cells;
    const { quantity, range } = bank.potential;
    const width = Math.ceil(Math.sqrt(size));
    const valueAt = (x: number, y: number): number =>
      y * width + x < size ? bank.potentialOf(y * width + x, tick) : Number.NaN;
    return { width, height: Math.ceil(size / width), quantity, range, valueAt };
  }

  status(): Record<string, string | number> {
    return { spikes: this.scheduler.fired, rate: rateText(this.meanRate()) };
  }

  save(): SavedState {
    const { fired, replayed, inFlight } = this.scheduler.progress();
    const arrays = { ...this.bank.save(), inFlight, spikesByType: this.spikesByType };
    return { version: STATE_VERSION, values: { fired, replayed }, arrays };
  }

  writeResults(folder: string): Promise<readonly string[]> {
    return writeResults(folder, this.rates(), this.tick > 0);
  }

  metrics(): Record<string, number> {
    const byType = this.rates().map(({ label, hertz }) => [`rate_hz_${label}`, hertz]);
    return { spikes: this.scheduler.fired, rate_hz: this.meanRate(), ...Object.fromEntries(byType) };
  }

  summary(): string[] {
    const { fired } = this.scheduler;
    const scope = `${counted(this.cells.size, "cell")} in ${this.grid.endOf(this.tick)} ms`;
    // Said again here because --quiet hides the warning before the run.
    const isApproximate = this.cells.models.some(({ kind }) => kind === "compartment");
    const caveat = isApproximate ? ", with biophysical cells only approximated" : "";
    if (fired === 0) return [`No spikes from ${scope}${caveat}.`];
    const rates = this.rates().map(
      ({ label, cells, hertz }) => `  ${label}: ${counted(cells, "cell")}, ${rateText(hertz)}`,
    );
    return [`${counted(fired, "spike")} from ${scope}${caveat}.`, ...rates];
  }

  close(): Promise<void> {
    return this.engine.team.close();
  }

  private rates(): Rate[] {
    return this.cells.types.map((type, index) => {
      const spikes = this.spikesByType[index];
      return { ...type, spikes, hertz: rateInHz(spikes, type.cells, this.grid.endOf(this.tick)) };
    });
  }

  private meanRate(): number {
    return rateInHz(this.scheduler.fired, this.cells.size, this.grid.endOf(this.tick));
  }
}
