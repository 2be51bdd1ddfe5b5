// Lengths in fine cells, as the magnitude codes of a node's errors.
import { LARGEST_MAGNITUDE, magnitudeCode } from '../../format/index.js';
import { fineBits } from './task.js';

/** log2(3 / 4π) */
const LOG2_BALL = -2.0665;
/** log2(0.6) */
const LOG2_PAINT_SCALE = -0.737;

/** Within 0.05 of the base-2 logarithm, from the number's bits. Zero gives a very low one. */
export function roughLog2(value: f64): f64 {
  return f64(i32(reinterpret<i64>(value) >> 32)) * (1.0 / 1048576) - 1022.957;
}

/** The nearest even code, which a page stores in a bit less than any code would take. */
export function errorCode(log2: f64): i32 {
  return min(LARGEST_MAGNITUDE, magnitudeCode(log2 - fineBits() + 0.125)) & ~1;
}

/** The radius of a ball whose squared volume is area · quadric error (Lindstrom 2003, equation 3). */
export function volumeErrorCode(area: f64, quadricError: f64): i32 {
  return errorCode(roughLog2(area * quadricError) * (1.0 / 6) + LOG2_BALL / 3);
}

/** 0.6 · √area · √σ, for the standard deviation σ of a colour or a field on a scale of 0 to 1. */
export function paintErrorCode(area: f64, variance: f64): i32 {
  return errorCode(roughLog2(area) / 2 + roughLog2(variance) / 4 + LOG2_PAINT_SCALE);
}
