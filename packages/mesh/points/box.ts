// A box is six numbers in an array: the least x, y and z, then the greatest.
import type { Box } from '../../geometry/index.js';
import type { Span } from './select.js';

export function emptyBox(box = new Float64Array(6)): Float64Array {
  box[0] = box[1] = box[2] = Infinity;
  box[3] = box[4] = box[5] = -Infinity;
  return box;
}

/** Grows `box` around the point that starts at `points[at]`. */
export function growBox(box: Float64Array, points: Float64Array, at: number): void {
  for (let axis = 0; axis < 3; axis++) {
    const value = points[at + axis];
    if (value < box[axis]) box[axis] = value;
    if (value > box[3 + axis]) box[3 + axis] = value;
  }
}

export function boxAround(points: Float64Array, { from, to }: Span): Float64Array {
  const box = emptyBox();
  for (let point = from; point < to; point++) growBox(box, points, 3 * point);
  return box;
}

/** The box as plain data, unless it is empty. */
export function plainBox([x0, y0, z0, x1, y1, z1]: Float64Array): Box | undefined {
  return x0 <= x1 ? { min: [x0, y0, z0], max: [x1, y1, z1] } : undefined;
}

export function boxHolds(box: Float64Array, points: Float64Array, at: number): boolean {
  return (
    points[at] >= box[0] &&
    points[at] <= box[3] &&
    points[at + 1] >= box[1] &&
    points[at + 1] <= box[4] &&
    points[at + 2] >= box[2] &&
    points[at + 2] <= box[5]
  );
}

export function widestAxis(box: Float64Array): number {
  const x = box[3] - box[0],
    y = box[4] - box[1],
    z = box[5] - box[2];
  return x >= y && x >= z ? 0 : y >= z ? 1 : 2;
}

/** Orders two points by x, then y, then z. Choosing the least makes a choice independent of the input's order. */
export function comparePoints(first: ArrayLike<number>, at: number, second: ArrayLike<number>, other: number): number {
  return first[at] - second[other] || first[at + 1] - second[other + 1] || first[at + 2] - second[other + 2];
}

export function copyPoint(source: Float64Array, from: number, target: Float64Array, to: number): void {
  target[to] = source[from];
  target[to + 1] = source[from + 1];
  target[to + 2] = source[from + 2];
}
