// Batches are in the file's lattice units; the camera and the settings are in the model's coordinates.
import { along, difference, scaled } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import type { Plane } from '../section/plane.js';

export interface Lattice {
  origin: Vector;
  step: number;
}

export const toLattice = (point: Vector, { origin, step }: Lattice): Vector =>
  scaled(difference(point, origin), 1 / step);

export const fromLattice = (point: Vector, { origin, step }: Lattice): Vector => along(origin, point, step);

export const planeInLattice = ({ point, normal }: Plane, lattice: Lattice): Plane => ({
  point: toLattice(point, lattice),
  normal,
});
