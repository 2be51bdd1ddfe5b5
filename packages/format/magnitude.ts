// Errors and radii are stored as magnitude codes. Code 0 is 0, and code c is 2^((c − 16) / 4) lattice units.
import { Doubles, largest, roundDown, smallest, type Int } from '../geometry/index.js';

export const LARGEST_MAGNITUDE = 127;
const CODE_OF_ONE = 16;

/** Lengths by code. */
export const MAGNITUDES = new Doubles(LARGEST_MAGNITUDE + 1);
const STEP = Math.sqrt(Math.SQRT2);
MAGNITUDES[0] = 0;
MAGNITUDES[1] = STEP / 16;
for (let code = 2; code <= LARGEST_MAGNITUDE; code++)
  MAGNITUDES[code] = code > 4 ? 2 * MAGNITUDES[code - 4] : STEP * MAGNITUDES[code - 1];

/** The nearest code to a length, given its base-2 logarithm. */
export function magnitudeCode(log2: number): Int {
  return largest(0, smallest(LARGEST_MAGNITUDE, roundDown(4 * log2 + CODE_OF_ONE + 0.5)));
}

/** 4·log2 of a node's mean distance from its surface, which is about 4 · (volume error)³ / (cell width)². */
export function distanceLog2(volumeErrorCode: Int, cellBits: Int): Int {
  return 3 * (volumeErrorCode - CODE_OF_ONE) + 8 - 8 * cellBits;
}

/** An inner node's height is a multiple of 2 to this power: a step about as long as that distance. */
export function positionShift(volumeErrorCode: Int, cellBits: Int): Int {
  return largest(0, smallest(cellBits - 3, distanceLog2(volumeErrorCode, cellBits) >> 2));
}
