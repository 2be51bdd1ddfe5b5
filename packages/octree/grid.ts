import { OctolodError } from '../errors/index.js';
import { longestSide, MAX_DEPTH, type Box, type Vector } from '../geometry/index.js';

export const LAST_FINE_CELL = 2 ** MAX_DEPTH - 1;

// By default no vertex moves further than this share of the model's diagonal, nor than this share of its median edge.
const SHARE_OF_DIAGONAL = 1 / 30_000;
const SHARE_OF_EDGE = 1 / 10;
/** The first bound alone needs this depth, whatever the shape. */
export const SHALLOWEST_DEFAULT_DEPTH = 14;
/** A mesh this small is kept at the archival depth, which costs it a few kilobytes. */
const SMALL_MESH_TRIANGLES = 2 ** 14;

/** An edge goes in bucket 4 · (log2(length in fine cells) + this). */
const EDGE_DOUBLINGS_BELOW = 10;
export const EDGE_BUCKETS = 4 * (EDGE_DOUBLINGS_BELOW + MAX_DEPTH + 1);

/** The finest grid: cell `i` of an axis is centred on `min + i * step`, so the box's walls are exact. */
export interface FineGrid {
  min: Vector;
  step: number;
}

export function gridAround(box: Box): FineGrid {
  const side = longestSide(box);
  if (side === 0) throw new OctolodError('input', 'all vertices are at one point, so there is no surface to build');
  if (!Number.isFinite(side) || !Number.isFinite(LAST_FINE_CELL / side)) {
    throw new OctolodError('limit', `the model spans ${side} units, which is beyond double precision: rescale it`);
  }
  return { min: box.min, step: side / LAST_FINE_CELL };
}

/** Adding and then taking away 1.5 · 2⁵² rounds as the kernel does, with ties to even. */
const ROUNDER = 1.5 * 2 ** 52;

/** The cell along an axis that holds a coordinate. */
export function fineCellOf({ min, step }: FineGrid, axis: number, coordinate: number): number {
  return (coordinate - min[axis]) * (1 / step) + ROUNDER - ROUNDER;
}

/** For a squared length in fine cells. */
export function edgeBucket(squaredLength: number): number {
  return Math.max(0, Math.min(EDGE_BUCKETS - 1, Math.floor(2 * Math.log2(squaredLength) + 4 * EDGE_DOUBLINGS_BELOW)));
}

/** The depth at which nothing visible is lost. Past `MAX_DEPTH` if the grid cannot be fine enough. */
export function preciseDepth(grid: FineGrid, used: Box, edgeCounts: readonly number[], triangles: number): number {
  const diagonal = Math.hypot(...used.max.map((value, axis) => (value - used.min[axis]) / grid.step));
  let below = edgeCounts.reduce((sum, count) => sum + count, 0) / 2;
  const median = below > 0 ? edgeCounts.findIndex((count) => (below -= count) <= 0) : EDGE_BUCKETS;
  const edge = 2 ** (median / 4 - EDGE_DOUBLINGS_BELOW);
  // A vertex moves by at most half its cell's diagonal.
  const cell = Math.min(SHARE_OF_DIAGONAL * diagonal, SHARE_OF_EDGE * edge) / (Math.sqrt(3) / 2);
  return Math.max(
    triangles <= SMALL_MESH_TRIANGLES ? MAX_DEPTH : SHALLOWEST_DEFAULT_DEPTH,
    MAX_DEPTH - Math.floor(Math.log2(cell)),
  );
}

/** The centres of the cells at `depth`, as the header gives them. */
export function latticeOf({ min, step }: FineGrid, depth: number): { origin: Vector; step: number } {
  const cells = 2 ** (MAX_DEPTH - depth);
  return { origin: min.map((value) => value + (step * (cells - 1)) / 2) as Vector, step: step * cells };
}
