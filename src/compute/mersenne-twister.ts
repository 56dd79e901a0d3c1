/** MT19937 (Matsumoto and Nishimura, 1998), seeded from one integer as C++'s `std::mt19937` is. */

const WORDS = 624;
const SHIFT = 397;

export class MersenneTwister {
  private readonly state = new Uint32Array(WORDS);
  private used = WORDS;

  /** The seed counts modulo 2³². */
  constructor(seed: number) {
    const { state } = this;
    state[0] = seed;
    for (let i = 1; i < WORDS; i++) state[i] = Math.imul(1812433253, state[i - 1] ^ (state[i - 1] >>> 30)) + i;
  }

  /** A whole number from 0 to 2³² - 1. */
  next(): number {
    if (this.used === WORDS) this.twist();
    let word = this.state[this.used++];
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return (word ^ (word >>> 18)) >>> 0;
  }

  /** At least 0 and below 1, from one output. */
  fraction(): number {
    return this.next() / 2 ** 32;
  }

  private twist(): void {
    const { state } = this;
    for (let i = 0; i < WORDS; i++) {
      const joined = (state[i] & 0x80000000) | (state[(i + 1) % WORDS] & 0x7fffffff);
      state[i] = state[(i + SHIFT) % WORDS] ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
    }
    this.used = 0;
  }
}
