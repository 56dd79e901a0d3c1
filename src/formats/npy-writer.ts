/** Writes float64 arrays in C order as NumPy's NPY format, version 1.0. */
import { type Chunk, writeAtomically } from "./output-file.js";

/** Fixed, so that a growing file can have its shape rewritten in place. */
const NPY_HEADER_BYTES = 128;

export function npyHeader(shape: readonly number[]): Buffer {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const header = Buffer.alloc(NPY_HEADER_BYTES, " ");
  header.write("\x93NUMPY\x01\x00", "latin1");
  header.writeUInt16LE(NPY_HEADER_BYTES - 10, 8);
  header.write(`{'descr': '<f8', 'fortran_order': False, 'shape': (${tuple}), }`, 10);
  header.write("\n", NPY_HEADER_BYTES - 1);
  return header;
}

/** `parts` are the values in order, cut anywhere. Each is written before the next is asked for. */
export function writeNpy(file: string, shape: readonly number[], parts: Iterable<Float64Array>): void {
  function* chunks(): Generator<Chunk> {
    yield npyHeader(shape);
    yield* parts;
  }
  writeAtomically(file, chunks());
}
