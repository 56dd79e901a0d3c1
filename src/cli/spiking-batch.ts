import type { ModelCommand } from "./simulate.js";

export const command: ModelCommand = {
  model: "spiking batch",
  name: "spiking batch",
  description: "Not built yet.",
  examples: [],
};
