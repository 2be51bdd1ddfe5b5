// A quadric is a weighted sum of squared distances to planes (Garland and Heckbert 1997):
//   q(x) = xᵀAx + 2bᵀx + c
// held as ten doubles, at any index of an array:  xx xy xz yy yz zz  bx by bz  c.
// Keep x relative to a nearby point: far from the origin the three terms are huge, and their sum is lost in rounding.
import type { Doubles, Int } from './numbers.js';

export const QUADRIC_SIZE = 10;

/** Adds the plane nᵀx + d = 0. `plane` holds nx, ny, nz, d; the distance is scaled by |n|. */
export function addPlane(quadrics: Doubles, at: Int, plane: Doubles, weight: number): void {
  const x = plane[0],
    y = plane[1],
    z = plane[2],
    d = plane[3];
  const wx = weight * x,
    wy = weight * y,
    wz = weight * z;
  quadrics[at] += wx * x;
  quadrics[at + 1] += wx * y;
  quadrics[at + 2] += wx * z;
  quadrics[at + 3] += wy * y;
  quadrics[at + 4] += wy * z;
  quadrics[at + 5] += wz * z;
  quadrics[at + 6] += wx * d;
  quadrics[at + 7] += wy * d;
  quadrics[at + 8] += wz * d;
  quadrics[at + 9] += weight * d * d;
}

/** Adds a quadric that shares the target's origin. */
export function addQuadric(target: Doubles, to: Int, source: Doubles, from: Int, weight: number): void {
  for (let i = 0; i < QUADRIC_SIZE; i++) target[to + i] += weight * source[from + i];
}

/** Adds a quadric with another origin. `offset` is the target's origin minus the source's. */
export function addMovedQuadric(target: Doubles, to: Int, source: Doubles, from: Int, offset: Doubles): void {
  const x = offset[0],
    y = offset[1],
    z = offset[2];
  const xx = source[from],
    xy = source[from + 1],
    xz = source[from + 2];
  const yy = source[from + 3],
    yz = source[from + 4],
    zz = source[from + 5];
  const bx = source[from + 6],
    by = source[from + 7],
    bz = source[from + 8];
  const movedX = bx + xx * x + xy * y + xz * z;
  const movedY = by + xy * x + yy * y + yz * z;
  const movedZ = bz + xz * x + yz * y + zz * z;
  target[to] += xx;
  target[to + 1] += xy;
  target[to + 2] += xz;
  target[to + 3] += yy;
  target[to + 4] += yz;
  target[to + 5] += zz;
  target[to + 6] += movedX;
  target[to + 7] += movedY;
  target[to + 8] += movedZ;
  target[to + 9] += source[from + 9] + (bx + movedX) * x + (by + movedY) * y + (bz + movedZ) * z;
}

export function quadricError(quadrics: Doubles, at: Int, x: number, y: number, z: number): number {
  return (
    x * (quadrics[at] * x + 2 * (quadrics[at + 1] * y + quadrics[at + 2] * z + quadrics[at + 6])) +
    y * (quadrics[at + 3] * y + 2 * (quadrics[at + 4] * z + quadrics[at + 7])) +
    z * (quadrics[at + 5] * z + 2 * quadrics[at + 8]) +
    quadrics[at + 9]
  );
}

/** The summed weight, if the planes had unit normals. */
export function quadricTrace(quadrics: Doubles, at: Int): number {
  return quadrics[at] + quadrics[at + 3] + quadrics[at + 5];
}
