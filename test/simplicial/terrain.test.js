import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { triangulate } from 'octolod';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { assertDelaunay, assertLocallyDelaunay, borderOf, grid, readExactPly } from './checks.js';

const plane = (x, y) => 3 + 0.5 * x - 0.25 * y;
const sideLengths = (corners) =>
  corners.map(([x, y], i) => Math.hypot(x - corners.at(i - 1)[0], y - corners.at(i - 1)[1]));
const areaOf = ([a, b, c]) => ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
const cornersOf = ({ points, faces }) => faces.map((face) => face.map((corner) => points[corner]));
const totalArea = (mesh) => cornersOf(mesh).reduce((sum, corners) => sum + areaOf(corners), 0);

function smallestAngle(corners) {
  const [, middle, longest] = sideLengths(corners).sort((a, b) => a - b);
  return (Math.asin((2 * areaOf(corners)) / (middle * longest)) * 180) / Math.PI;
}

describe('terrain', () => {
  const path = suiteFolder();
  const random = seeded(1);
  const scattered = [...grid([2, 2]), ...Array.from({ length: 1500 }, () => [random(), random()])];

  async function terrain(plan, options = {}, rowOf = ([x, y]) => [x, y, plane(x, y)]) {
    const input = plan.map(rowOf);
    const warnings = [];
    writeFileSync(path('in.xyz'), input.map((row) => row.join(' ')).join('\n'));
    const result = await triangulate(path('in.xyz'), path('out.ply'), {
      ...options,
      threads: 1,
      onWarning: (message) => warnings.push(message),
    });
    const mesh = readExactPly(path('out.ply'));
    assert.deepEqual([result.vertices, result.triangles], [mesh.points.length, mesh.faces.length]);
    assert.equal(new Set(mesh.faces.flat()).size, mesh.points.length);
    assertLocallyDelaunay(mesh.points, mesh.faces);
    return { ...mesh, input, result, warnings };
  }

  it('keeps survey coordinates and their order exactly', async () => {
    const { points, faces, input } = await terrain(scattered.map(([x, y]) => [500000 + 100 * x, 5400000 + 100 * y]));
    assert.deepEqual(points, input);
    assertDelaunay(points, faces);
  });

  it('keeps the first of points above one another, and says so', async () => {
    const { points, result, warnings } = await terrain(
      [
        [0, 0, 1],
        [1, 0, 2],
        [0, 0, 3],
        [0, 1, 4],
        [5, NaN, 5],
      ],
      {},
      (row) => row,
    );
    assert.deepEqual(points, [
      [0, 0, 1],
      [1, 0, 2],
      [0, 1, 4],
    ]);
    assert.deepEqual([result.points, result.duplicates, result.invalid, warnings.length], [5, 1, 1, 2]);
  });

  it('trims bays, parts islands and drops strays, but leaves inner holes covered', async () => {
    const land = grid([30, 20]).filter(
      ([x, y]) => (x < 10 || x > 14) && !(x > 20 && y > 9) && Math.hypot(x - 5, y - 5) > 2.5,
    );
    const trimmed = await terrain([...land, [100, 100]], { maxEdge: 1.5 });
    assert.equal(trimmed.result.unused, 1);
    assert.equal(totalArea(trimmed), 9 * 19 + 14 * 19 - 9 * 10 + 0.5);
    assert.ok(borderOf(trimmed.faces).every((edge) => sideLengths(edge.map((end) => trimmed.points[end]))[0] <= 1.5));
    await assert.rejects(terrain(land, { maxEdge: 0.5 }), /every triangle has an edge longer than 0.5/);
  });

  for (const minAngle of [10, 20, 28, 34]) {
    it(`refines to ${minAngle}°, on the input's surface`, async () => {
      const mesh = await terrain(scattered, { minAngle });
      assert.deepEqual(mesh.warnings, []);
      assert.deepEqual(mesh.points.slice(0, scattered.length), mesh.input);
      assert.equal(mesh.result.added, mesh.points.length - scattered.length);
      assert.ok(cornersOf(mesh).every((corners) => smallestAngle(corners) >= minAngle));
      assert.ok(Math.abs(totalArea(mesh) - 1) < 1e-12);
      assert.ok(mesh.points.every(([x, y, z]) => Math.abs(z - plane(x, y)) < 1e-12));
    });
  }

  it('blends colours for new points', async () => {
    const { points, colours } = await terrain(
      [
        [0, 0],
        [200, 0],
        [200, 100],
        [0, 100],
        [100, 1],
        [101, 1],
      ],
      { minAngle: 25 },
      ([x, y]) => [x, y, 0, x, y, 77],
    );
    assert.ok(points.length > 10);
    points.forEach(([x, y], i) =>
      assert.ok(Math.abs(colours[i][0] - x) < 2 && Math.abs(colours[i][1] - y) < 2 && colours[i][2] === 77),
    );
  });

  it('refines within a ragged, trimmed border', async () => {
    const [trimmed, refined] = [
      await terrain(scattered, { maxEdge: 0.055 }),
      await terrain(scattered, { maxEdge: 0.055, minAngle: 25 }),
    ];
    assert.ok(Math.abs(totalArea(refined) - totalArea(trimmed)) < 1e-12);
    const onBorder = new Set(borderOf(refined.faces).flat());
    const skinny = refined.faces.filter((face) => smallestAngle(face.map((corner) => refined.points[corner])) < 25);
    assert.ok(
      skinny.length < 0.02 * refined.faces.length &&
        skinny.every((face) => face.some((corner) => onBorder.has(corner))),
    );
  });

  it('adds nothing to a turned grid, whose border has slivers from rounding', async () => {
    const { result, warnings } = await terrain(
      grid([20, 20], ([x, y]) => [500000 + 0.8 * x - 0.6 * y, 5400000 + 0.6 * x + 0.8 * y]),
      { minAngle: 30 },
    );
    assert.deepEqual([result.added, result.triangles, warnings], [0, 2 * 19 * 19, []]);
  });

  const unmendable = {
    'a sharp corner': [
      [0, 0],
      [1, 0],
      [1, 0.01],
      [0.3, 0.001],
      [0.7, 0.005],
    ],
    'points a rounding error apart': [...grid([3, 3]), [1 + 2 ** -52, 1], [1, 1 + 2 ** -52]],
  };
  for (const [name, plan] of Object.entries(unmendable)) {
    it(`ends at ${name}, and says what is left`, async () => {
      const { result, warnings } = await terrain(plan, { minAngle: 32 });
      assert.ok(result.added < 20000, `${result.added} points added`);
      assert.match(warnings.join(), /below the minimum angle/);
    });
  }

  it('stops with a remedy when refinement outgrows memory', async () => {
    await assert.rejects(
      terrain(
        [
          [0, 0],
          [1, 0],
          [1, 1e-7],
          [0, 1e-7],
        ],
        { minAngle: 30, memory: 128 },
      ),
      /fit in memory: raise --memory/,
    );
  });
});
