/** How the fields of nodes and operations lie in memory. */
import { type ArrayType, sharedArray } from "../../../compute/shared-array.js";
import type { NumberArray } from "../../simulation.js";
import type { Fields, FieldType, Operation } from "../sdk.js";

export const ARRAY_TYPES: Readonly<Record<FieldType, ArrayType<NumberArray> & { readonly name: string }>> = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export function bytesOf(fields: Fields): number {
  return Object.values(fields).reduce((sum, type) => sum + ARRAY_TYPES[type].BYTES_PER_ELEMENT, 0);
}

/** The system backs a page only once it is written, so nodes that nothing reaches cost nothing. */
export function allocateNodes(fields: Fields, size: number): Record<string, NumberArray> {
  return Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, sharedArray(ARRAY_TYPES[type], size)]));
}

/**
 * An operation is a row of 32-bit words: its index, then its payload's fields in their order, packed and
 * little-endian. Checkpoints hold such rows.
 */
export function rowWordsOf(payload: Fields): number {
  return 1 + Math.ceil(bytesOf(payload) / 4);
}

/** Copies a payload between an object and the row that starts at the byte `at`. */
export interface PayloadCodec {
  create(): Operation;
  load(operation: Operation, rows: DataView, at: number): void;
  store(operation: Partial<Operation>, rows: DataView, at: number): void;
}

/** Generated, because a loop over the fields' names would take longer than most handlers do. */
export function createCodec(payload: Fields): PayloadCodec {
  let end = 4;
  const fields = Object.entries(payload).map(([name, type]) => {
    const offset = end;
    end += ARRAY_TYPES[type].BYTES_PER_ELEMENT;
    return { key: JSON.stringify(name), type: ARRAY_TYPES[type].name.replace("Array", ""), offset };
  });
  const zeros = fields.map(({ key }) => `${key}: 0`);
  const loads = fields.map(({ key, type, offset }) => `op[${key}] = rows.get${type}(at + ${offset}, true);`);
  const stores = fields.map(({ key, type, offset }) => `rows.set${type}(at + ${offset}, op[${key}] ?? 0, true);`);
  // Text would be stored as 0. A sum is text if any of its terms is, so one test serves all fields.
  const sum = ["0", ...fields.map(({ key }) => `op[${key}]`)].join(" + ");
  return new Function(
    "refuse",
    `return {
    create() { return { index: 0, ${zeros.join(", ")} }; },
    load(op, rows, at) { ${loads.join(" ")} },
    store(op, rows, at) { if (typeof (${sum}) === "string") refuse(op); ${stores.join(" ")} },
  };`,
  )(refusePayload);
}

function refusePayload(operation: object): never {
  throw new Error(`the fields of an operation hold only numbers, but schedule got ${JSON.stringify(operation)}.`);
}
