import type { ModelCommand } from "./simulate.js";

export const command: ModelCommand = { model: "grid", name: "grid", description: "Not built yet.", examples: [] };
