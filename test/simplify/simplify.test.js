import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { simplify } from 'octolod';
import { octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { centreOf, dot, normalOf, together, topologyOf } from '../support/mesh-facts.js';
import { readBack } from '../support/read-back.js';
import { ball, bumpyBall, cube, moved, sheet, surfaceArea, unmatchedEdges, writePly } from '../support/shapes.js';
import { assertClose, assertCount, assertTidy, distanceBetween, extentOf } from './support.js';

describe('simplify', function () {
  this.timeout(60_000);
  const file = suiteFolder();
  const statue = bumpyBall(40);

  async function simplified(mesh, options, name = 'out.glb') {
    const result = await simplify(writePly(file('in.ply'), mesh), file(name), { threads: 1, ...options });
    const read = await readBack(file(name));
    assertTidy(read);
    assert.equal(result.triangles, read.faces.length);
    return { ...read, result };
  }

  it('reaches the count, closed, with outward normals and a fair estimate of the error', async () => {
    const [good, fast] = [
      await simplified(statue, { triangles: '2k' }),
      await simplified(statue, { triangles: '2k', fast: true }),
    ];
    for (const light of [good, fast]) {
      assertCount(light, 2000);
      assert.equal(unmatchedEdges(light.faces), 0);
      assertClose(Math.log2(light.result.error / distanceBetween(statue, light).rms), 0, 1);
    }
    assert.ok(good.normals.every((normal, i) => dot(normal, good.points[i]) > 0.7));
    assert.deepEqual(topologyOf(good), topologyOf(cube()));
    assert.ok(good.faces.every((face) => dot(normalOf(good, face), centreOf(good, face)) > 0));
    assert.ok(distanceBetween(statue, good).rms < 0.7 * distanceBetween(statue, fast).rms);
  });

  it('clusters as a brute-force uniform grid does', async () => {
    const [low, high] = extentOf(statue),
      width = Math.max(...high.map((value, axis) => value - low[axis])) / 8;
    const cellOf = (point) =>
      point.map((value, axis) => Math.max(0, Math.min(7, Math.floor((value - low[axis]) / width)))).join();
    const inCells = ({ points, faces }, nudge) =>
      faces.map((face) => face.map((corner) => nudge(points[corner]))).filter((cells) => new Set(cells).size === 3);
    const expected = inCells(statue, cellOf);
    const light = await simplified(statue, { depth: 3 });
    assert.equal(light.points.length, new Set(expected.flat()).size);
    assertClose(light.faces.length, expected.length, 0.05 * expected.length);
    assert.equal(unmatchedEdges(light.faces), 0);
    assert.ok(distanceBetween(statue, light).max < width / 2);
  });

  it('leaves a mesh that is light enough as it is, whatever its unused vertices', async () => {
    const box = moved(cube(2), ([x, y, z]) => [x + 1, y * 0.25, z]);
    const light = await simplified({ ...box, points: [...box.points, [1e20, 0, 0]] }, { triangles: 1000 }, 'out.ply');
    const spelledOut = ({ points, faces }) =>
      faces.map((face) => face.map((corner) => points[corner]).join(' ')).sort();
    assert.deepEqual(spelledOut(light), spelledOut(box));
    assert.equal(light.result.error, 0);
  });

  it('keeps the borders, precision and colours of a terrain in survey coordinates', async () => {
    const terrain = sheet(150, 150, (u, v) => [
      500_000.01 + 10 * u,
      4_000_000.01 + 10 * v,
      300 + Math.sin(5 * u) * Math.cos(4 * v),
    ]);
    const redAt = ([x]) => Math.round(25 * (x - 500_000));
    for (const options of [{ triangles: 600 }, { triangles: 600, depth: 6 }]) {
      const light = await simplified(
        { ...terrain, colours: terrain.points.map((point) => [redAt(point), 80, 0]) },
        options,
      );
      assertCount(light, 600);
      assertClose(
        light.faces.reduce((sum, face) => sum + normalOf(light, face)[2] / 2, 0),
        100,
        0.1,
      );
      assert.ok(light.faces.every((face) => normalOf(light, face)[2] > 0));
      light.points.forEach((point, i) => assertClose(light.colours[i][0], redAt(point), 5));
    }
  });

  it('keeps sharp edges and face colours', async () => {
    const part = cube(12);
    const paint = (mesh, face) => centreOf(mesh, face).map((value) => (value > 0.9999 ? 255 : 0));
    const light = await simplified(
      { ...part, faceColours: part.faces.map((face) => paint(part, face)) },
      { triangles: 12 },
    );
    assertClose(surfaceArea(light), 24, 1e-4);
    for (const face of light.faces) assert.deepEqual(light.colours[face[0]], paint(light, face));
  });

  it('keeps every island that the count has room for', async () => {
    const islands = together(
      ...Array.from({ length: 400 }, (_, i) =>
        moved(ball(3), (point) =>
          point.map((value, axis) => value * (1 + (i % 3)) + 9 * [i % 20, Math.floor(i / 20), 0][axis]),
        ),
      ),
    );
    const light = await simplified(islands, { triangles: 4000 });
    assertCount(light, 4000);
    assert.equal(topologyOf(light).components, 400);
    assertCount(await simplified(islands, { triangles: 800 }), 800);
  });

  it('keeps a fine object on a huge coarse ground', async () => {
    const scene = together(
      bumpyBall(100),
      sheet(2, 2, (u, v) => [1e4 * (u - 0.5), 1e4 * (v - 0.5), -2]),
    );
    for (const fast of [false, true]) {
      const light = await simplified(scene, { triangles: 3000, fast });
      assertCount(light, 3000);
      assertClose(surfaceArea(light), 1e8, 100);
      assert.ok(
        distanceBetween(statue, { ...light, faces: light.faces.filter((face) => centreOf(light, face)[2] > -1.9) })
          .rms < 0.01,
      );
    }
  });

  it('copes with many copies of one triangle, and drops faces that are not finite', async () => {
    const warnings = [];
    const copies = {
      points: [
        [0, 0, 0],
        [1, 0, 0],
        [0, 1, 0],
        [NaN, 0, 0],
      ],
      faces: [[0, 1, 3], ...Array(300_000).fill([0, 1, 2])],
    };
    const light = await simplified(copies, { triangles: 100, onWarning: (message) => warnings.push(message) });
    assert.ok(light.points.length === 3 && light.faces.length <= 100);
    assert.match(warnings.join(), /dropped 1 of 300001/);
  });

  it('runs from the command line, and leaves nothing else behind', () => {
    writePly(file('cli.ply'), statue);
    assert.equal(
      octolodJson('simplify', file('cli.ply'), '-o', file('cli.stl'), '--triangles', '5%', '--ascii').triangles,
      960,
    );
    assert.match(readFileSync(file('cli.stl'), 'latin1'), /^solid/);
    assert.match(
      octolod('simplify', file('cli.ply'), '-o', file('cli.obj'), '--depth', 4).stdout,
      /[\d,]+ triangles.*estimated error [\d.]+ units/,
    );
    assert.deepEqual(
      readdirSync(file())
        .filter((name) => name.startsWith('cli'))
        .sort(),
      ['cli.obj', 'cli.ply', 'cli.stl'],
    );
  });

  it('refuses wrong usage before it reads anything', async () => {
    const counts = [0, -5, 2.5, '0%', '101%', '5x', '', 'k', NaN].map((triangles) => ({ triangles }));
    for (const options of [{}, { depth: 0 }, { depth: 22 }, ...counts])
      await assert.rejects(simplify('missing.ply', file('no.ply'), options), { code: 'usage' });
    await assert.rejects(simplify('missing.ply', file('no.fbx'), { triangles: 5 }), { code: 'usage' });
    assert.ok(!existsSync(file('no.ply')));
  });
});
