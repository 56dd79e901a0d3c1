/** A network as people look at it: a frame, a list of named neurons, and the table of strengths. */
import type { Size } from "../../nodes.js";
import type { Frame } from "../../simulation.js";
import type { MonitoredNeuron } from "./monitor.js";
import { type Network, STRENGTH_SHIFT, strengthOf } from "./network.js";
import { readingOf } from "./round.js";
import { FLOOR, THRESHOLD } from "./rule.js";

const MOST_LISTED_SYNAPSES = 8;

/** `now` is the stamp of the last tick that was run. A neuron that has fired is held at the threshold. */
function activationOf(network: Network, neuron: number, now: number): number {
  return neuron < network.neurons ? Math.min(THRESHOLD, readingOf(network, neuron, now)) : 0;
}

export function frameOf(network: Network, { width, height }: Size, now: number): Frame {
  const valueAt = (x: number, y: number): number => activationOf(network, y * width + x, now);
  const glyphAt = (x: number, y: number): string => glyphOf(valueAt(x, y));
  return { width, height, quantity: "Activation", range: [FLOOR, THRESHOLD], valueAt, glyphAt };
}

function glyphOf(activation: number): string {
  if (activation < 2) return " ";
  if (activation < 5) return ".";
  if (activation < 15) return "*";
  return activation < 50 ? "o" : "O";
}

/** `lastSpikes` holds a tick, or -1, for each neuron of the network. */
export function listingOf(
  network: Network,
  named: readonly MonitoredNeuron[],
  lastSpikes: Float64Array,
  now: number,
): string[] {
  if (named.length === 0) return ["No neuron has a name. Give some in Model.Neurons or in a monitor file."];
  const labels = new Map(named.map(({ label, index }) => [index, label]));
  const width = named.reduce((most, { label }) => Math.max(most, label.length), "Neuron".length);
  const line = (label: string, index: unknown, activation: unknown, spike: unknown, synapses: string): string =>
    `${label.padEnd(width)} ${`${index}`.padStart(7)} ${`${activation}`.padStart(4)} ${`${spike}`.padStart(11)}  ${synapses}`;
  const lines = named.map(({ label, index }) => {
    const spike = lastSpikes[index] < 0 ? "never" : lastSpikes[index];
    return line(label, index, activationOf(network, index, now), spike, describeSynapses(network, index, labels));
  });
  return [line("Neuron", "Index", "A", "Last spike", "Synapses (source:strength, - inhibits)"), ...lines];
}

function describeSynapses(network: Network, neuron: number, labels: ReadonlyMap<number, string>): string {
  const first = network.firstSlots[neuron];
  const count = network.firstSlots[neuron + 1] - first;
  const shown = Array.from({ length: Math.min(count, MOST_LISTED_SYNAPSES) }, (_, number) => {
    const source = network.slotSources[first + number];
    const name = source < network.neurons ? (labels.get(source) ?? source) : "input";
    return `${name}:${network.inhibitory[source] ? "-" : ""}${strengthOf(network, first + number)}`;
  });
  return [...shown, ...(count > shown.length ? [`and ${count - shown.length} more`] : [])].join("  ");
}

/** CSV, by target and then by synapse number, in pieces. */
export function* strengthTable(network: Network): Iterable<string> {
  const { neurons, firstSlots, slotSources, inhibitory } = network;
  let text = "target,synapse,source,kind,strength\n";
  for (let target = 0; target < neurons; target++) {
    for (let slot = firstSlots[target]; slot < firstSlots[target + 1]; slot++) {
      const source = slotSources[slot];
      const origin = source < neurons ? `${source},${inhibitory[source] ? "inhibitory" : "excitatory"}` : ",input";
      text += `${target},${slot - firstSlots[target]},${origin},${strengthOf(network, slot)}\n`;
    }
    if (text.length < 2 ** 16) continue;
    yield text;
    text = "";
  }
  yield text;
}

/** Of the excitatory synapses between neurons, or 0 without any. */
export function meanStrength({ neurons, sources, partStarts, inhibitory, rowStarts, synapses }: Network): number {
  let [sum, count] = [0, 0];
  for (let part = 0; part < partStarts.length - 1; part++) {
    for (let source = 0, row = part * sources; source < neurons; source++, row++) {
      if (inhibitory[source]) continue;
      for (let place = rowStarts[row]; place < rowStarts[row + 1]; place++)
        sum += synapses[2 * place + 1] >> STRENGTH_SHIFT;
      count += rowStarts[row + 1] - rowStarts[row];
    }
  }
  return count > 0 ? sum / count : 0;
}
