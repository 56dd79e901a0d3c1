/** The exports of a values.mjs, for editors: eta V'' + gamma V' + V = I + the delayed convolution of K and S(V). */

/** A place on the sheet, in mm from its centre. */
export interface FieldPoint {
  /** Follows the column. */
  readonly a: number;
  /** Follows the row. */
  readonly b: number;
  /** The distance from the centre. */
  readonly x: number;
}

/** The same number everywhere, or a function that is called for each point. */
export type Field = number | ((point: FieldPoint) => number);

export interface FieldValues {
  /** Points a side. Powers of two are fastest. */
  readonly n: number;
  /** The length of a side, in mm. */
  readonly l: number;
  /** The axonal speed, in mm/s. `Infinity` means no delay. */
  readonly c: number;
  /** The time step, in seconds. */
  readonly dt: number;
  /** The duration, in seconds. Negative or absent: until stopped. */
  readonly endTime?: number | null;
  /** The factor of the first derivative. */
  readonly gamma: number;
  /** The factor of the second derivative. 0 makes the equation one of first order. */
  readonly eta: number;
  /** The potential at the start, and before it. */
  readonly V0: Field;
  /** The weight of a connection, by the offset from its source to its target. It is multiplied by a cell's area. */
  readonly K: Field;
  /** The external input. */
  readonly I?: Field | null;
  /** V' at the start, for second order. */
  readonly Uexcite?: Field | null;
  /** The standard deviation of the noise that each step adds to V. */
  readonly noiseVcont?: Field | null;
  /** What the views show: 1 V (default), 2 V0, 3 I, 4 K. */
  readonly showData?: 1 | 2 | 3 | 4;
  /** True (default) averages K with its reflection through the centre. */
  readonly symmetricKernel?: boolean;
  /** The firing rate. */
  readonly updateS: (v: number) => number;
  /** The input from this step on, or nothing to keep it. `time` is in seconds. */
  readonly updateI?: (time: number) => Field | null | undefined;
  /** The kernel from the next step on, or nothing to keep it. */
  readonly updateK?: (time: number) => Field | null | undefined;
}
