export interface SweepHooks {
  /** Begins no more runs, and interrupts those under way with a checkpoint. Submitted tasks go on. */
  readonly signal?: AbortSignal;
  onNote?(message: string): void;
  /** `units` names what is counted, and changes as the sweep goes from checking to running or waiting. */
  onProgress?(done: number, total: number, units: string): void;
}
