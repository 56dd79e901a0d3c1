// A travelling front: a brief stimulus ignites the centre, and excitation carries the activity outwards.
// The slower the axons, the slower the front: try --set c=80 and --set c=1000.

export const n = 128;
export const l = 20; // mm
export const c = 100; // mm/s
export const dt = 0.002; // s
export const endTime = 0.25; // s
export const gamma = 0.02;
export const eta = 0;

export const reach = 0.5; // mm
export const gain = 40;
export const threshold = 0.2;

export const V0 = 0;

/** @type {import("brainsimulation").FieldValues["I"]} */
export const I = ({ x }) => Math.exp(-(x ** 2) / 2);

/** @type {import("brainsimulation").FieldValues["updateI"]} */
export const updateI = (time) => (time >= 0.03 ? 0 : undefined);

/**
 * Its integral over the plane is 1.
 * @type {import("brainsimulation").FieldValues["K"]}
 */
export const K = ({ x }) => Math.exp(-x / reach) / (2 * Math.PI * reach ** 2);

/** @type {import("brainsimulation").FieldValues["updateS"]} */
export const updateS = (v) => 1 / (1 + Math.exp(-gain * (v - threshold)));
