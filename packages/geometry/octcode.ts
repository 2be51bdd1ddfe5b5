// An octcode names a cell by the child taken at each level: three bits, x lowest, root first.
// All 21 levels take 63 bits, held as two words. `high` has levels 1 to 10 and the z bit of level 11, and `low` the
// rest.
import { Ints, leadingZeros, type Int } from './numbers.js';

export const MAX_DEPTH = 21;

/** Each 11-bit number with two zero bits after every bit. */
const SPREAD = new Ints(2048);
SPREAD[0] = 0;
for (let value = 1; value < 2048; value++) SPREAD[value] = (SPREAD[value >> 1] << 3) | (value & 1);

/** Bits 32 to 62 of the code of the finest cell x, y, z. */
export function octcodeHigh(x: Int, y: Int, z: Int): Int {
  return (SPREAD[x >> 11] << 1) | (SPREAD[y >> 11] << 2) | (SPREAD[z >> 11] << 3) | ((z >> 10) & 1);
}

/** Bits 0 to 31, as a signed word. */
export function octcodeLow(x: Int, y: Int, z: Int): Int {
  return SPREAD[x & 2047] | (SPREAD[y & 2047] << 1) | (SPREAD[z & 1023] << 2);
}

/** The level of the deepest cell that holds two finest cells, given `(x₁ ^ x₂) | (y₁ ^ y₂) | (z₁ ^ z₂)`. */
export function commonLevel(differingBits: Int): Int {
  return leadingZeros(differingBits) - (32 - MAX_DEPTH);
}
