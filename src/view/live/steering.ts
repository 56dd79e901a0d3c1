/** The commands that both live views send to a run's `Controls`, with their keys. */
import type { Controls } from "../../run/controls.js";

export const STEERING_KEYS = {
  togglePause: [" ", "p"],
  step: ["."],
  faster: ["+", "="],
  slower: ["-"],
  quit: ["q", "Q"],
} as const satisfies Partial<Record<keyof Controls, readonly string[]>>;

export type Steering = keyof typeof STEERING_KEYS;

export const STEERINGS = Object.keys(STEERING_KEYS) as readonly Steering[];

export function steeringOf(key: string): Steering | undefined {
  return STEERINGS.find((name) => STEERING_KEYS[name].some((known) => known === key));
}
