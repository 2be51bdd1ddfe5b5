import assert from 'node:assert/strict';
import Delaunator from 'delaunator';
import { delaunay2d, delaunay3d, labelPoints } from 'octolod/simplicial';
import { DISTRIBUTION_NAMES, drawPoints } from '../../dist/tools/bench/distributions.js';
import { seeded, shuffled } from '../support/random.js';
import { assertDelaunay, assertEmptySpheres, grid, rows, simplicesOf, unorientedKey } from './checks.js';

function checked(points) {
  const dimensions = points[0].length;
  const { mesh, coordinates, sources } = (dimensions === 2 ? delaunay2d : delaunay3d)(points.flat());
  const [labelled, simplices] = [rows(coordinates, dimensions), simplicesOf(mesh)];
  assert.deepEqual(
    labelled,
    Array.from(sources, (source) => points[source]),
  );
  assert.equal(labelled.length, new Set(points.map(String)).size);
  assert.equal(mesh.size, simplices.length);
  assertDelaunay(labelled, simplices);
  return { labelled, simplices, sources };
}

const circle = (count) =>
  Array.from({ length: count }, (_, i) => [Math.cos((2 * Math.PI * i) / count), Math.sin((2 * Math.PI * i) / count)]);
const onSphere = (counts, radius) =>
  grid(counts, (point) => point.map((value) => value - radius)).filter(
    (point) => point.reduce((sum, value) => sum + value * value, 0) === radius * radius,
  );

const HARD_CASES = {
  'a grid': grid([40, 30]),
  'a survey grid': grid([30, 30], ([x, y]) => [500000.1 + 0.1 * x, 5400000.3 + 0.1 * y]),
  'a turned survey grid': grid([30, 30], ([x, y]) => [500000 + 0.8 * x - 0.6 * y, 5400000 + 0.6 * x + 0.8 * y]),
  'a grid of neighbouring doubles': grid([12, 12], (point) => point.map((value) => 1 + value * Number.EPSILON)),
  'exactly cocircular points': onSphere([131, 131], 65),
  'a circle and its centre': [...circle(300), [0, 0]],
  'a line and one point beside it': [...grid([500, 1]), [250.5, 1e-9]],
  'huge and tiny coordinates': grid([9, 9], (point) => point.map((value) => 10 ** (10 * value - 35))),
  'a 3D grid': grid([8, 7, 6]),
  'a turned 3D survey grid': grid([6, 6, 5], ([x, y, z]) => [
    500000 + 0.8 * x - 0.6 * y,
    5400000 + 0.6 * x + 0.8 * y,
    0.1 * z,
  ]),
  'exactly cospherical points': onSphere([31, 31, 31], 15),
  'a cylinder and its axis': grid([24, 5], ([i, z]) => [...circle(24)[i], z]).concat(grid([1, 1, 5])),
  'a plane and one point above it': [...grid([15, 15, 1]), [7.5, 7.5, 1e-9]],
  'two skew lines, which need quadratically many tetrahedra': grid([2, 45], ([line, i]) =>
    line ? [i, 0, 0] : [20, i - 20, 1],
  ),
};

describe('Delaunay', () => {
  for (const name of DISTRIBUTION_NAMES) {
    it(`equals delaunator's on ${name} points`, () => {
      const points = drawPoints(name, { count: 8000, dimensions: 2, seed: 1 });
      const { simplices, sources } = checked(rows(points, 2));
      const ours = simplices.map((triangle) => unorientedKey(triangle.map((label) => sources[label])));
      assert.deepEqual(ours.sort(), rows(new Delaunator(points).triangles, 3).map(unorientedKey).sort());
    });

    it(`has empty spheres on ${name} points in 3D`, () => {
      checked(rows(drawPoints(name, { count: 1200, dimensions: 3, seed: 2 }), 3));
    });
  }

  for (const [name, points] of Object.entries(HARD_CASES))
    it(`is exact on ${name}`, () => void checked(shuffled(points, seeded(3))));

  it('has empty circles and spheres on many small sets from a tiny lattice', () => {
    const random = seeded(4);
    for (let trial = 0; trial < 200; trial++) {
      const dimensions = 2 + (trial % 2);
      const corner = grid(Array(dimensions).fill(2)).filter((point) => point.filter(Boolean).length < 2);
      const { labelled, simplices } = checked([
        ...rows(
          Array.from({ length: dimensions * random.below(25) }, () => random.below(4)),
          dimensions,
        ),
        ...corner,
      ]);
      assertEmptySpheres(labelled, simplices);
    }
  });

  it('keeps the first of equal points', () => {
    const points = grid([20, 20]);
    const { sources } = checked([...points, ...shuffled(points, seeded(5)), ...Array(2000).fill([3, 3])]);
    assert.equal(Math.max(...sources), points.length - 1);
  });

  it('says why a set has no triangulation', () => {
    assert.throws(() => delaunay2d([]), /needs 3 points/);
    assert.throws(() => delaunay2d([1, 1, 1, 1, 2, 2]), /needs 3 points .* has 2/);
    assert.throws(() => delaunay2d(grid([50], ([i]) => [i, 3 * i]).flat()), /collinear/);
    assert.throws(() => delaunay3d(grid([50], ([i]) => [i, 3 * i, -i]).flat()), /collinear/);
    assert.throws(() => delaunay3d(grid([9, 9], ([x, y]) => [x, y, x + 2 * y]).flat()), /coplanar/);
    assert.throws(() => delaunay2d([0, 0, 1, NaN, 2, 5]), /point 2 has the coordinate NaN/);
    assert.throws(() => delaunay3d([0, 0, 1, 1]), /expected 3 coordinates per point/);
  });

  it('gives near points near labels', () => {
    const { coordinates } = labelPoints(drawPoints('uniform', { count: 10000, dimensions: 2, seed: 6 }), 2);
    const steps = rows(coordinates, 2).map(([x, y], label, all) =>
      Math.hypot(x - all.at(label - 1)[0], y - all.at(label - 1)[1]),
    );
    assert.ok(steps.reduce((sum, step) => sum + step) / steps.length < 0.02);
  });
});
