/** What the files with one edge a line share. Their nodes are the ends of their edges. */
import { UsageError } from "../../base/errors.js";
import { quoted, refuseLine } from "../input-file.js";
import { type Graph, GraphBuilder, type NodeId } from "./graph.js";

const WHOLE = String.raw`\s*([+-]?\d+)(?:\.0*)?\s*`;
const NUMBER_ID = new RegExp(`^${WHOLE}$`);
const PAIR_ID = new RegExp(String.raw`^[(\[]${WHOLE},${WHOLE}[)\]]$`);

export class EdgeRows {
  private readonly graph: GraphBuilder;
  /** The y of each node seen, by its x. */
  private readonly seen = new Map<number, Set<number>>();
  private arePairs?: boolean;

  constructor(
    private readonly file: string,
    undirected: boolean,
  ) {
    this.graph = new GraphBuilder(undirected);
  }

  /** `(x, y)`, or a whole number n, which stands for (n, 0). */
  parseId(text: string, line: number): NodeId {
    const [, x, y] = PAIR_ID.exec(text) ?? NUMBER_ID.exec(text) ?? [];
    if (x === undefined) refuseLine(this.file, line, `${quoted(text)} is no node. Write a whole number, or (x, y).`);
    this.arePairs ??= y !== undefined;
    if (this.arePairs !== (y !== undefined)) {
      refuseLine(this.file, line, `${quoted(text)} is unlike the first node. Name all by numbers, or all by pairs.`);
    }
    return [Number(x), Number(y ?? 0)];
  }

  add(source: NodeId, target: NodeId, weight?: number, delay?: number): void {
    for (const [x, y] of [source, target]) {
      const ys = this.seen.get(x) ?? new Set();
      if (!ys.has(y)) this.graph.addNode([x, y]);
      this.seen.set(x, ys.add(y));
    }
    this.graph.addEdge(source, target, weight, delay);
  }

  finish(): Graph {
    if (this.seen.size === 0) throw new UsageError(`${this.file} lists no edges.`);
    return this.graph.finish();
  }
}
