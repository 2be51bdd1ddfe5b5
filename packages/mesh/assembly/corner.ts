// A corner is a cell of the finest grid in 64 bits: x | y << 21 | z << 42.
// This kernel has no constants in memory, so it can start at any time in an arena that is in use.

export const COORDINATE_BITS = 21;
const COORDINATE = (1 << COORDINATE_BITS) - 1;

/** A triangle's record is three corners, and from this byte a row of attributes for each. */
export const ROWS_AT = 24;

export function packCorner(x: i32, y: i32, z: i32): u64 {
  return u64(x) | (u64(y) << COORDINATE_BITS) | (u64(z) << (2 * COORDINATE_BITS));
}

export function cornerX(corner: u64): i32 {
  return i32(corner) & COORDINATE;
}

export function cornerY(corner: u64): i32 {
  return i32(corner >> COORDINATE_BITS) & COORDINATE;
}

export function cornerZ(corner: u64): i32 {
  return i32(corner >> (2 * COORDINATE_BITS));
}

/** Clears the lowest `bits` of each coordinate. */
export function cellMask(bits: i32): u64 {
  const within = (1 << bits) - 1;
  return ~packCorner(within, within, within);
}

/** Copies a triangle's three rows. `bytes` is a multiple of 12, and may be zero. */
export function copyRows(to: usize, from: usize, bytes: i32): void {
  for (let at = 0; at < bytes; at += 12) {
    store<u64>(to + at, load<u64>(from + at));
    store<u32>(to + at, load<u32>(from + at, 8), 8);
  }
}
