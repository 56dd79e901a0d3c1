/** Graph files. The form is told by the content, as networkx gives its files no endings of their own. */
import { UsageError } from "../../base/errors.js";
import { parseJson } from "../json-file.js";
import { readTextFile } from "../text.js";
import { isEdgeList, readEdgeList } from "./edge-list.js";
import type { Graph } from "./graph.js";
import { readNodeLink } from "./node-link.js";

/** `undirected` takes each edge for both directions, whatever the file says. */
export async function readGraph(file: string, undirected: boolean = false): Promise<Graph> {
  const text = readTextFile(file);
  if (/\.json$/i.test(file) || /^\s*[{[]/.test(text)) return readNodeLink(parseJson(text, file), file, undirected);
  if (/^\s*(<|graph\s*\[|\*vertices|(strict )?(di)?graph\b.*\{)/i.test(text)) {
    const fix = "Save it with json.dump(networkx.node_link_data(G), file).";
    throw new UsageError(`${file} is GraphML, GEXF, GML, Pajek or DOT, which are not read. ${fix}`);
  }
  if (isEdgeList(text)) return readEdgeList(text, file, undirected);
  return (await import("./edge-table.js")).readEdgeTable(file, undirected);
}
