/** A table of edges, whose header names its columns. An empty weight or delay is one that is not given. */
import { UsageError } from "../../base/errors.js";
import { listed, suggestion } from "../../base/words.js";
import { quoted } from "../input-file.js";
import type { Row } from "../table/records.js";
import { numberIn, readTable } from "../table.js";
import { EdgeRows } from "./edge-rows.js";
import type { Graph, NodeId } from "./graph.js";

const ID_COLUMNS = ["source", "target"];
const POINT_COLUMNS = ["source_x", "source_y", "target_x", "target_y"];
const ATTRIBUTES = ["weight", "delay"];

export async function readEdgeTable(file: string, undirected: boolean): Promise<Graph> {
  const table = await readTable(file, { header: "required" });
  const names = (table.header ?? []).map((name) => name.toLowerCase().replace(/[\s-]+/, "_"));
  const hasPoints = names.some((name) => POINT_COLUMNS.includes(name));
  checkColumns(file, names, hasPoints ? POINT_COLUMNS : ID_COLUMNS);

  const edges = new EdgeRows(file, undirected);
  const number = (row: Row, name: string): number => numberIn(table, row, names.indexOf(name));
  const end = (row: Row, name: string): NodeId =>
    hasPoints
      ? [number(row, `${name}_x`), number(row, `${name}_y`)]
      : edges.parseId(row.cells[names.indexOf(name)], row.line);
  const attribute = (row: Row, name: string): number | undefined =>
    row.cells[names.indexOf(name)] ? number(row, name) : undefined;
  for (const row of table.rows) {
    edges.add(end(row, "source"), end(row, "target"), attribute(row, "weight"), attribute(row, "delay"));
  }
  return edges.finish();
}

function checkColumns(file: string, names: readonly string[], ends: readonly string[]): void {
  const missing = ends.find((name) => !names.includes(name));
  if (missing) {
    const forms = `${listed(ID_COLUMNS, "and")}, or ${listed(POINT_COLUMNS, "and")}`;
    throw new UsageError(`${file} has no column "${missing}". A table of edges needs ${forms}.`);
  }
  const known = [...ends, ...ATTRIBUTES];
  const repeated = known.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
  if (repeated) throw new UsageError(`${file} has two columns named "${repeated}". Rename or remove one.`);
  // A column of weights under another name must not be passed over for drawn ones.
  const lacking = ATTRIBUTES.filter((name) => !names.includes(name));
  const unknown = names.find((name) => name !== "" && !known.includes(name));
  if (lacking.length > 0 && unknown !== undefined) {
    const fix = suggestion(unknown, lacking) || " Rename or remove it.";
    throw new UsageError(`${file} has no ${listed(lacking, "or")}, but an unknown column ${quoted(unknown)}.${fix}`);
  }
}
