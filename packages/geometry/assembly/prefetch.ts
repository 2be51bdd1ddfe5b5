import { allocate } from './host.js';

const sink = allocate(4);

/**
 * WebAssembly cannot prefetch, so lines are fetched by loads, which the compiler drops unless their values go
 * somewhere.
 */
export function keepLoads(values: i32): void {
  store<i32>(sink, values);
}

/**
 * Fetches the line at each address in a list. A processor overlaps only the misses among its next few hundred
 * instructions, so the loop must be this short.
 */
export function fetchEach(addresses: usize, count: i32): void {
  let touched = 0,
    at = addresses;
  for (const end = addresses + 4 * (count & ~3); at < end; at += 16)
    touched ^=
      load<i32>(load<usize>(at)) ^
      load<i32>(load<usize>(at, 4)) ^
      load<i32>(load<usize>(at, 8)) ^
      load<i32>(load<usize>(at, 12));
  for (; at < addresses + 4 * count; at += 4) touched ^= load<i32>(load<usize>(at));
  keepLoads(touched);
}
