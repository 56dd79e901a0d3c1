export interface ArrayType<Array> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: SharedArrayBuffer): Array;
}

/** A zeroed typed array that stays shared when it is sent to a worker. */
export function sharedArray<Array>(Type: ArrayType<Array>, length: number): Array {
  return new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
}
