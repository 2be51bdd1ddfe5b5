// gl-matrix makes 32-bit arrays, too coarse for survey coordinates. These give it plain ones to fill.
import { vec3, type ReadonlyVec3 } from 'gl-matrix';
import type { Vector } from '../geometry/index.js';

const fresh = (): Vector => [0, 0, 0];

export const difference = (a: ReadonlyVec3, b: ReadonlyVec3): Vector => vec3.subtract(fresh(), a, b) as Vector;
export const scaled = (a: ReadonlyVec3, factor: number): Vector => vec3.scale(fresh(), a, factor) as Vector;
export const along = (from: ReadonlyVec3, direction: ReadonlyVec3, steps: number): Vector =>
  vec3.scaleAndAdd(fresh(), from, direction, steps) as Vector;
export const between = (a: ReadonlyVec3, b: ReadonlyVec3, share: number): Vector =>
  vec3.lerp(fresh(), a, b, share) as Vector;
export const cross = (a: ReadonlyVec3, b: ReadonlyVec3): Vector => vec3.cross(fresh(), a, b) as Vector;
export const { dot, distance } = vec3;
export const unit = (a: ReadonlyVec3): Vector => vec3.normalize(fresh(), a) as Vector;

export function isVector(values: unknown): values is Vector {
  return Array.isArray(values) && values.length === 3 && values.every(Number.isFinite);
}
