import type { ModelCommand } from "./simulate.js";

export const command: ModelCommand = { model: "field", name: "field", description: "Not built yet.", examples: [] };
