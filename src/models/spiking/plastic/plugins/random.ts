/** Seeded random numbers in streams: Chris Doty-Humphrey's small fast counting generator, sfc32. */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(private readonly seed: number) {}

  /** Begins the numbers that belong to the seed and `stream`, which may be any safe integer. */
  startStream(stream: number): void {
    const { state } = this;
    state[0] = Math.floor(stream / 2 ** 32);
    state[1] = stream;
    state[2] = this.seed;
    state[3] = 1;
    // Neighbouring streams start from nearly the same state.
    for (let i = 0; i < 15; i++) this.next();
  }

  /** From 0 up to 1. */
  next(): number {
    const { state } = this;
    const b = state[1];
    const c = state[2];
    const sum = (state[0] + b + state[3]++) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + sum;
    return (sum >>> 0) / 2 ** 32;
  }
}
