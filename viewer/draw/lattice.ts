// Batches are in the file's lattice units; the camera and the settings are in the model's coordinates.
import type { Vector } from '../../packages/geometry/index.js';
import type { Ray } from '../../packages/refine/index.js';
import type { Lens, Spot } from '../camera/lens.js';
import { difference, scaled } from '../camera/vectors.js';
import { AXES, type Section } from '../settings.js';

export interface Lattice {
  origin: Vector;
  step: number;
}

export const toLattice = (point: Vector, { origin, step }: Lattice): Vector =>
  scaled(difference(point, origin), 1 / step);

/** A section's plane as `normal · (point - eye) + offset` in model units, positive on the hidden side. */
export function sectionPlane({ axis, position, flipped }: Section, eye: Vector): { normal: Vector; offset: number } {
  const [index, sign] = [AXES.indexOf(axis), flipped ? -1 : 1];
  const normal: Vector = [0, 0, 0];
  normal[index] = sign;
  return { normal, offset: sign * (eye[index] - position) };
}

/** A section as the refiner takes it. */
export function clipOf(section: Section): { point: Vector; normal: Vector } {
  const { normal, offset } = sectionPlane(section, [0, 0, 0]);
  return { point: scaled(normal, -offset), normal };
}

/** The line of sight through a spot, in model coordinates, less what a section hides. Its `t` is depth. */
export function sightLine(
  lens: Lens,
  spot: Spot,
  section: Section | null,
): Ray & Record<'origin' | 'direction', Vector> {
  const ray = { origin: lens.eye, direction: lens.directionAt(spot), near: 0, far: Infinity };
  if (!section) return ray;
  const { normal, offset } = sectionPlane(section, lens.eye);
  const slope = normal.reduce((sum, value, axis) => sum + value * ray.direction[axis], 0);
  if (slope < 0) ray.near = Math.max(0, -offset / slope);
  else ray.far = offset > 0 ? -1 : Math.abs(offset / slope);
  return ray;
}
