// Questions about the triangles on screen, answered at once: reading the GPU's depth would stall a frame.
import type { Vector } from '../../packages/geometry/index.js';
import {
  rayBox,
  rayInLattice,
  rayTriangle,
  unpackPositions,
  type Batch,
  type Ray,
} from '../../packages/refine/index.js';
import { toLattice, type Lattice } from './lattice.js';

/** The positions of one batch at a time. */
const points = new Float32Array(3 * 2 ** 16);
/** Of each batch, when looking for the nearest surface. */
const SAMPLED_VERTICES = 256;

/** The `t` of the first hit of a ray in model coordinates, or Infinity. */
export function castRay(batches: Iterable<Batch>, sight: Ray, lattice: Lattice): number {
  const ray = rayInLattice(sight, lattice);
  return nearestOver(
    batches,
    ({ bounds }) => rayBox(ray, bounds),
    (batch) => {
      const { indices, triangleCount } = batch;
      unpackPositions(batch, points);
      let nearest = Infinity;
      for (let at = 0; at < 3 * triangleCount; at += 3) {
        nearest = Math.min(
          nearest,
          rayTriangle(ray, points, 3 * indices[at], 3 * indices[at + 1], 3 * indices[at + 2]),
        );
      }
      return nearest;
    },
  );
}

/** Roughly how far the nearest vertex is from a point, both in model coordinates. */
export function distanceToVertices(batches: Iterable<Batch>, point: Vector, lattice: Lattice): number {
  const [x, y, z] = toLattice(point, lattice);
  const outside = (value: number, low: number, high: number): number => Math.max(low - value, 0, value - high) ** 2;
  const toBox = ({ bounds }: Batch): number =>
    outside(x, bounds[0], bounds[3]) + outside(y, bounds[1], bounds[4]) + outside(z, bounds[2], bounds[5]);
  return (
    lattice.step *
    Math.sqrt(
      nearestOver(batches, toBox, (batch) => {
        const count = unpackPositions(batch, points, Math.ceil(batch.vertexCount / SAMPLED_VERTICES));
        let nearest = Infinity;
        for (let at = 0; at < 3 * count; at += 3) {
          nearest = Math.min(nearest, (points[at] - x) ** 2 + (points[at + 1] - y) ** 2 + (points[at + 2] - z) ** 2);
        }
        return nearest;
      }),
    )
  );
}

/** The least `exact`, skipping the batches that their lower `bound` rules out. */
function nearestOver(
  batches: Iterable<Batch>,
  bound: (batch: Batch) => number,
  exact: (batch: Batch) => number,
): number {
  const candidates = Array.from(batches, (batch) => ({ batch, least: bound(batch) })).filter(
    ({ least }) => least < Infinity,
  );
  let nearest = Infinity;
  for (const { batch, least } of candidates.sort((a, b) => a.least - b.least)) {
    if (least >= nearest) break;
    nearest = Math.min(nearest, exact(batch));
  }
  return nearest;
}
