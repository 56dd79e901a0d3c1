import type { ModelCommand } from "./simulate.js";

export const command: ModelCommand = {
  model: "spiking run",
  name: "spiking run",
  description: "Not built yet.",
  examples: [],
};
