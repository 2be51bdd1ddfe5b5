// A node's normal word: the normal in octahedral form, and the curvature matrix K (Lindstrom 2003, equation 12).
// The spread is the share of the normals' covariance that is off their main axis. docs/format.md has the formulas.
import { Doubles, largest, magnitude, smallest, type Int } from '../geometry/index.js';

/** A stored normal is three whole numbers, with |x| + |y| + |z| = this. */
export const NORMAL_UNIT = 127;
/** The code of the normal 0, 0, 1. */
export const UPWARD = NORMAL_UNIT | (NORMAL_UNIT << 8);

export const SPREAD_SHIFT = 16;
export const AXES_SHIFT = 20;
export const VOLUME_ERROR_SHIFT = 25;
/** Marks a vertex on a crease or a corner. */
export const SHARP_SPREAD = 15;
/** Nodes with at least this spread code also say how the spread is oriented. */
export const ORIENTED_SPREAD = 13;
/** The evenness at which the third eigenvalue equals the second, so that the angle means nothing. */
export const EVEN = 3;
/** The second axis's angle is a multiple of π / this. */
export const ANGLES = 8;

/** By code: (2/3) · 2^(code − 15), but 0 for code 0. */
export const SPREADS = new Doubles(16);
SPREADS[0] = 0;
SPREADS[15] = 2.0 / 3;
for (let code = 14; code > 0; code--) SPREADS[code] = SPREADS[code + 1] / 2;

/** The cosine and sine of each of those angles. They come from square roots, which every machine rounds alike. */
export const DIRECTIONS = new Doubles(2 * ANGLES);
DIRECTIONS[0] = 1;
DIRECTIONS[1] = 0;
DIRECTIONS[2] = Math.sqrt(2 + Math.SQRT2) / 2;
DIRECTIONS[3] = Math.sqrt(2 - Math.SQRT2) / 2;
for (let at = 4; at < 2 * ANGLES; at += 2) {
  DIRECTIONS[at] = DIRECTIONS[at - 2] * DIRECTIONS[2] - DIRECTIONS[at - 1] * DIRECTIONS[3];
  DIRECTIONS[at + 1] = DIRECTIONS[at - 1] * DIRECTIONS[2] + DIRECTIONS[at - 2] * DIRECTIONS[3];
}

export function normalZ(word: Int): Int {
  return NORMAL_UNIT - magnitude((word & 255) - NORMAL_UNIT) - magnitude(((word >> 8) & 255) - NORMAL_UNIT);
}

/** x from the word, or y from the word shifted down a byte. The lower half of the octahedron is folded outward. */
export function normalAcross(word: Int, z: Int): Int {
  const flat = (word & 255) - NORMAL_UNIT;
  return flat + ((flat >> 31) | 1) * (z & (z >> 31));
}

/** The inverse of the two above, for |x| + |y| ≤ `NORMAL_UNIT`. `isLower` says that z is negative. */
export function normalWord(x: Int, y: Int, isLower: boolean): Int {
  const fold = isLower ? NORMAL_UNIT - magnitude(x) - magnitude(y) : 0;
  return (NORMAL_UNIT + x + ((x >> 31) | 1) * fold) | ((NORMAL_UNIT + y + ((y >> 31) | 1) * fold) << 8);
}

/**
 * An inner node's x and y are multiples of 2 to this power: the more its normals spread, the less precise their mean.
 */
export function normalShift(spreadCode: Int): Int {
  return largest(0, smallest(3, (spreadCode - 8) >> 1));
}

/** Writes the unit normal at `target[at]`. */
export function decodeNormal(word: Int, target: Doubles, at: Int): void {
  const z = normalZ(word),
    x = normalAcross(word, z),
    y = normalAcross(word >> 8, z);
  const scale = 1 / Math.sqrt(x * x + y * y + z * z);
  target[at] = scale * x;
  target[at + 1] = scale * y;
  target[at + 2] = scale * z;
}

/** Writes the normal and then two tangents, from the first of which angles are measured (Duff et al. 2017). */
export function tangentFrame(word: Int, frame: Doubles): void {
  decodeNormal(word, frame, 0);
  const x = frame[0],
    y = frame[1],
    z = frame[2];
  const sign: number = z < 0 ? -1 : 1;
  const a = -1 / (sign + z),
    b = x * y * a;
  frame[3] = 1 + sign * x * x * a;
  frame[4] = sign * b;
  frame[5] = -sign * x;
  frame[6] = b;
  frame[7] = sign + y * y * a;
  frame[8] = -y;
}

const frame = new Doubles(9);

/**
 * Sets `vector[3]` to vᵀKv of equation 16, for the vector v of any length in the first three. It may round to just
 * below zero.
 */
export function applyCurvature(word: Int, vector: Doubles): void {
  const x = vector[0],
    y = vector[1],
    z = vector[2];
  const code = (word >> SPREAD_SHIFT) & 15,
    spread = SPREADS[code],
    evenness = (word >> (AXES_SHIFT + 3)) & 3;
  const squared = x * x + y * y + z * z;
  const nz = normalZ(word),
    nx = normalAcross(word, nz),
    ny = normalAcross(word >> 8, nz);
  const dot = x * nx + y * ny + z * nz;
  const facing = (dot * dot) / (nx * nx + ny * ny + nz * nz);
  let sideways = (squared - facing) / 2;
  if (code >= ORIENTED_SPREAD && evenness !== EVEN) {
    tangentFrame(word, frame);
    const angle = 2 * ((word >> AXES_SHIFT) & (ANGLES - 1)),
      third = evenness * (0.5 / EVEN);
    const second =
      DIRECTIONS[angle] * (frame[3] * x + frame[4] * y + frame[5] * z) +
      DIRECTIONS[angle + 1] * (frame[6] * x + frame[7] * y + frame[8] * z);
    sideways = third * (squared - facing) + (1 - 2 * third) * second * second;
  }
  vector[3] = squared - (1 - spread) * facing - spread * sideways;
}
