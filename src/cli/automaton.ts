import type { ModelCommand } from "./simulate.js";

export const command: ModelCommand = {
  model: "automaton",
  name: "automaton",
  usage: "life | particles | MODULE [options]",
  description:
    "Run a sparse automaton, whose cost follows the operations that are due and not the size of its grid: " +
    "Life, a plasma of particles, or a model of your own in one JavaScript module (see docs/automata.md).",
  examples: [
    "brainsimulation automaton life --pattern testinput/automata/gun.rle -x 200 -y 120 --ticks 600 --plot",
    "brainsimulation automaton particles -x 1000 -y 1000 --watch",
    "brainsimulation automaton testinput/automata/waves.mjs --set refractory=8 --ticks 500 --record",
  ],
};
