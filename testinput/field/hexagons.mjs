// A hexagonal pattern grows out of noise. The kernel favours three waves at 60 degrees to each other, and the
// curvature of the firing rate locks them together. Second order, with delays.

export const n = 128;
export const l = 20; // mm
export const c = 200; // mm/s
export const dt = 0.002; // s
export const endTime = 1.5; // s
export const gamma = 0.06;
export const eta = 0.0005;

export const coupling = 0.2;
export const reach = 3; // mm
export const gain = 3;
export const threshold = 0.6;

// Whole numbers of periods along each side, so that the pattern closes on the torus.
const periods = [
  [8, 0],
  [4, 7],
  [-4, 7],
];
const waves = (a, b) => periods.reduce((sum, [p, q]) => sum + Math.cos((2 * Math.PI * (p * a + q * b)) / l), 0);

export const V0 = 0;
export const noiseVcont = 0.05 * Math.sqrt(dt);

/** @type {import("brainsimulation").FieldValues["K"]} */
export const K = ({ a, b, x }) => coupling * waves(a, b) * Math.exp(-x / reach);

/** @type {import("brainsimulation").FieldValues["updateS"]} */
export const updateS = (v) => 1 / (1 + Math.exp(-gain * (v - threshold)));
