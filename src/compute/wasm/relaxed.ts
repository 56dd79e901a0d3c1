/** The multiply-add of "relaxed SIMD", which is standard from Node 21 on. Node 20 has it behind a flag. */
import { setFlagsFromString } from "node:v8";
import { attempt } from "../../base/errors.js";
import { apply, simd, type V128 } from "./instructions.js";
import { encode, type WasmFunction } from "./module.js";

const FLAG = "experimental-wasm-relaxed-simd";

/** `a * b + c`. It rounds once or twice, as the processor likes, so results are fixed only where `a * b` is exact. */
export function multiplyAdd(a: V128, b: V128, c: V128): V128 {
  return apply("v128", simd(0x107), a, b, c);
}

/** As `compile`, for functions that use `multiplyAdd`. Undefined if the engine refuses them. */
export function compileRelaxed(functions: Readonly<Record<string, WasmFunction>>): WebAssembly.Module | undefined {
  const bytes = encode(functions);
  const tryToCompile = (): WebAssembly.Module | undefined => attempt(() => new WebAssembly.Module(bytes));
  const module = tryToCompile();
  if (module || !process.version.startsWith("v20.")) return module;
  // A module keeps the features that it was made with. Left on, the flag would void all of V8's cached code.
  setFlagsFromString(`--${FLAG}`);
  const flagged = tryToCompile();
  setFlagsFromString(`--no-${FLAG}`);
  return flagged;
}
