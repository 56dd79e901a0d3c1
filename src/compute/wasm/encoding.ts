/** The primitives of WebAssembly's binary format: https://webassembly.github.io/spec/core/binary/ */

/** Bytes, nested as they were put together. They are flattened once, at the end. */
export type Bytes = readonly (number | Bytes)[];

export type ValueType = "i32" | "i64" | "f64" | "v128";

export const TYPE_CODES: Readonly<Record<ValueType, number>> = { i32: 0x7f, i64: 0x7e, f64: 0x7c, v128: 0x7b };

export function flatten(bytes: Bytes, into: number[] = []): number[] {
  // Indexed: this runs once, at start-up, where an iterator for each of thousands of small arrays takes milliseconds.
  for (let i = 0; i < bytes.length; i++) {
    const item = bytes[i];
    if (typeof item === "number") into.push(item);
    else flatten(item, into);
  }
  return into;
}

/** LEB128: seven bits a byte, lowest first. */
export function unsigned(value: number): Bytes {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, unsigned(Math.floor(value / 0x80))];
}

export function signed(value: bigint): Bytes {
  const low = Number(value & 0x7fn);
  return value >= -0x40n && value < 0x40n ? [low] : [low | 0x80, signed(value >> 7n)];
}

export function float(value: number): Bytes {
  return [...new Uint8Array(Float64Array.of(value).buffer)];
}

export function vector(items: readonly (number | Bytes)[]): Bytes {
  return [unsigned(items.length), items];
}

/** Prefixed with its length in bytes. */
export function sized(bytes: Bytes): Bytes {
  return vector(flatten(bytes));
}

export function name(text: string): Bytes {
  return vector([...Buffer.from(text)]);
}
