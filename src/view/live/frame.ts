import type { Frame } from "../../models/simulation.js";
import type { LiveRun } from "../../run/observer.js";

export function frameOf({ simulation, model }: LiveRun): Frame {
  if (!simulation.frame) throw new Error(`The model ${model} claims to have frames, but gives none.`);
  return simulation.frame();
}
