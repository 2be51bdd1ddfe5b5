import { along, difference, isVector, type Viewpoint } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';

/** Reads `x,y,z`, or `x y z`. */
export function parseVector(text: string | null): Vector | undefined {
  const values = text
    ?.trim()
    .split(/\s*,\s*|\s+/)
    .map((field) => (field.trim() === '' ? NaN : Number(field)));
  return isVector(values) ? values : undefined;
}

/** The decimals that show a number to the nearest `precision` or better. */
export function decimalsFor(precision: number): number {
  return Math.min(100, Math.max(0, Math.ceil(-Math.log10(precision))));
}

/** A view, slid so that a point is in the middle. */
export const centredOn = ({ eye, target }: Viewpoint, point: Vector): Viewpoint => ({
  eye: along(point, difference(eye, target), 1),
  target: point,
});
