import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { build, exportMesh } from 'octolod';
import { Arena } from '../../dist/packages/disk/index.js';
import { ScreenMetric } from '../../dist/packages/refine/index.js';
import { cutTask } from '../../dist/packages/simplify/export/cut-task.js';
import { renumber } from '../../dist/packages/mesh/index.js';
import { octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { centreOf, dot, together, volumeOf } from '../support/mesh-facts.js';
import { cutOf, suiteBuilder, TINY_SIZES } from '../support/models.js';
import { seeded } from '../support/random.js';
import { readBack } from '../support/read-back.js';
import { ball, bumpyBall, cube, moved, sheet, surfaceArea, unmatchedEdges, writePly } from '../support/shapes.js';
import { assertClose, assertCount, assertTidy, distanceBetween, extentOf } from './support.js';

describe('export', function () {
  this.timeout(60_000);
  const file = suiteFolder();
  const buildModel = suiteBuilder();
  const speck = moved(ball(2), (point) => point.map((value) => 1.5 + value / 100));
  const statue = together(bumpyBall(80), speck);
  let model;
  before(async () => {
    model = await buildModel(statue, { sizes: { pageNodes: 400 } });
  });

  async function exported(options, source = model) {
    const result = await exportMesh(source.path, file('out.glb'), { threads: 1, ...options });
    const read = await readBack(file('out.glb'));
    assertTidy(read);
    assert.equal(result.triangles, read.faces.length);
    return { ...read, result };
  }

  function cellOf(point, level) {
    const { origin, step, latticeDepth } = model.header;
    return String(point.map((value, axis) => Math.round((value - origin[axis]) / step) >> (latticeDepth - level)));
  }

  it('gives the whole surface back, with outward normals', async () => {
    const whole = await exported({});
    assert.equal(whole.faces.length, statue.faces.length);
    assert.equal(unmatchedEdges(whole.faces), 0);
    assert.ok(distanceBetween(statue, whole).max < 2e-4);
    assert.ok(whole.points.every((point, i) => point[0] > 1.4 || dot(point, whole.normals[i]) > 0));
  });

  it("gives the cut at a level, and the viewer's for a view", async () => {
    const view = { eye: [0, 0, 3], target: [0, 0, 0], tau: 4 };
    const metric = new ScreenMetric(model.header, { ...view, width: 1280, height: 720 });
    for (const [options, expands] of [
      [{ level: 4 }, (node) => node.level < 4],
      [{ view }, (node) => metric.wantsDetail(node.words, 0)],
    ]) {
      const [light, expected] = [await exported(options), await cutOf(model, expands)];
      const cells = expected.points.map((point) => cellOf(point, options.level ?? model.header.latticeDepth));
      const spanning = expected.faces.filter((face) => new Set(face.map((corner) => cells[corner])).size === 3);
      assert.equal(light.faces.length, spanning.length);
      assert.equal(unmatchedEdges(light.faces), 0);
      assertClose(volumeOf(light), volumeOf(expected), 0.01);
    }
  });

  it('gives one vertex for each occupied cell of a level, also where that is inside buckets', async () => {
    const { points: leaves } = await cutOf(model);
    for (const level of [6, 7, 8]) {
      const { points, faces } = await exported({ level });
      const [cells, occupied] = [points, leaves].map((some) => new Set(some.map((point) => cellOf(point, level))));
      assert.equal(cells.size, points.length);
      // A cell all of whose triangles collapse, as in the speck, has no vertex.
      assert.ok(cells.size <= occupied.size && cells.size > occupied.size - 10, `${cells.size} of ${occupied.size}`);
      assert.equal(unmatchedEdges(faces), 0);
    }
  });

  it('keeps within an error, and estimates it', async () => {
    const round = await buildModel(bumpyBall(60));
    for (const error of [0.01, 0.04]) {
      const light = await exported({ error }, round),
        { rms, max } = distanceBetween(bumpyBall(60), light);
      assert.ok(max < 1.5 * error && max > error / 8, `${max} for ${error}`);
      assertClose(Math.log2(light.result.error / rms), 0, 1.2);
    }
  });

  it('reaches a count without the pages of finer detail', async () => {
    const damaged = Buffer.from(model.bytes);
    damaged.fill(0, damaged.length - 200);
    writeFileSync(file('damaged.olod'), damaged);
    const light = await exported({ triangles: 1000 }, { path: file('damaged.olod') });
    assertCount(light, 1000);
    assert.equal(unmatchedEdges(light.faces), 0);
    await assert.rejects(exportMesh(file('damaged.olod'), file('no.ply')), {
      code: 'corrupt',
      message: /damaged\.olod/,
    });
  });

  it('reaches a count on flat sides, which have no error to go by', async () => {
    const light = await exported({ triangles: 2000 }, await buildModel(cube(60)));
    assertCount(light, 2000);
    assertClose(surfaceArea(light), 24, 0.01);
  });

  it('cuts out a box at any detail, with straight sides and no cracks', async () => {
    const plate = await buildModel(
      together(
        sheet(90, 90),
        sheet(1, 1, (u, v) => [9 * u - 4, 9 * v - 4, -1]),
      ),
      { sizes: TINY_SIZES },
    );
    const box = { min: [0.21, 0.33, -1], max: [0.71, 0.63, 0] };
    for (const options of [{}, { level: 8 }, { triangles: 300 }]) {
      const part = await exported({ ...options, box }, plate);
      extentOf(part)
        .flat()
        .forEach((value, at) => assertClose(value, [...box.min, ...box.max][at], 1e-5));
      assertClose(surfaceArea(part), 2 * 0.15, 1e-4);
      assert.ok(unmatchedEdges(part.faces) < 330);
    }
    await assert.rejects(
      exportMesh(plate.path, file('no.ply'), { box: { min: [0, 0, 1], max: [1, 1, 2] } }),
      /misses the model/,
    );
  });

  it('keeps vertex colours where other faces have their own', async () => {
    const [painted, plain] = [sheet(4, 4), moved(cube(), ([x, y, z]) => [x + 5, y, z])];
    const paint = ([x, y]) => [Math.round(10 + 200 * x), Math.round(10 + 200 * y), 9];
    const pieces = [
      writePly(file('a.ply'), { ...painted, colours: painted.points.map(paint) }),
      writePly(file('b.ply'), { ...plain, faceColours: plain.faces.map(() => [1, 2, 250]) }),
    ];
    await build(pieces, file('mixed.olod'));
    const { points, colours } = await exported({}, { path: file('mixed.olod') });
    assert.deepEqual(
      colours,
      points.map((point) => (point[0] > 3 ? [1, 2, 250] : paint(point))),
    );
  });

  it('refuses an eye that is not in a view', () =>
    assert.rejects(exported({ eye: [0, 0, 3], target: [0, 0, 0] }), { code: 'usage', message: /view: \{ eye/ }));

  it('keeps vertex colours, face colours and survey coordinates', async () => {
    const far = moved(cube(4), ([x, y, z]) => [500_000.01 + x, 4_000_000.01 + y, z]);
    const paint = ([x, , z]) => [x > 500_000.1 ? 200 : 10, z > 0.1 ? 90 : 0, 255];
    const byVertex = await exported({}, await buildModel({ ...far, colours: far.points.map(paint) }));
    assert.deepEqual(byVertex.colours, byVertex.points.map(paint));
    extentOf(byVertex)
      .flat()
      .forEach((value, at) => assertClose(value, extentOf(far).flat()[at], 1e-5));
    const byFace = await exported(
      {},
      await buildModel({ ...far, faceColours: far.faces.map((face) => paint(centreOf(far, face))) }),
    );
    for (const face of byFace.faces) assert.deepEqual(byFace.colours[face[0]], paint(centreOf(byFace, face)));
  });

  it('lists the same cut in any stretches', async () => {
    const listed = async (ends) => {
      const pieces = [];
      for (const [at, to] of ends.entries()) {
        const input = {
          path: model.path,
          selection: { level: 6 },
          from: ends[at - 1] ?? 0,
          to,
          prefix: file(`stretch.${at}`),
        };
        pieces.push(await cutTask.run(input, { arena: new Arena(2 ** 21), progress() {} }));
      }
      return ['vertices', 'starts', 'faces'].map((kind) =>
        Buffer.concat(pieces.map((piece) => readFileSync((piece[kind] ?? piece.mesh[kind]).paths[0]))),
      );
    };
    assert.deepEqual(await listed([1, 777, 20_001, model.header.vertices]), await listed([model.header.vertices]));
  });

  it('ranks numbers that are too many for a bit each in memory', () => {
    const random = seeded(4),
      limit = 20_000_000;
    const members = Uint32Array.from(new Set([0, ...Array.from({ length: 500 }, () => random.below(limit))])).sort();
    const numbers = Uint32Array.from({ length: 3000 }, (_, at) =>
      at < members.length ? members[at] : random.below(limit),
    );
    const records = (name, values, words) =>
      writeFileSync(file(name), values) ?? { paths: [file(name)], words, count: values.length / words };
    renumber(
      { faces: records('numbers', numbers, 3), members: records('members', members, 1), limit, prefix: file('ranks') },
      new Arena(2 ** 21),
    );
    assert.deepEqual(
      new Uint32Array(new Uint8Array(readFileSync(file('ranks'))).buffer),
      numbers.map((number) => members.findLastIndex((member) => member <= number)),
    );
  });

  it('runs from the command line, and refuses wrong usage', () => {
    const output = ['-o', file('cli.ply')];
    const [near, small] = [[], ['--size', '320,180']].map((size) =>
      octolodJson('export', model.path, ...output, '--eye', '0,0,3', '--target', '0,0,0', '--tau', 2, ...size),
    );
    assert.ok(small.triangles < near.triangles / 2);
    assert.match(octolod('export', model.path, ...output, '--level', 0).stderr, /output is empty/);
    for (const flags of [
      ['--level', 3, '--error', 1],
      ['--eye', '0,0,3'],
      ['--box', '1,0,0,0,1,1'],
    ])
      assert.equal(octolod('export', model.path, ...output, ...flags).status, 2);
  });
});
