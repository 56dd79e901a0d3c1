import type { ModelCommand } from "./simulate.js";

export const command: ModelCommand = {
  model: "automaton",
  name: "automaton",
  description: "Not built yet.",
  examples: [],
};
