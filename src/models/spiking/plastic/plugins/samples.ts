/** The initializers of the Layer and Anticipate samples. */
import { FIRING_STRENGTH } from "../rule.js";
import type { PlasticNetwork } from "./types.js";

/** Every neuron of a row excites the whole next row, and the last row the first. The first five take input. */
export function wireLayers(network: PlasticNetwork, strength: number): void {
  const { width, height } = network;
  for (let column = 0; column < Math.min(5, width); column++) network.addInput(column, FIRING_STRENGTH);
  for (let source = 0; source < width * height; source++) {
    const nextRow = (Math.floor(source / width) + 1) % height;
    for (let column = 0; column < width; column++) network.connect(source, nextRow * width + column, strength);
  }
}

/**
 * Two chains, I1 to N1 and I2 to N2, whose ends are joined both ways at half strength. Whichever fires first learns
 * to fire the other, which then silences its own input through an inhibitory neuron.
 */
export function wireAnticipation({ neuron, addInput, connect, markInhibitory }: PlasticNetwork): void {
  const [i1, i2, n1, n2, inh1, inh2] = ["I1", "I2", "N1", "N2", "Inh1", "Inh2"].map(neuron);
  const halfStrength = 51;
  markInhibitory(inh1);
  markInhibitory(inh2);
  addInput(i1, FIRING_STRENGTH);
  addInput(i2, FIRING_STRENGTH);
  connect(i1, n1, FIRING_STRENGTH);
  connect(n2, n1, halfStrength);
  connect(i2, n2, FIRING_STRENGTH);
  connect(n1, n2, halfStrength);
  connect(n1, inh1, FIRING_STRENGTH);
  connect(inh1, i1, FIRING_STRENGTH);
  connect(n2, inh2, FIRING_STRENGTH);
  connect(inh2, i2, FIRING_STRENGTH);
}
