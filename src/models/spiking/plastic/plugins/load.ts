/** Finds a configuration's initializer and sensor, built in or the user's, and runs the first. */
import { existsSync } from "node:fs";
import { win32 } from "node:path";
import { UsageError } from "../../../../base/errors.js";
import { isObject } from "../../../../base/json.js";
import { counted, listed, suggestion } from "../../../../base/words.js";
import { checkFreeMemory } from "../../../../compute/machine.js";
import { moduleFiles } from "../../../../formats/module-files.js";
import { describeUserError, importUserModule } from "../../../../formats/user-module.js";
import type { Configuration } from "../configuration.js";
import { BYTES_A_NEURON, Wiring } from "../wiring.js";
import { Chance } from "./chance.js";
import { wireAnticipation, wireLayers } from "./samples.js";
import { readSensorFile } from "./sensor-file.js";
import { moduleSensor, type Sensor, scheduledSensor } from "./sensors.js";
import type { SonataCircuit } from "./sonata.js";
import type { PlasticContext, PlasticInitializer, PlasticNetwork, PlasticSensor } from "./types.js";

const INITIALIZER = "Execution.InitializerLocation";
const SENSOR = "Execution.InputStreamer";

const BUILT_IN = {
  [INITIALIZER]: ["ModelLayerInitializer", "ModelAnticipateInitializer", "ModelSonataInitializer"],
  [SENSOR]: ["SensorInputFile", "SensorSonataFile"],
};

export interface Plugins {
  readonly wiring: Wiring;
  readonly sensor: Sensor;
  readonly files: readonly string[];
  readonly notes: readonly string[];
  /** Whether a user's module, and so perhaps chance, has a part in the run. */
  readonly usesSeed: boolean;
  /** The length of run that a SONATA network asks for. */
  readonly inputTicks?: number;
}

export async function loadPlugins(configuration: Configuration, seed: number): Promise<Plugins> {
  const loader = new Loader(configuration, new Chance(seed));
  const wiring = await loader.wire();
  const sensor = await loader.createSensor(wiring);
  const { sonata, usesSeed } = loader;
  const inputTicks = sonata?.ticks;
  const files = [...loader.files, ...(sonata?.config.files ?? [])];
  return { wiring, sensor, files, notes: [...loader.notes], usesSeed, inputTicks };
}

class Loader {
  readonly files: string[] = [];
  readonly notes = new Set<string>();
  sonata?: SonataCircuit;
  usesSeed = false;

  constructor(
    private readonly configuration: Configuration,
    private readonly chance: Chance,
  ) {}

  async wire(): Promise<Wiring> {
    const { configuration } = this;
    const location = configuration.requiredText(INITIALIZER, "the code that wires the network");
    switch (baseName(location)) {
      case "ModelLayerInitializer": {
        const key = "Model.InitialSynapticStrength";
        const strength = configuration.whole(key, 0) ?? configuration.missing(key, "the strength between the layers");
        return this.runInitializer((network) => wireLayers(network, strength), configuration.file);
      }
      case "ModelAnticipateInitializer":
        return this.runInitializer(wireAnticipation, configuration.file);
      case "ModelSonataInitializer": {
        const circuit = await this.readSonata();
        return this.runInitializer((network) => circuit.wire(network), configuration.file, circuit.size);
      }
      default: {
        const { file, exported } = await this.importModule(INITIALIZER, location, "initialize");
        return this.runInitializer(exported.initialize as PlasticInitializer, file);
      }
    }
  }

  async createSensor({ neurons, inputSources }: Wiring): Promise<Sensor> {
    const { configuration, chance } = this;
    const location = configuration.requiredText(SENSOR, "the sensor, without which nothing fires");
    if (baseName(location) === "SensorInputFile") {
      const key = "PostProcessing.SensorInputFile";
      const file = this.inputFile(configuration.requiredText(key, "the file of the sensor's signals"));
      return scheduledSensor(readSensorFile(file), inputSources, file);
    }
    if (baseName(location) === "SensorSonataFile") {
      return scheduledSensor(await (await this.readSonata()).schedule(), inputSources, configuration.file);
    }
    const { file, exported } = await this.importModule(SENSOR, location, "createSensor");
    chance.startSensor();
    const sense = await blaming(file, () => (exported.createSensor as PlasticSensor)(this.context(neurons)));
    if (typeof sense !== "function") throw new UsageError(`${file}: createSensor must return a function of the tick.`);
    return moduleSensor({ file, sense, stateless: exported.stateless === true, chance }, inputSources);
  }

  private async runInitializer(initialize: PlasticInitializer, file: string, leastSize: number = 0): Promise<Wiring> {
    const { configuration } = this;
    const size = configuration.size ?? Math.max(leastSize, configuration.width * configuration.height);
    configuration.checkNames(size);
    checkFreeMemory(size * BYTES_A_NEURON, `A network of ${counted(size, "neuron")}`);
    const wiring = new Wiring(size);
    const network: PlasticNetwork = {
      ...this.context(size),
      markInhibitory: (neuron) => wiring.markInhibitory(neuron),
      connect: (source, target, strength) => wiring.connect(source, target, strength),
      addInput: (neuron, strength) => wiring.addInput(neuron, strength),
    };
    await blaming(file, () => initialize(network));
    wiring.checkSums();
    return wiring;
  }

  private context(size: number): PlasticContext {
    const { configuration, chance } = this;
    const { content, width, height, names } = configuration;
    const refuseName = (name: string): never => {
      throw new UsageError(`Model.Neurons names no neuron "${name}".${suggestion(String(name), [...names.keys()])}`);
    };
    return {
      configuration: content,
      size,
      width,
      height,
      neuron: (name): number => names.get(name) ?? refuseName(name),
      neuronAt: (row, column): number => configuration.indexAt(row, column, "The"),
      random: (): number => chance.next(),
      inputFile: (path): string => this.inputFile(path),
    };
  }

  private async readSonata(): Promise<SonataCircuit> {
    const { configuration } = this;
    const file = configuration.resolve(configuration.requiredText("Model.SonataConfiguration", "the SONATA network"));
    const { SonataCircuit } = await import("./sonata.js");
    this.sonata ??= await SonataCircuit.read(file, (message) => this.notes.add(message));
    return this.sonata;
  }

  private inputFile(path: string): string {
    const file = this.configuration.resolve(path);
    this.files.push(file);
    return file;
  }

  private async importModule(
    key: keyof typeof BUILT_IN,
    location: string,
    needed: string,
  ): Promise<{ file: string; exported: Record<string, unknown> }> {
    const file = this.configuration.resolve(location);
    const isCompiled = /\.(so|dll|dylib)$/i.test(location);
    if (isCompiled || !existsSync(file)) {
      const cause = isCompiled ? "a compiled plug-in, which cannot run here" : `neither built in nor the file ${file}`;
      const fix =
        suggestion(baseName(location), BUILT_IN[key]) ||
        ` Use ${listed([...BUILT_IN[key], "a JavaScript module"], "or")}.`;
      throw new UsageError(`${this.configuration.label(key)} is "${location}", ${cause}.${fix}`);
    }
    const loaded = await importUserModule(file);
    // A CommonJS module's exports may arrive as its default.
    const exported = needed in loaded || !isObject(loaded.default) ? loaded : loaded.default;
    if (typeof exported[needed] !== "function") throw new UsageError(`${file} must export a function named ${needed}.`);
    this.files.push(...moduleFiles(file));
    this.usesSeed = true;
    return { file, exported };
  }
}

/** Windows' rules know both separators. */
function baseName(location: string): string {
  return win32.parse(location).name;
}

async function blaming<Result>(file: string, call: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await call();
  } catch (cause) {
    throw new UsageError(describeUserError(file, cause), { cause });
  }
}
