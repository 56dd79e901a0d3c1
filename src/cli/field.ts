import type { ModelCommand } from "./simulate.js";

export const command: ModelCommand = {
  model: "field",
  name: "field",
  usage: "<values> [options]",
  description: "Simulate a neural field with a finite axonal speed, and write its last potential to final.npy.",
  more: `The equation:
  eta V'' + gamma V' + V = I + the integral of K * S(V), delayed by distance / c

A values file defines n, l, c, dt, gamma, eta, V0, K and updateS, and may define
endTime, I, Uexcite, noiseVcont, updateI, updateK, showData and symmetricKernel.
It is code, and runs with your rights. docs/field.md describes it.`,
  examples: [
    "brainsimulation field testinput/field/hexagons.mjs --plot",
    "brainsimulation field testinput/field/breather.mjs --xobs 64 --yobs 64 --watch",
    "brainsimulation field testinput/field/front.mjs --set c=1000 --steps 80 --web",
  ],
};
