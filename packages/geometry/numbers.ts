// Files that import these names are also compiled into the WebAssembly kernel, where the names
// come from assembly/numbers.ts. Such files use plain loops and functions, and no closures.

export type Int = number;
export type Doubles = Record<number, number>;
export const Doubles = Float64Array;
export type Ints = Int32Array;
export const Ints = Int32Array;

export const leadingZeros = Math.clz32;
export const magnitude = Math.abs;
export const smallest: (a: Int, b: Int) => Int = Math.min;
export const largest: (a: Int, b: Int) => Int = Math.max;
export const roundDown: (value: number) => Int = Math.floor;
