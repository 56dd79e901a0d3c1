/** The grid's values in shared memory, as every thread sees them. */
import type { NumberArray } from "../simulation.js";
import type { Box } from "./box.js";
import type { Layout } from "./layout.js";
import type { Boundary } from "./settings.js";

export class Sheet {
  readonly values: Float64Array;

  constructor(
    buffer: ArrayBufferLike,
    readonly layout: Layout,
    private readonly boundary: Boundary,
  ) {
    this.values = new Float64Array(buffer);
  }

  /** The plane that holds the energies when `done` ticks are done. */
  energies(done: number): number {
    return this.layout.energies[done % 2];
  }

  /** Views, not copies. */
  rows(plane: number, { left, right, top, bottom }: Box): Float64Array[] {
    const { stride } = this.layout;
    const row = (y: number): Float64Array =>
      this.values.subarray(plane + y * stride + left, plane + y * stride + right);
    return Array.from({ length: bottom - top }, (_, i) => row(top + i));
  }

  /** `source` holds the box row by row. */
  fill(plane: number, box: Box, source: NumberArray): void {
    for (const [i, row] of this.rows(plane, box).entries())
      row.set(source.subarray(i * row.length, (i + 1) * row.length));
  }

  /** Copies these rows' edge nodes to the parts of the border that stand for them. */
  updateBorder(plane: number, top: number, bottom: number): void {
    if (this.boundary === "zero") return;
    const { values } = this;
    const { width, height, stride } = this.layout;
    const periodic = this.boundary === "periodic";
    for (let row = plane + top * stride; row < plane + bottom * stride; row += stride) {
      values[row - 1] = values[periodic ? row + width - 1 : row];
      values[row + width] = values[periodic ? row : row + width - 1];
    }
    if (top === 0) this.copyRow(plane, 0, periodic ? height : -1);
    if (bottom === height) this.copyRow(plane, height - 1, periodic ? -1 : height);
  }

  private copyRow(plane: number, from: number, to: number): void {
    const { width, stride } = this.layout;
    this.values.copyWithin(plane + to * stride - 1, plane + from * stride - 1, plane + from * stride + width + 1);
  }
}
