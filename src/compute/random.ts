/**
 * Random numbers that are a function of a seed and a position, so that it does not matter which thread draws them,
 * in which order, or whether a run was interrupted.
 *
 * The bits are Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror and Shaw 2011), keyed by seed and stream.
 * Normal deviates come from the ziggurat (Marsaglia and Tsang 2000).
 */

/** Writes the blocks of the counters `(first, step)`, `(first + 1, step)`, ... into `words`, two words each. */
export function threefry(words: Int32Array, seed: number, stream: number, first: number, step: number): void {
  const [key0, key1] = [seed | 0, stream | 0];
  const key2 = key0 ^ key1 ^ 0x1bd11bda;
  for (let at = 0; at < words.length; at += 2) {
    let x = (first + (at >> 1) + key0) | 0;
    let y = (step + key1) | 0;
    let [a, b, c] = [key1, key2, key0];
    // Eight rounds a turn, with the key added after every four. The rotations are constants for speed.
    for (let injection = 1; ; injection += 2) {
      x = (x + y) | 0;
      y = ((y << 13) | (y >>> 19)) ^ x;
      x = (x + y) | 0;
      y = ((y << 15) | (y >>> 17)) ^ x;
      x = (x + y) | 0;
      y = ((y << 26) | (y >>> 6)) ^ x;
      x = (x + y) | 0;
      y = ((y << 6) | (y >>> 26)) ^ x;
      x = (x + a) | 0;
      y = (y + b + injection) | 0;
      if (injection === 5) break;
      x = (x + y) | 0;
      y = ((y << 17) | (y >>> 15)) ^ x;
      x = (x + y) | 0;
      y = ((y << 29) | (y >>> 3)) ^ x;
      x = (x + y) | 0;
      y = ((y << 16) | (y >>> 16)) ^ x;
      x = (x + y) | 0;
      y = ((y << 24) | (y >>> 8)) ^ x;
      x = (x + b) | 0;
      y = (y + c + injection + 1) | 0;
      const last = c;
      c = b;
      b = a;
      a = last;
    }
    words[at] = x;
    words[at + 1] = y;
  }
}

/** Uniform on [0, 1), with 53 random bits. */
function uniform(high: number, low: number): number {
  return ((high >>> 5) * 2 ** 26 + (low >>> 6)) / 2 ** 53;
}

/** A sequence like that of `Math.random`. `stream` is from 0 to 2^31 - 1; normal deviates use the others. */
export function uniformSequence(seed: number, stream: number, step: number): () => number {
  const block = new Int32Array(2);
  let drawn = 0;
  return () => {
    threefry(block, seed, stream, drawn++, step);
    return uniform(block[0], block[1]);
  };
}

const LAYERS = 256;
/** Where the tail begins, and the area of each layer under exp(-x^2 / 2). */
const [TAIL, AREA] = [3.6541528853610088, 4.92867323399e-3];

const density = (x: number): number => Math.exp(-0.5 * x * x);

/** Half the width of each layer, from the lowest, which is widened to stand for the tail too, up to 0. */
const EDGES = new Float64Array(LAYERS + 1);
EDGES.set([AREA / density(TAIL), TAIL]);
for (let i = 2; i < LAYERS; i++) EDGES[i] = Math.sqrt(-2 * Math.log(AREA / EDGES[i - 1] + density(EDGES[i - 1])));
const HEIGHTS = EDGES.map(density);

/** The low 8 bits of a word choose a layer, and the other 24 a place in it, symmetric about 0. */
const placeOf = (word: number): number => ((word >> 8) + 0.5) * 2 ** -23 * EDGES[word & (LAYERS - 1)];

/** Standard normal deviates by step and index, both below 2^32. */
export class NormalNoise {
  private readonly words: Int32Array;
  private readonly values: Float64Array;
  private readonly spare = new Int32Array(2);

  /** `count` deviates are drawn at a time. */
  constructor(
    private readonly seed: number,
    count: number,
  ) {
    this.words = new Int32Array(count + (count % 2));
    this.values = new Float64Array(count);
  }

  /** The deviates from index `first` on, which must be even. They are valid until the next call. */
  draw(step: number, first: number): Float64Array {
    const { words, values } = this;
    threefry(words, this.seed, -1, first / 2, step);
    for (let i = 0; i < values.length; i++) {
      const word = words[i];
      const x = placeOf(word);
      values[i] = Math.abs(x) < EDGES[(word & (LAYERS - 1)) + 1] ? x : this.settle(word, step, first + i);
    }
    return values;
  }

  /** For the 1.5% of places that may lie above the curve. Further bits come from further streams at the same index. */
  private settle(firstWord: number, step: number, index: number): number {
    const { spare, seed } = this;
    for (let word = firstWord, stream = -2; ; word = spare[1]) {
      const layer = word & (LAYERS - 1);
      const x = placeOf(word);
      if (Math.abs(x) < EDGES[layer + 1]) return x;
      while (layer === 0) {
        threefry(spare, seed, stream--, index, step);
        const beyond = -Math.log(openUniform(spare[0])) / TAIL;
        if (-2 * Math.log(openUniform(spare[1])) > beyond * beyond) return Math.sign(x) * (TAIL + beyond);
      }
      threefry(spare, seed, stream--, index, step);
      if (HEIGHTS[layer] + openUniform(spare[0]) * (HEIGHTS[layer + 1] - HEIGHTS[layer]) < density(x)) return x;
    }
  }
}

/** Uniform on (0, 1). */
function openUniform(word: number): number {
  return ((word >>> 0) + 0.5) / 2 ** 32;
}
