import assert from 'node:assert/strict';
import { readdirSync, mkdirSync } from 'node:fs';
import { check, simplify, smooth } from 'octolod';
import { measureSequence, openSequence } from 'octolod/sequence';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { readBack } from '../support/read-back.js';
import { ball, bumpyBall, moved, sheet, torus, writePly } from '../support/shapes.js';
import { canonical, joined, loadSequence, packed, sideBySide, troubled, writeSequence } from './meshes.js';
import { checkSequence, smoothInMemory } from './reference.js';

/** Colours that name the vertices, so that they can be found after they have moved. */
const numbered = ({ points, faces }) => ({
  points,
  faces,
  colours: points.map((_, vertex) => [vertex & 255, (vertex >> 8) & 255, vertex >> 16]),
});
const renumbered = ({ faces, colours }) => canonical({ points: colours.map(packed), faces });
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

describe('smoothing', () => {
  const file = suiteFolder();
  const smoothsAsInMemory = async (mesh, input, options) => {
    const result = await smooth([input], file('smooth.oseq'), { lossless: true, threads: 1, ...options });
    const actual = loadSequence(openSequence(file('smooth.oseq'))),
      expected = smoothInMemory(mesh, options.iterations);
    const worst = actual.points.reduce(
      (most, point, vertex) => Math.max(most, distance(point, expected[packed(actual.colours[vertex])])),
      0,
    );
    assert.ok(worst < 1e-11, `off by ${worst}`);
    assert.equal(actual.faces.length, mesh.faces.length);
    return { result, actual };
  };

  it('equals smoothing in memory on troubled meshes, from a sequence or any other file', async () => {
    const mesh = numbered(
      sideBySide(
        ...[1, 2, 3, 4, 5, 6].map((seed) => moved(troubled(seeded(seed)), ([x, y, z]) => [x, y + 9 * seed, z])),
      ),
    );
    writeSequence(file('troubled.oseq'), mesh);
    for (const input of [file('troubled.oseq'), writePly(file('troubled.ply'), mesh)]) {
      const { actual } = await smoothsAsInMemory(mesh, input, { iterations: 3 });
      assert.ok(renumbered(actual) === renumbered(mesh), 'the connectivity changed');
      checkSequence(openSequence(file('smooth.oseq')));
    }
  });

  it('does so in a buffer smaller than the mesh, and in several passes', async () => {
    const random = seeded(1);
    const rough = sheet(300, 240, (u, v) => [u, v, 0.002 * random()]);
    const mesh = numbered({ ...rough, faces: rough.faces.filter(() => random() > 0.001) });
    const one = await smoothsAsInMemory(mesh, writePly(file('rough.ply'), mesh), { iterations: 2 });
    assert.equal(one.result.passes, 1);
    // Rows this long make the boundary wider than that of a welded mesh.
    const wide = numbered(sheet(4000, 20, (u, v) => [u, v, 0.002 * random()]));
    writeSequence(file('wide.oseq'), wide);
    const several = await smoothsAsInMemory(wide, file('wide.oseq'), { iterations: 10, memory: 128 });
    assert.ok(several.result.passes > 1);
  });

  it('takes noise away and keeps the volume', async () => {
    const random = seeded(2);
    writeSequence(
      file('noisy.oseq'),
      ball(24, () => 1 + 0.02 * (random() - 0.5)),
    );
    await smooth([file('noisy.oseq')], file('calm.oseq'));
    const [before, after] = ['noisy.oseq', 'calm.oseq'].map((name) => {
      const errors = loadSequence(openSequence(file(name))).points.map((point) => (Math.hypot(...point) - 1) ** 2);
      return {
        noise: Math.sqrt(errors.reduce((sum, error) => sum + error) / errors.length),
        ...measureSequence(openSequence(file(name))),
      };
    });
    assert.ok(after.noise < 0.45 * before.noise, `${before.noise} to ${after.noise}`);
    assert.ok(Math.abs(after.volume / before.volume - 1) < 0.003, `${before.volume} to ${after.volume}`);
  });
});

describe('simplifying a stream', () => {
  const file = suiteFolder();
  const simplifyStream = (inputs, output, options) =>
    simplify(inputs, output, { stream: true, threads: 1, ...options });
  const topologyOf = async (path) => {
    const {
      vertices,
      edges,
      triangles,
      holes,
      components,
      nonManifoldEdges,
      nonManifoldVertices,
      misorientedEdges,
      duplicateTriangles,
    } = await check([path], { threads: 1 });
    return {
      euler: vertices - edges + triangles,
      holes,
      components,
      nonManifoldEdges,
      nonManifoldVertices,
      misorientedEdges,
      duplicateTriangles,
    };
  };

  it('reaches the count, and keeps handles, holes and components, with a buffer of any size', async () => {
    const holed = sheet(60, 60, (u, v) => [u, v, 0.1 * Math.sin(7 * u) * v]);
    holed.faces = holed.faces.filter((_, face) => face % 997 !== 500);
    const mesh = sideBySide(torus(120, 50), bumpyBall(30), holed, ball(1), sheet(1, 1));
    const input = writePly(file('parts.ply'), mesh),
      expected = await topologyOf(input);
    for (const [triangles, buffer] of [
      [12_000, 3000],
      [1500, 3000],
      [4000, undefined],
    ]) {
      const result = await simplifyStream([input], file('fewer.ply'), { triangles, buffer });
      assert.ok(
        result.triangles <= triangles && result.triangles >= 0.99 * triangles,
        `${result.triangles} for ${triangles}`,
      );
      assert.deepEqual(await topologyOf(file('fewer.ply')), expected);
    }
  });

  it('stays on the surface, keeps the outline and the colours, and writes a valid sequence', async () => {
    const painted = (mesh, colour) => mesh.points.map(() => colour);
    const [globe, plate] = [ball(40), moved(sheet(70, 70), ([x, y]) => [x + 2, y, 0])];
    writeSequence(file('painted.oseq'), {
      ...joined(globe, plate),
      colours: [...painted(globe, [200, 30, 10]), ...painted(plate, [0, 90, 255])],
    });
    const { error } = await simplifyStream([file('painted.oseq')], file('light.oseq'), {
      triangles: 6000,
      buffer: 4000,
    });
    checkSequence(openSequence(file('light.oseq')));
    const { points, colours } = loadSequence(openSequence(file('light.oseq')));
    points.forEach((point, vertex) => {
      assert.ok(point[0] < 1.5 ? Math.abs(Math.hypot(...point) - 1) < 0.004 : point[2] === 0, `${point}`);
      assert.deepEqual(colours[vertex], point[0] < 1.5 ? [200, 30, 10] : [0, 90, 255]);
    });
    assert.ok(Math.abs(measureSequence(openSequence(file('light.oseq'))).area - (4 * Math.PI + 1)) < 0.02);
    assert.ok(error > 5e-5 && error < 2e-3, `${error}`);
  });

  it('spends its triangles where the detail is, also when that comes last', async () => {
    writeSequence(
      file('shore.oseq'),
      sheet(100, 660, (u, v) => [u, 6 * v, v < 0.55 ? 0 : 0.02 * Math.sin(30 * u) * Math.sin(150 * v)]),
    );
    const { triangles } = await simplifyStream([file('shore.oseq')], file('coarse.oseq'), {
      triangles: 30_000,
      buffer: 8000,
    });
    const { points } = loadSequence(openSequence(file('coarse.oseq')));
    assert.ok(triangles >= 29_900 && points.filter(([, y]) => y > 3.3).length > 0.75 * points.length);
  });

  it('adds no defect to a troubled mesh, and warns when topology stands in the way', async () => {
    const mesh = troubled(seeded(6), 4),
      warnings = [];
    const input = writePly(file('troubled.ply'), mesh);
    const result = await simplifyStream([input], file('troubled.oseq'), {
      triangles: 10,
      onWarning: (message) => warnings.push(message),
    });
    assert.ok(result.triangles > 10 && result.triangles < mesh.faces.length);
    assert.match(warnings.join(), /triangles remain, not 10/);
    assert.deepEqual(await topologyOf(file('troubled.oseq')), await topologyOf(input));
  });

  it('copies a mesh that is small enough already', async () => {
    const mesh = troubled(seeded(7), 2);
    writeSequence(file('small.oseq'), mesh);
    await simplifyStream([file('small.oseq')], file('copy.oseq'), { triangles: 1e6, buffer: 1500, lossless: true });
    assert.ok(canonical(loadSequence(openSequence(file('copy.oseq')))) === canonical(mesh));
  });

  it('gives every vertex its normal, also one that stays long on the boundary', async () => {
    const band = sheet(500, 270, (u, v) => [Math.cos(3 * u), Math.sin(3 * u), v]);
    writeSequence(file('band.oseq'), { ...band, faces: [...band.faces.slice(1), band.faces[0]] });
    await simplifyStream([file('band.oseq')], file('band.glb'), { triangles: '100%' });
    const { points, normals } = await readBack(file('band.glb'));
    assert.ok(points.length > 2 ** 17 && points.every(([x, y], vertex) => distance([x, y, 0], normals[vertex]) < 0.01));
  });

  it('refuses a buffer that the boundary does not fit in, and leaves nothing', async () => {
    writeSequence(file('broad.oseq'), sheet(100, 100));
    mkdirSync(file('refused'));
    await assert.rejects(
      simplifyStream([file('broad.oseq')], file('refused', 'a.ply'), { triangles: 100, buffer: 100 }),
      { code: 'limit', message: /raise --buffer/ },
    );
    assert.deepEqual(readdirSync(file('refused')), []);
  });
});
