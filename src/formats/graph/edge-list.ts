/**
 * The text of networkx's `write_edgelist`: two nodes a line, then a dictionary of attributes, or a weight and a delay,
 * or a weight, or nothing.
 *
 *     (0, 0) (0, 1) {'weight': 0.5, 'delay': 2}
 */
import { parseDecimal } from "../../base/numbers.js";
import { quoted, refuseLine } from "../input-file.js";
import { EdgeRows } from "./edge-rows.js";
import type { Graph } from "./graph.js";

const NODE = String.raw`\([^()]*\)|[+-]?\d+`;
const LINE = new RegExp(String.raw`^(${NODE})[ \t]+(${NODE})(?:[ \t]+(.*))?$`);

export function isEdgeList(text: string): boolean {
  return LINE.test(/^[ \t]*[^#\s].*/m.exec(text)?.[0].trim() ?? "");
}

export function readEdgeList(text: string, file: string, undirected: boolean): Graph {
  const rows = new EdgeRows(file, undirected);
  for (const [index, whole] of text.split("\n").entries()) {
    const [line, content] = [index + 1, whole.trim()];
    if (content === "" || content.startsWith("#")) continue;
    const [, source, target, rest = ""] =
      LINE.exec(content) ?? refuseLine(file, line, `${quoted(content)} does not begin with two nodes.`);
    const texts = rest.startsWith("{") ? fromDictionary(rest) : rest.replace(/#.*/, "").split(/\s+/).filter(Boolean);
    if (!texts || texts.length > 2) {
      refuseLine(file, line, `${quoted(rest)} must be a weight and a delay, or a flat dictionary of attributes.`);
    }
    const [weight, delay] = texts.map((value) =>
      value === undefined
        ? undefined
        : (parseDecimal(value) ?? refuseLine(file, line, `${quoted(value)} is not a finite number.`)),
    );
    rows.add(rows.parseId(source, line), rows.parseId(target, line), weight, delay);
  }
  return rows.finish();
}

/** The texts of the weight and the delay. NumPy 2 prints its numbers as `np.float64(0.5)`. */
function fromDictionary(dictionary: string): (string | undefined)[] | undefined {
  if (!/^\{[^{}]*\}$/.test(dictionary)) return undefined;
  return [/['"]weight['"]\s*:([^,}]*)/i, /['"]delay['"]\s*:([^,}]*)/i].map((entry) =>
    entry
      .exec(dictionary)?.[1]
      .trim()
      .replace(/^np\.\w+\((.*)\)$/, "$1"),
  );
}
