import { allocate } from './host.js';

const sink = allocate(4);

/**
 * WebAssembly cannot prefetch, so lines are fetched by loads, which the compiler drops unless their values go
 * somewhere.
 */
export function keepLoads(values: i32): void {
  store<i32>(sink, values);
}
