/**
 * The energy grid's rule, in plain TypeScript. It is the model's definition, the oracle for the SIMD kernel, and
 * what runs where WebAssembly cannot.
 *
 * A tick reads only the energies of the tick before, so any order of the nodes gives the same bits. The order of
 * operations within a node is fixed: every kernel must keep it.
 */
import type { Factors } from "./factors.js";
import type { Layout } from "./layout.js";

export interface Kernel {
  /** Advances a rectangle of nodes by one tick, reading energy plane `old` and writing the other. */
  tick(old: number, left: number, right: number, top: number, bottom: number): void;
  /** Adds to each value from `from` up to `to` the sample that its pixel selects. All four are places in memory. */
  addTones(from: number, to: number, firstPixel: number, samples: number): void;
}

export function createPlainKernel(
  buffer: ArrayBufferLike,
  { stride, energies, slopes }: Layout,
  factors: Factors,
): Kernel {
  const {
    D_NEIGHBORFACTOR,
    ID_NEIGHBORFACTOR,
    ENERGY_FACTOR,
    ENERGY_WEIGHT,
    DELTA_FACTOR,
    SLOPE_FACTOR,
    SLOPE_WEIGHT,
  } = factors;
  const values = new Float64Array(buffer);
  const pixels = new Uint16Array(buffer);
  return {
    tick(old: number, left: number, right: number, top: number, bottom: number): void {
      const [oldEnergies, newEnergies] = [energies[old], energies[1 - old]];
      for (let y = top; y < bottom; y++) {
        for (let node = y * stride + left; node < y * stride + right; node++) {
          const here = oldEnergies + node;
          const up = here - stride;
          const down = here + stride;
          const direct = ((values[here - 1] + values[up] + values[down] + values[here + 1]) / 4) * D_NEIGHBORFACTOR;
          const indirect =
            ((values[up - 1] + values[down - 1] + values[up + 1] + values[down + 1]) / 4) * ID_NEIGHBORFACTOR;
          const own = values[here] * ENERGY_FACTOR;
          const slope = values[slopes + node] * SLOPE_FACTOR + (direct - own + (indirect - own)) * DELTA_FACTOR;
          values[slopes + node] = slope;
          values[newEnergies + node] = values[here] * ENERGY_WEIGHT + slope * SLOPE_WEIGHT;
        }
      }
    },

    addTones(from: number, to: number, firstPixel: number, samples: number): void {
      for (let i = 0; i < to - from; i++) values[from + i] += values[samples + (pixels[firstPixel + i] >> 3)];
    },
  };
}
