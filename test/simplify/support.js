import assert from 'node:assert/strict';
import { Surface } from '../../dist/tools/bench/surface-distance.js';

export const assertClose = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} against ${expected}`);

/** What every output must be: no unused vertices, no face with a repeated one, and unit normals. */
export function assertTidy({ points, faces, normals }) {
  assert.equal(new Set(faces.flat()).size, points.length);
  assert.ok(faces.every(([a, b, c]) => a !== b && b !== c && c !== a));
  assert.ok((normals ?? []).every((normal) => Math.abs(Math.hypot(...normal) - 1) < 1e-5));
}

export function assertCount({ faces }, target) {
  assert.ok(faces.length <= target && faces.length >= 0.99 * target, `${faces.length} triangles for ${target}`);
}

export const extentOf = ({ points }) =>
  [Math.min, Math.max].map((pick) =>
    [0, 1, 2].map((axis) => points.reduce((best, point) => pick(best, point[axis]), points[0][axis])),
  );

/** `rms` and `max`, in model units. */
export function distanceBetween(original, other) {
  const [from, to] = [original, other].map(
    ({ points, faces }) =>
      new Surface({ positions: Float32Array.from(points.flat()), indices: Uint32Array.from(faces.flat()) }),
  );
  const [low, high] = extentOf(original),
    unit = Math.hypot(...high.map((value, axis) => value - low[axis])) / 1e6;
  const { rms, max } = from.distanceTo(to, 4000);
  return { rms: rms * unit, max: max * unit };
}
