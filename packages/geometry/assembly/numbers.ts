import { allocate } from './host.js';

export type Int = i32;

const ROUNDER: f64 = 6755399441055744;

/** An address that is indexed like a `Float64Array`. */
@final
@unmanaged
export class Doubles {
  [key: number]: f64;

  constructor(length: i32) {
    return changetype<Doubles>(allocate(8 * length));
  }

  @inline @operator('[]') get(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + (index << 3));
  }

  @inline @operator('[]=') set(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (index << 3), value);
  }
}

/** An address that is indexed like an `Int32Array`. */
@final
@unmanaged
export class Ints {
  [key: number]: i32;

  constructor(length: i32) {
    return changetype<Ints>(allocate(4 * length));
  }

  @inline @operator('[]') get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + (index << 2));
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (index << 2), value);
  }
}

/** The address of a structure. */
export function address<Struct>(struct: Struct): usize {
  return changetype<usize>(struct);
}

/** The structure at `index` of an array of them. */
export function element<Struct>(array: usize, index: i32): Struct {
  return changetype<Struct>(array + index * offsetof<Struct>());
}

export function allocateZeroed(bytes: i32): usize {
  const start = allocate(bytes);
  memory.fill(start, 0, bytes);
  return start;
}

/** Copies 64 bytes. `memory.copy` is a call, and a loop costs as much again. */
export function copyLine(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
}

export function leadingZeros(value: i32): i32 {
  return clz(value);
}

export function magnitude(value: i32): i32 {
  return abs(value);
}

export function smallest(a: i32, b: i32): i32 {
  return min(a, b);
}

export function largest(a: i32, b: i32): i32 {
  return max(a, b);
}

/**
 * The nearest whole number, or at a tie the even one, of a value below 2⁵¹ in size. Adding 1.5 · 2⁵² leaves it in the
 * low bits. WebAssembly's own conversions check their range, which takes five times as long.
 */
export function nearestWhole(value: f64): i64 {
  return reinterpret<i64>(value + ROUNDER) - reinterpret<i64>(ROUNDER);
}

export function roundDown(value: f64): i32 {
  return i32(nearestWhole(floor(value)));
}
