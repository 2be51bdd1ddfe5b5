// gl-matrix makes 32-bit arrays, too coarse for survey coordinates. These give it plain ones to fill.
import { vec3 } from 'gl-matrix';
import type { Vector } from '../geometry/index.js';

const fresh = (): Vector => [0, 0, 0];

export const difference = (a: Readonly<Vector>, b: Readonly<Vector>): Vector => vec3.subtract(fresh(), a, b) as Vector;
export const scaled = (a: Readonly<Vector>, factor: number): Vector => vec3.scale(fresh(), a, factor) as Vector;
export const along = (from: Readonly<Vector>, direction: Readonly<Vector>, steps: number): Vector =>
  vec3.scaleAndAdd(fresh(), from, direction, steps) as Vector;
export const between = (a: Readonly<Vector>, b: Readonly<Vector>, share: number): Vector =>
  vec3.lerp(fresh(), a, b, share) as Vector;
export const cross = (a: Readonly<Vector>, b: Readonly<Vector>): Vector => vec3.cross(fresh(), a, b) as Vector;
export const dot = (a: Readonly<Vector>, b: Readonly<Vector>): number => vec3.dot(a, b);
export const distance = (a: Readonly<Vector>, b: Readonly<Vector>): number => vec3.distance(a, b);
export const unit = (a: Readonly<Vector>): Vector => vec3.normalize(fresh(), a) as Vector;

export function isVector(values: unknown): values is Vector {
  return Array.isArray(values) && values.length === 3 && values.every(Number.isFinite);
}
