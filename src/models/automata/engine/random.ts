/** Random numbers as a function of where and when they are drawn, so that no thread's draws shift another's. */

/** The finaliser of MurmurHash3: every bit of the result depends on every bit of `word`. */
function mix(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

function hash(start: number, first: number, second: number, third: number, fourth: number): number {
  return mix(mix(mix(mix(start ^ first) + second) ^ third) + fourth);
}

/** From 0 up to 1, with 53 bits. The two halves take the arguments in different orders, so they collide apart. */
export function randomAt(seed: number, tick: number, index: number, draw: number): number {
  const high = hash(0x9e3779b9, seed, tick | 0, index, draw);
  const low = hash(0x7f4a7c15 ^ (tick / 2 ** 32), draw, index, seed | 0, tick | 0);
  return ((high >>> 0) * 2 ** 21 + (low >>> 11)) / 2 ** 53;
}
