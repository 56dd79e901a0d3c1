import { join } from "node:path";
import { expect, test } from "vitest";
import { readGraph } from "../../src/formats/graph/reader.js";
import { scratch } from "../support/folders.js";
import { askPython, needPython } from "../support/tools.js";

async function described(file: string, undirected = false) {
  const { nodes, edges } = await readGraph(file, undirected);
  const rows = (values: Float64Array, width: number) =>
    Array.from({ length: values.length / width }, (_, row) =>
      values.slice(row * width, (row + 1) * width).join(" "),
    ).sort();
  return { nodes: rows(nodes, 2), edges: rows(edges, 6) };
}

const read = (text: string, undirected = false) => described(join(scratch({ graph: text }), "graph"), undirected);

test("every form that networkx writes gives the same graph", async (context) => {
  const folder = scratch();
  const script = `
import json, networkx as nx
for name, G in ("directed", nx.DiGraph()), ("undirected", nx.Graph()):
    G.add_edge((0, 1), (-2, 10), weight=-1e-7, delay=2.5, colour="red")
    G.add_edge((0, 1), (0, 1), weight=3, delay=1, colour="blue")
    json.dump(nx.node_link_data(G), open(name + ".json", "w"))
    json.dump(nx.adjacency_data(G), open(name + ".adjacency", "w"))
    nx.write_edgelist(G, name + ".edgelist")
    nx.write_edgelist(G, name + ".columns", data=["weight", "delay"], delimiter="\\t")
    nx.to_pandas_edgelist(G).to_csv(name + ".csv")`;
  askPython(needPython(context, "networkx", "pandas"), script, folder);

  const nodes = ["-2 10", "0 1"];
  const edges = ["0 1 -2 10 -1e-7 2.5", "0 1 0 1 3 1"];
  for (const form of ["json", "adjacency", "edgelist", "columns", "csv"]) {
    expect(await described(join(folder, `directed.${form}`)), form).toEqual({ nodes, edges });
    const saysSo = form === "json" || form === "adjacency";
    expect(await described(join(folder, `undirected.${form}`), !saysSo), form).toEqual({
      nodes,
      edges: ["-2 10 0 1 -1e-7 2.5", ...edges],
    });
  }
});

test.for([
  '{"nodes": [{"id": 3}, {"id": 4}], "edges": [{"source": 3, "target": 4, "weight": 0.5}]}',
  "Target;Source;Weight;Delay\r\n4;3;0,5;\r\n",
  "source_x,source_y,target_x,target_y,weight\n3,0,4,0,0.5\n",
  "# from networkx\n3 4 0.5\n",
  "3 4 {'Weight': np.float64(0.5)}\n",
])("%j is an edge of weight 0.5 from node 3 to node 4, with no delay given", async (text) => {
  expect(await read(text)).toEqual({ nodes: ["3 0", "4 0"], edges: ["3 0 4 0 0.5 NaN"] });
});

test.for([
  ['{"links": []}', "nodes is missing"],
  ['{"nodes": [{"id": [0, 0]}]}', "links is missing"],
  ['{"nodes": [{"id": "a"}], "links": []}', 'nodes[0].id is "a"'],
  ['{"nodes": [{"id": [0, 0]}], "links": [], "edges": []}', "both"],
  ['{"directed": "no", "nodes": [{"id": 0}], "links": []}', "true or false"],
  ['{"nodes": [{"id": 0}], "links": [{"source": 0, "target": 0, "weight": null}]}', "links[0].weight is null"],
  ["source,target,wieght\n0,1,2\n", "Did you mean weight?"],
  ["from,to\n0,1\n", 'no column "source"'],
  ["0,1,0.5\n1,0,0.5\n", "a header must name the columns"],
  ['source,target\n0,"(0, 1)"\n', "line 2"],
  ["source,target\n", "no edges"],
  ["0 1 {'weight': nan}\n", "not a finite number"],
  ["0 1 1 2 3\n", "must be a weight and a delay"],
  ["0 1\n0.5 1\n", "line 2"],
  ['<?xml version="1.0"?>\n<graphml>', "node_link_data"],
])("%j is refused", async ([text, message]) => {
  await expect(read(text)).rejects.toThrow(message);
});
