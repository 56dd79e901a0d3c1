/** Power spectra of recorded series. */
import FFT from "fft.js";

export interface Spectrum {
  /** Entry i is the power at `i * stepHz`, up to half the sampling rate. */
  readonly stepHz: number;
  /** One-sided density, in the series' unit squared per Hz: its integral is the variance. */
  readonly power: Float64Array;
}

const LONGEST_SEGMENT = 2 ** 16;

const transforms = new Map<number, FFT>();

/** Welch's method with a Hann window and the mean removed. A series up to 65,536 long is one zero-padded segment. */
export function powerSpectrum(series: Float64Array, sampleMs: number): Spectrum {
  const length = Math.min(series.length, LONGEST_SEGMENT);
  const size = 2 ** Math.max(2, Math.ceil(Math.log2(length)));
  const transform = transforms.get(size) ?? new FFT(size);
  transforms.set(size, transform);

  const window = new Float64Array(length).map((_, i) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2);
  const [padded, spectrum, power] = [size, 2 * size, size / 2 + 1].map((count) => new Float64Array(count));
  const segments = length === 0 ? 0 : Math.ceil((2 * (series.length - length)) / length) + 1;
  const scale = sampleMs / 1000 / segments / window.reduce((sum, weight) => sum + weight * weight, 0);
  for (let segment = 0; segment < segments; segment++) {
    const start = Math.round((segment * (series.length - length)) / Math.max(1, segments - 1));
    const samples = series.subarray(start, start + length);
    // Summed from the first sample, so that rounding gives a constant series no spectrum.
    const mean = samples[0] + samples.reduce((sum, value) => sum + (value - samples[0]), 0) / length;
    for (let i = 0; i < length; i++) padded[i] = (samples[i] - mean) * window[i];
    transform.realTransform(spectrum, padded);
    for (let k = 0; k <= size / 2; k++) {
      const sides = k === 0 || k === size / 2 ? 1 : 2;
      power[k] += sides * scale * (spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2);
    }
  }
  return { stepHz: 1000 / sampleMs / size, power };
}

/** The frequency of the highest peak, placed between bins by a parabola through the logarithms. 0 if there is none. */
export function dominantFrequency({ stepHz, power }: Spectrum): number {
  const peak = power.reduce((best, value, k) => (value > power[best] ? k : best), 0);
  const [below, at, above] = [peak - 1, peak, peak + 1].map((k) => Math.log(power[k]));
  const shift = (below - above) / (2 * (below - 2 * at + above));
  return (peak + (Number.isFinite(shift) ? shift : 0)) * stepHz;
}
