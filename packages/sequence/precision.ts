import { OctolodError } from '../errors/index.js';
import { longestSide, type Vector } from '../geometry/index.js';

const DEFAULT_BITS = 20;
const FEWEST_BITS = 4;
const MOST_BITS = 30;
/** Below this, the finer levels of a grid would underflow. */
const SMALLEST_STEP = 2 ** -900;

export interface PrecisionOptions {
  /** Positions keep at least this many bits along the longest side of the bounding box. Default 20; from 4 to 30. */
  bits?: number;
  /** Keep positions exactly. */
  lossless?: boolean;
}

export function checkPrecision({ bits, lossless }: PrecisionOptions): void {
  if (bits === undefined) return;
  if (lossless) throw new OctolodError('usage', 'bits and lossless exclude each other: give one');
  if (!Number.isInteger(bits) || bits < FEWEST_BITS || bits > MOST_BITS) {
    throw new OctolodError('usage', `bits must be a whole number from ${FEWEST_BITS} to ${MOST_BITS}, not ${bits}`);
  }
}

/**
 * The largest power of two up to `limit`, or 0 for no grid. On such a grid floats stay floats, and round numbers stay
 * round.
 */
export function stepBelow(limit: number): number {
  if (!(limit >= SMALLEST_STEP && limit < Infinity)) return 0;
  const step = 2 ** Math.round(Math.log2(limit));
  return step > limit ? step / 2 : step;
}

export function gridStep(
  { min, max }: { min: Vector; max: Vector },
  { bits = DEFAULT_BITS, lossless }: PrecisionOptions,
): number {
  return lossless ? 0 : stepBelow(longestSide({ min, max }) / 2 ** bits);
}
