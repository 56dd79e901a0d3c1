// A random network under Poisson input. Its parameters are the "Random" keys of the configuration.

/** @type {import("brainsimulation").PlasticInitializer} */
export function initialize({ configuration, size, random, markInhibitory, connect, addInput }) {
  const { SynapsesPerNeuron, InhibitoryShare, ExcitatoryStrength, InhibitoryStrength, InputStrength } =
    configuration.Random;
  const inhibitory = Math.round(size * InhibitoryShare);
  for (let neuron = 0; neuron < size; neuron++) {
    if (neuron < inhibitory) markInhibitory(neuron);
    addInput(neuron, InputStrength);
    for (let synapse = 0; synapse < SynapsesPerNeuron; synapse++) {
      const source = Math.floor(random() * size);
      connect(source, neuron, source < inhibitory ? InhibitoryStrength : ExcitatoryStrength);
    }
  }
}

/** @type {import("brainsimulation").PlasticSensor} */
export function createSensor({ configuration, size, random }) {
  const chance = configuration.Random.InputHz / 1000;
  // Drawing the gaps between signalled neurons costs one number a signal, not one a neuron.
  const gap = () => Math.floor(Math.log(1 - random()) / Math.log1p(-chance));
  return () => {
    const neurons = [];
    for (let neuron = gap(); neuron < size; neuron += 1 + gap()) neurons.push(neuron);
    return neurons;
  };
}

// The sensor keeps nothing from tick to tick, so `resume` need not ask it for the past ones again.
export const stateless = true;
