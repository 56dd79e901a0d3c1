// An excitable sheet. A pacemaker in the middle sends out waves, which cannot turn back into tired tissue.
const EXCITE = 0;
const RECOVER = 1;

/** @type {import("brainsimulation").Automaton} */
export default {
  node: { tired: "uint8" },
  operation: { kind: "uint8" },
  parameters: { period: 40, delay: 2, refractory: 6, reliability: 1 },
  totals: ["spikes"],
  record: ["column", "row"],
  configuration: { Model: { ModelTicks: 20000 } },

  input({ tick, width, height, parameters, schedule }) {
    const middle = Math.floor(height / 2) * width + Math.floor(width / 2);
    if (tick % parameters.period === 0) schedule({ index: middle, kind: EXCITE });
  },

  handle({ index, kind }, { width, height, nodes, parameters, totals, schedule, record, random }) {
    if (kind === RECOVER) {
      nodes.tired[index] = 0;
      return;
    }
    if (nodes.tired[index] || random() >= parameters.reliability) return;

    const column = index % width;
    const row = Math.floor(index / width);
    nodes.tired[index] = 1;
    totals.spikes.add(1);
    record(column, row);
    schedule({ index, kind: RECOVER }, parameters.refractory);
    if (column > 0) schedule({ index: index - 1, kind: EXCITE }, parameters.delay);
    if (column < width - 1) schedule({ index: index + 1, kind: EXCITE }, parameters.delay);
    if (row > 0) schedule({ index: index - width, kind: EXCITE }, parameters.delay);
    if (row < height - 1) schedule({ index: index + width, kind: EXCITE }, parameters.delay);
  },
};
