// A breather: a steady input raises a spot of activity, which inhibits itself. The inhibition arrives late, so the
// spot swells and shrinks for ever. With --set c=2000 it comes to rest.

export const n = 128;
export const l = 20; // mm
export const c = 80; // mm/s
export const dt = 0.002; // s
export const endTime = 2; // s
export const gamma = 0.02;
export const eta = 0;

export const inhibition = 0.1;
export const gain = 30;
export const threshold = 0.3;

export const V0 = 0;

/** @type {import("brainsimulation").FieldValues["I"]} */
export const I = ({ x }) => Math.exp(-(x ** 2) / 18);

/** @type {import("brainsimulation").FieldValues["K"]} */
export const K = ({ x }) => -inhibition * Math.exp(-x / 6);

/** @type {import("brainsimulation").FieldValues["updateS"]} */
export const updateS = (v) => 1 / (1 + Math.exp(-gain * (v - threshold)));
