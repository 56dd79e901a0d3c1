/**
 * Builds WebAssembly modules at run time, so that kernels can be specialised and users need no compiler.
 *
 *     const double = defineFunction({ from: "i32", to: "i32" }, ({ from, to }) => [
 *       forRange(from, to, 16, [f64x2.store(from, f64x2.add(f64x2.load(from), f64x2.load(from)))]),
 *     ]);
 *     instantiate(compile({ double }), memory).double(0, 1024);
 */
import { type Bytes, flatten, name, sized, TYPE_CODES, unsigned, type ValueType, vector } from "./encoding.js";
import { type Expression, type I32, i32, type Statement } from "./instructions.js";

export interface Variable<Type extends ValueType> extends Expression<Type> {
  set(value: Expression<Type>): Statement;
}

/** Declares a local variable, which starts at zero. */
export type Declare = <Type extends ValueType>(type: Type) => Variable<Type>;

export interface WasmFunction {
  readonly signature: Bytes;
  readonly body: Bytes;
}

export type Exports<Name extends string> = Readonly<Record<Name, (...args: number[]) => void>>;

/** A function without a result. Callers pass its parameters in the order of `parameters`. */
export function defineFunction<const Parameters extends Readonly<Record<string, "i32" | "f64">>>(
  parameters: Parameters,
  write: (parameters: { [Name in keyof Parameters]: Variable<Parameters[Name]> }, declare: Declare) => Statement[],
): WasmFunction {
  const types: ValueType[] = [];
  const declare: Declare = (type) => {
    const index = unsigned(types.push(type) - 1);
    return { type, code: [0x20, index], set: (value) => statement([value.code, 0x21, index]) };
  };
  const declared = Object.entries(parameters).map(([key, type]) => [key, declare(type)]);
  const signature = [0x60, vector(types.map((type) => TYPE_CODES[type])), vector([])];
  const statements = write(Object.fromEntries(declared), declare);
  const locals = types.slice(declared.length).map((type) => [1, TYPE_CODES[type]]);
  return { signature, body: sized([vector(locals), codeOf(statements), END]) };
}

const [LOOP, IF, NO_RESULT, END, BRANCH_IF] = [0x03, 0x04, 0x40, 0x0b, 0x0d];

const statement = (code: Bytes): Statement => ({ type: "statement", code });
const codeOf = (statements: readonly Statement[]): Bytes => statements.map(({ code }) => code);

export function when(condition: I32, body: readonly Statement[]): Statement {
  return statement([condition.code, IF, NO_RESULT, codeOf(body), END]);
}

export function repeatWhile(condition: I32, body: readonly Statement[]): Statement {
  return when(condition, [statement([LOOP, NO_RESULT, codeOf(body), condition.code, BRANCH_IF, 0, END])]);
}

export function advance(variable: Variable<"i32">, step: number): Statement {
  return variable.set(i32.add(variable, i32.const(step)));
}

/** `for (; counter < end; counter += step) body` */
export function forRange(counter: Variable<"i32">, end: I32, step: number, body: readonly Statement[]): Statement {
  return repeatWhile(i32.lt(counter, end), [...body, advance(counter, step)]);
}

/** A module that exports `functions` and works on one shared memory. Threads can pass it on, compiled once. */
export function compile(functions: Readonly<Record<string, WasmFunction>>): WebAssembly.Module {
  return new WebAssembly.Module(encode(functions));
}

export function encode(functions: Readonly<Record<string, WasmFunction>>): Uint8Array<ArrayBuffer> {
  const entries = Object.entries(functions);
  const section = (id: number, items: readonly Bytes[]): Bytes => [id, sized(vector(items))];
  const preamble = [...Buffer.from("\0asm"), 1, 0, 0, 0];
  const sharedMemoryOfAnySize = [0x02, 0x03, unsigned(1), unsigned(65536)];
  const types = entries.map(([, { signature }]) => signature);
  const imports = [[name("env"), name("memory"), sharedMemoryOfAnySize]];
  const typeIndices = entries.map((_, index) => unsigned(index));
  const exports = entries.map(([key], index) => [name(key), 0x00, unsigned(index)]);
  const bodies = entries.map(([, { body }]) => body);
  const sections = [section(1, types), section(2, imports), section(3, typeIndices), section(7, exports)];
  return Uint8Array.from(flatten([preamble, sections, section(10, bodies)]));
}

export function instantiate<Name extends string>(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
): Exports<Name> {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Exports<Name>;
}
