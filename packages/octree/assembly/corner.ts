// A corner is a cell of the finest grid in 64 bits: x, y and z, 21 bits each, x lowest.
// A triangle's record is three corners, and then three 32-bit colours if the mesh has any.
import { octcodeHigh, octcodeLow } from '../../geometry/index.js';

export const COLOURS_AT = 24;
const COORDINATE = (1 << 21) - 1;

export function recordBytes(coloured: bool): i32 {
  return coloured ? 36 : 24;
}

export function packCorner(x: i32, y: i32, z: i32): u64 {
  return u64(x) | (u64(y) << 21) | (u64(z) << 42);
}

export function cornerX(corner: u64): i32 {
  return i32(corner) & COORDINATE;
}

export function cornerY(corner: u64): i32 {
  return i32(corner >> 21) & COORDINATE;
}

export function cornerZ(corner: u64): i32 {
  return i32(corner >> 42);
}

/** Clears the lowest `bits` of each coordinate. */
export function cellMask(bits: i32): u64 {
  const within = (1 << bits) - 1;
  return ~packCorner(within, within, within);
}

/** The bits in which any coordinate differs. */
export function differingBits(a: u64, b: u64): i32 {
  return cornerX(a ^ b) | cornerY(a ^ b) | cornerZ(a ^ b);
}

export function octcodeOf(corner: u64): u64 {
  const x = cornerX(corner),
    y = cornerY(corner),
    z = cornerZ(corner);
  return (u64(octcodeHigh(x, y, z)) << 32) | u64(u32(octcodeLow(x, y, z)));
}

/** High word first, as the sort wants its keys. */
export function storeOctcode(at: usize, corner: u64): void {
  store<u64>(at, rotl<u64>(octcodeOf(corner), 32));
}
