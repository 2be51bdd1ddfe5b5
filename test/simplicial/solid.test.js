import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { triangulate } from 'octolod';
import { delaunay3d } from 'octolod/simplicial';
import { suiteFolder } from '../support/folder.js';
import { requireProgram, skipBecause } from '../support/programs.js';
import { seeded } from '../support/random.js';
import { unmatchedEdges, writePly } from '../support/shapes.js';
import { assertDelaunay, grid, orientation, readExactPly, simplicesOf, unorientedKey } from './checks.js';

const tableOf = (path) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .slice(1)
    .filter((line) => /^\s*\d/.test(line))
    .map((line) => line.trim().split(/\s+/).slice(1).map(Number));
const volumeOf = ({ points, faces }) =>
  faces.reduce((sum, face) => sum + orientation([points[0], ...face.map((corner) => points[corner])]) / 6, 0);
const assertNear = (actual, expected, tolerance = 1e-9) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);

describe('tetrahedra', () => {
  const path = suiteFolder();
  const random = seeded(1);
  const points = [
    [0, 0, 0],
    [6, 0, 0],
    [0, 6, 0],
    [0, 0, 6],
    ...Array.from({ length: 600 }, () => [random(), random(), random()]),
  ];
  const colours = points.map(() => [random.below(256), random.below(256), random.below(256)]);
  const write = (name, options) =>
    triangulate(writePly(path('in.ply'), { points, faces: [], colours }), path(name), {
      tetrahedra: true,
      threads: 1,
      ...options,
    });

  it("writes both of TetGen's files, which TetGen accepts and would make itself", async function () {
    const tetgen = requireProgram(this, 'tetgen');
    assert.deepEqual((await write('out.ele')).files, [path('out.node'), path('out.ele')]);
    const ours = tableOf(path('out.ele'));
    assert.deepEqual(
      tableOf(path('out.node')),
      points.map((point, i) => [...point, ...colours[i]]),
    );
    assertDelaunay(
      points,
      ours.map((corners) => corners.map((corner) => corner - 1)),
    );
    const check = execFileSync(tetgen, ['-rCCNEF', path('out')], { encoding: 'utf8' });
    assert.match(check, new RegExp(`Mesh tetrahedra: ${ours.length}\\b`));
    assert.doesNotMatch(check, /!!/);
    execFileSync(tetgen, ['-NF', path('out.node')]);
    assert.deepEqual(ours.map(unorientedKey).sort(), tableOf(path('out.1.ele')).map(unorientedKey).sort());
  });

  for (const [name, ascii] of [
    ['out.vtk', false],
    ['out.vtk', true],
    ['out.vtu', false],
    ['out.vtu', true],
  ]) {
    it(`writes ${name} as ${ascii ? 'text' : 'binary'} that VTK reads`, async function () {
      const python = ['/usr/bin/python3', 'python3'].find(
        (program) => spawnSync(program, ['-c', 'import vtkmodules']).status === 0,
      );
      if (!python) skipBecause(this, 'VTK for Python is not installed');
      await write(name, { ascii });
      const read = JSON.parse(
        execFileSync(python, [fileURLToPath(new URL('read_vtk.py', import.meta.url)), path(name)]),
      );
      assert.deepEqual([read.points, read.colours, read.types], [points, colours, [10]]);
      assertNear(read.volume, 36);
      assertDelaunay(points, read.cells);
    });
  }
});

describe('alpha shape', () => {
  const path = suiteFolder();

  async function shape(points, alpha) {
    writeFileSync(path('in.xyz'), points.map((point) => point.join(' ')).join('\n'));
    await triangulate(path('in.xyz'), path('out.ply'), { alpha, threads: 1 });
    const mesh = readExactPly(path('out.ply'));
    assert.equal(unmatchedEdges(mesh.faces), 0);
    return mesh;
  }

  const withHollow = (place) =>
    grid([9, 9, 9])
      .filter((point) => point.some((value) => Math.abs(value - 4) > 1))
      .map(place);

  it('is the convex hull for a huge ball', async () => {
    assertNear(
      volumeOf(
        await shape(
          withHollow((point) => point),
          1e200,
        ),
      ),
      512,
    );
  });

  it('keeps the hollow in a solid, however the grid is turned and moved', async () => {
    const plain = await shape(
      withHollow((point) => point),
      0.9,
    );
    const turned = await shape(
      withHollow(([x, y, z]) => [500000 + 0.8 * x - 0.6 * y, 5400000 + 0.6 * x + 0.8 * y, z]),
      0.9,
    );
    // The hollow is four cells wide, less the cells' corners that its edges cut off.
    assertNear(volumeOf(plain), 512 - 64 + 12 * 2 * (1 / 2) + 8 * (5 / 6));
    assertNear(volumeOf(turned), volumeOf(plain), 1e-5);
  });

  it('encloses exactly the tetrahedra whose spheres are small enough', async () => {
    const random = seeded(2);
    const points = Array.from({ length: 1500 }, () => [random(), random(), random()]).filter(
      ([x, y]) => Math.hypot(x - 0.5, y - 0.5) > 0.3,
    );
    const { mesh, sources } = delaunay3d(points.flat());
    const distance = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));
    const solidVolume = simplicesOf(mesh).reduce((sum, labels) => {
      const [a, b, c, d] = labels.map((label) => points[sources[label]]);
      const [p, q, r] = [
        distance(a, b) * distance(c, d),
        distance(a, c) * distance(b, d),
        distance(a, d) * distance(b, c),
      ];
      const volume = orientation([a, b, c, d]) / 6;
      return Math.sqrt((p + q + r) * (p + q - r) * (p - q + r) * (q + r - p)) / (24 * volume) <= 0.17
        ? sum + volume
        : sum;
    }, 0);
    assert.ok(solidVolume > 0.4 && solidVolume < 0.72);
    assertNear(volumeOf(await shape(points, 0.17)), solidVolume);
  });

  it('gives a scanned ball one skin, and an open scan two sides', async () => {
    const ball = Array.from({ length: 1000 }, (_, i) => {
      const z = (2 * i + 1) / 1000 - 1,
        turn = i * Math.PI * (3 - Math.sqrt(5));
      return [Math.sqrt(1 - z * z) * Math.cos(turn), Math.sqrt(1 - z * z) * Math.sin(turn), z];
    });
    const closed = await shape(ball, 0.2);
    assert.equal(closed.faces.length, 2 * 1000 - 4);
    assertNear(volumeOf(closed), (4 * Math.PI) / 3, 0.05);
    const bowl = await shape(ball.slice(0, 500), 0.2);
    assert.equal(bowl.points.length, 500);
    assert.equal(new Set(bowl.faces.map(unorientedKey)).size, bowl.faces.length / 2);
  });

  it('says when the ball is too small', () =>
    assert.rejects(shape(grid([3, 3, 3]), 0.1), /alpha shape is empty: raise --alpha/));
});
