export function initialize({ configuration, connect, addInput, markInhibitory }) {
  for (const [source, target, strength] of configuration.Circuit.synapses) {
    if (source === null) addInput(target, strength);
    else connect(source, target, strength);
  }
  for (const neuron of configuration.Circuit.inhibitory) markInhibitory(neuron);
}
