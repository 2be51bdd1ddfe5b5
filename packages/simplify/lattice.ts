import { OctolodError } from '../errors/index.js';
import { longestSide, type Box, type Vector } from '../geometry/index.js';

/** Positions are whole numbers of this many bits, which leaves an int32 room for vertices that move outward. */
export const LATTICE_BITS = 30;
const LAST_POINT = 2 ** LATTICE_BITS - 1;

/** Model position = `origin + step * lattice position`. */
export interface Lattice {
  origin: Vector;
  step: number;
}

/** Cells that are 2^shift lattice steps wide. The vertices in a cell merge, so with no shift only equal points do. */
export interface ClusterGrid extends Lattice {
  shift: number;
}

function checkedSide(box: Box): number {
  const side = longestSide(box);
  if (side === 0) throw new OctolodError('input', 'all vertices are at one point, so there is no surface to simplify');
  if (!Number.isFinite(side) || !Number.isFinite(LAST_POINT / side))
    throw new OctolodError('limit', `the model spans ${side} units, which is beyond double precision: rescale it`);
  return side;
}

/** The step is a power of two, so that round numbers and nearly all 32-bit floats lie on the lattice. */
export function weldingGrid(box: Box): ClusterGrid {
  const step = 2 ** Math.ceil(Math.log2(checkedSide(box) / (LAST_POINT - 1)));
  return { origin: box.min.map((value) => step * Math.floor(value / step)) as Vector, step, shift: 0 };
}

/** A grid with `cells`, which need not be a whole number, along the box's longest side. */
export function gridWith(cells: number, box: Box): ClusterGrid {
  const shift = Math.floor(LATTICE_BITS - Math.log2(cells));
  return shift <= 0 ? weldingGrid(box) : { origin: box.min, step: checkedSide(box) / (cells * 2 ** shift - 1), shift };
}

/** Rounds the first `count` points to the lattice. */
export function toLattice({ origin, step }: Lattice, points: Float64Array, count: number, target: Int32Array): void {
  const [x, y, z] = origin,
    scale = 1 / step;
  for (let at = 0; at < 3 * count; at += 3) {
    target[at] = (points[at] - x) * scale + 0.5;
    target[at + 1] = (points[at + 1] - y) * scale + 0.5;
    target[at + 2] = (points[at + 2] - z) * scale + 0.5;
  }
}
