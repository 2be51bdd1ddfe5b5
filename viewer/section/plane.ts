import { AXES, between, difference, dot, scaled, unit, type Section } from '../../packages/exhibit/index.js';
import type { Box, Vector } from '../../packages/geometry/index.js';

/** `normal` is a unit vector, and points to the hidden side. */
export interface Plane {
  point: Vector;
  normal: Vector;
}

export const axisVector = (index: number): Vector => [0, 1, 2].map((axis) => Number(axis === index)) as Vector;

export function planeOf({ axis, position, flipped, normal }: Section, { min, max }: Box): Plane {
  const [index, point] = [AXES.indexOf(axis), between(min, max, 0.5)];
  point[index] = position;
  return { point, normal: scaled(unit(normal ?? axisVector(index)), flipped ? -1 : 1) };
}

/** Positive on the hidden side. */
export const heightAbove = ({ point, normal }: Plane, place: Vector): number => dot(difference(place, point), normal);

/** The `position` that takes a section's plane through a point. */
export function positionThrough(section: Section, place: Vector, box: Box): number {
  const plane = planeOf(section, box);
  const slope = plane.normal[AXES.indexOf(section.axis)];
  return slope === 0 ? section.position : section.position + heightAbove(plane, place) / slope;
}
