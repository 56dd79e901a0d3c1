/**
 * One step of eta V'' + gamma V' + V = L + I, where L is the synaptic input and U is V':
 *
 *     first order:   V += dt / gamma * (-V + L + I) + noise
 *     second order:  V += dt * U + noise,  then  U += dt / eta * (-gamma * U - V + L + I)  with the new V
 */
import { constant } from "../../compute/fft/complex.js";
import { f64x2, type V128 } from "../../compute/wasm/instructions.js";
import { advance, compile, defineFunction, forRange, type WasmFunction } from "../../compute/wasm/module.js";
import type { Layout } from "./layout.js";
import type { Parameters } from "./parameters.js";

const { add, sub, mul, load, store } = f64x2;

/**
 * `(at, end, synaptic, deviates, probe)`: advances the points between two byte offsets of the planes, two at a time.
 * With an odd count, the last lane lies in a plane's padding. `probe` gets two zeros if every new V is finite.
 */
function eulerKernel({ dt, gamma, eta }: Parameters, { planes }: Layout, hasNoise: boolean): WasmFunction {
  const parameters = { at: "i32", end: "i32", synaptic: "i32", deviates: "i32", probe: "i32" } as const;
  return defineFunction(parameters, ({ at, end, synaptic, deviates, probe }, declare) => {
    const [v, u, zeros] = [declare("v128"), declare("v128"), declare("v128")];
    const drive = add(sub(load(synaptic), v), load(at, planes.input));
    const kicked = (change: V128): V128 =>
      hasNoise ? add(change, mul(load(at, planes.noise), load(deviates))) : change;
    const firstOrder = [v.set(add(v, kicked(mul(constant(dt / gamma), drive))))];
    const secondOrder = [
      u.set(load(at, planes.slope)),
      v.set(add(v, kicked(mul(constant(dt), u)))),
      store(at, add(u, mul(constant(dt / eta), sub(drive, mul(constant(gamma), u)))), planes.slope),
    ];
    return [
      forRange(at, end, 16, [
        v.set(load(at, planes.potential)),
        ...(eta === 0 ? firstOrder : secondOrder),
        store(at, v, planes.potential),
        zeros.set(add(zeros, sub(v, v))),
        advance(synaptic, 16),
        advance(deviates, 16),
      ]),
      store(probe, zeros),
    ];
  });
}

export function compileEuler(parameters: Parameters, layout: Layout): WebAssembly.Module {
  return compile({ quiet: eulerKernel(parameters, layout, false), noisy: eulerKernel(parameters, layout, true) });
}
