import { UsageError } from "../../../base/errors.js";
import type { Model } from "../../simulation.js";

export const spikingBatch: Model = {
  settings: {},
  hasFrames: true,
  prepare: () => Promise.reject(new UsageError("This model is not built yet.")),
};
