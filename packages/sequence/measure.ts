import type { BoundaryData } from './boundary-data.js';
import type { Sequence } from './sequence.js';

export interface SurfaceMeasures {
  area: number;
  /**
   * Positive if the triangles face outward. Undefined unless every edge joins two triangles that agree on orientation.
   */
  volume: number | undefined;
}

/** Gets a vertex's unit normal, in an array that is reused. It is zero if the triangles cancel or have no area. */
export type NormalVisitor = (index: number, normal: Float64Array) => void;

/**
 * Finds the area, the volume and the area-weighted vertex normals of a sequence that has not been read from, in one
 * pass that holds only the boundary. Each normal is given at its vertex's last use.
 *
 * @example
 * import { convert } from 'octolod';
 * import { measureSequence, openSequence } from 'octolod/sequence';
 *
 * await convert('statue.ply', 'statue.oseq');
 * const { area, volume } = measureSequence(openSequence('statue.oseq'));
 * console.log(area, volume);
 */
export function measureSequence(sequence: Sequence, onNormal?: NormalVisitor): SurfaceMeasures {
  const sums = onNormal && sequence.vertexData(Float64Array, 3);
  const corners = new Float64Array(9),
    cross = new Float64Array(3),
    normal = new Float64Array(3);
  // Volume is summed about the first vertex, since the origin may be thousands of kilometres away.
  let origin: Float64Array | undefined;
  const totals = new Float64Array(2);
  let isClosed = true;
  while (sequence.next()) {
    readCorners(sequence, corners);
    addTriangle(corners, (origin ??= corners.slice(0, 3)), cross, totals);
    for (let corner = 0; corner < 3; corner++) {
      if (sequence.edge(corner) === 'border') isClosed = false;
      if (sums) addVector(sums, corner, cross);
      if (sums && sequence.isLast(corner)) onNormal(sequence.index(corner), unitVector(sums, corner, normal));
    }
  }
  return { area: totals[0] / 2, volume: isClosed ? totals[1] / 6 : undefined };
}

// These pass arrays, because a double that crosses a call may be allocated.

function readCorners(sequence: Sequence, corners: Float64Array): void {
  for (let corner = 0; corner < 3; corner++) {
    corners[3 * corner] = sequence.x(corner);
    corners[3 * corner + 1] = sequence.y(corner);
    corners[3 * corner + 2] = sequence.z(corner);
  }
}

/** Sets `cross` to the product of two sides, and adds twice the area and six times the volume to `totals`. */
function addTriangle(corners: Float64Array, origin: Float64Array, cross: Float64Array, totals: Float64Array): void {
  const x = corners[0],
    y = corners[1],
    z = corners[2];
  const ux = corners[3] - x,
    uy = corners[4] - y,
    uz = corners[5] - z;
  const vx = corners[6] - x,
    vy = corners[7] - y,
    vz = corners[8] - z;
  const nx = (cross[0] = uy * vz - uz * vy),
    ny = (cross[1] = uz * vx - ux * vz),
    nz = (cross[2] = ux * vy - uy * vx);
  totals[0] += Math.sqrt(nx * nx + ny * ny + nz * nz);
  totals[1] += (x - origin[0]) * nx + (y - origin[1]) * ny + (z - origin[2]) * nz;
}

function addVector(sums: BoundaryData, corner: number, vector: Float64Array): void {
  for (let axis = 0; axis < 3; axis++) sums.add(corner, vector[axis], axis);
}

function unitVector(sums: BoundaryData, corner: number, target: Float64Array): Float64Array {
  for (let axis = 0; axis < 3; axis++) target[axis] = sums.get(corner, axis);
  const length = Math.sqrt(target[0] * target[0] + target[1] * target[1] + target[2] * target[2]) || 1;
  for (let axis = 0; axis < 3; axis++) target[axis] /= length;
  return target;
}
