import type { ModelCommand } from "./simulate.js";

export const command: ModelCommand = {
  model: "spiking run",
  name: "spiking run",
  description:
    "Run a long-lived spiking network: integer neurons that learn by spike-timing dependent plasticity, " +
    "or a SONATA network of point neurons. The configuration tells which.",
  examples: [
    "brainsimulation spiking run testinput/sonata/alpha/config.json --plot",
    "brainsimulation spiking run anticipate --plot",
    "brainsimulation spiking run layer --watch",
    "brainsimulation spiking run layer --ticks 1000 --set Model.InitialSynapticStrength=21 --strengths",
  ],
};
