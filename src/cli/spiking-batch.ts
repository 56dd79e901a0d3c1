import { DEFAULT_CONFIG } from "../models/spiking/batch/config.js";
import type { ModelCommand } from "./simulate.js";

const defaults = Object.entries(DEFAULT_CONFIG).map(([key, value]) => `  ${key.padEnd(32)}${value}`);

export const command: ModelCommand = {
  model: "spiking batch",
  name: "spiking batch",
  description: "Show each of a batch of stimuli to a graph of leaky neurons, and count its spikes over time.",
  more: ["Configuration keys, for --set or --config, and their defaults:", ...defaults].join("\n"),
  examples: [
    "brainsimulation spiking batch --smallworld 16 --stimulus testinput/batch/shapes.csv --seed 1 --plot",
    "brainsimulation spiking batch --graph testinput/batch/graph.json --stimulus testinput/batch/stimulus.csv \\\n" +
      "    --config testinput/batch/config.json --bins 10 --spikes --xobs 0 2 --yobs 0 2",
  ],
};
