import assert from 'node:assert/strict';
import { modelInfo, verify } from '../../dist/packages/octree/index.js';
import { octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { cutOf, suiteBuilder, surfaceKeys, TINY_SIZES } from '../support/models.js';
import { seeded } from '../support/random.js';
import { bumpyBall, sheet, writePly } from '../support/shapes.js';
import { areaVector, distance, length } from '../support/vectors.js';

const ALL = { fields: 'all', sizes: TINY_SIZES };

/** For each vertex of a full cut, its number in the mesh. */
const sourcesOf = (cut, { points }) =>
  cut.points.map((point) => points.findIndex((other) => distance(point, other) < 1e-5));

describe("a model's fields", () => {
  const path = suiteFolder(),
    buildModel = suiteBuilder();
  const ball = bumpyBall(13),
    random = seeded(1);
  const mesh = {
    ...ball,
    colours: ball.points.map((_, at) => [at % 256, 7, (3 * at) % 256]),
    fields: {
      'double deviation': ball.points.map(([x, y]) => (y > 0.7 ? NaN : 1e9 + x + 0.05 * random())),
      'int class': ball.points.map(([x, , z]) => (z > 0.3 ? -7 : x > 0 ? 2 ** 31 - 1 : 6)),
    },
    faceFields: {
      'uint id': ball.faces.map(() => random.below(2 ** 32)),
      'float stress': ball.faces.map((_, at) => at / 8),
    },
  };
  const [deviations, classes] = Object.values(mesh.fields),
    [ids, stresses] = Object.values(mesh.faceFields);
  let model, cut, sources;
  before(async () => {
    model = await buildModel(mesh, ALL);
    cut = await cutOf(model);
    sources = sourcesOf(cut, mesh);
  });
  const assertNear = (actual, expected, { min, max }, share = 1e-4) =>
    assert.ok(
      Object.is(actual, expected) || Math.abs(actual - expected) <= share * (max - min),
      `${actual} for ${expected}`,
    );

  it('are described with their ranges and labels', async () => {
    const valued = deviations.filter(Number.isFinite);
    const { fields } = await modelInfo(model.path);
    assert.deepEqual(fields.slice(0, 2), [
      {
        name: 'deviation',
        type: 'float64',
        per: 'vertex',
        merge: 'mean',
        min: Math.min(...valued),
        max: Math.max(...valued),
      },
      { name: 'class', type: 'int32', per: 'vertex', merge: 'majority', min: -7, max: 2 ** 31 - 1 },
    ]);
    assert.deepEqual(
      model.header.fields.map(({ labels }) => labels),
      [undefined, [-7, 6, 2 ** 31 - 1], undefined, undefined],
    );
    assert.ok((await verify(model.path)).pages > 10);
  });

  it('keep labels exactly and reals within 1/10,000 of their range, at vertices and faces, beside colours', () => {
    const { fields } = model.header;
    cut.vertices.forEach(({ values, colour }, at) => {
      assert.deepEqual([colour & 255, (colour >> 8) & 255, colour >> 16], mesh.colours[sources[at]]);
      assertNear(values[0], deviations[sources[at]], fields[0]);
      assert.equal(values[1], classes[sources[at]]);
    });
    const keyOf = (face, names) => surfaceKeys([face], names)[0],
      numbers = [...mesh.points.keys()];
    const faceByKey = new Map(mesh.faces.map((face, at) => [keyOf(face, numbers), at]));
    for (const corners of cut.expanded.flatMap((node) => node.triangles)) {
      const face = faceByKey.get(keyOf(corners, sources));
      assert.equal(corners.values[0], ids[face]);
      assertNear(corners.values[1], stresses[face], fields[3]);
    }
  });

  it('merge reals by area and labels by majority, and give no weight to NaN', () => {
    const areas = mesh.points.map(() => 0);
    for (const face of mesh.faces)
      for (const corner of face) areas[corner] += length(areaVector(face.map((each) => mesh.points[each])));
    for (const { firstLeaf, leafCount, values } of cut.expanded) {
      const under = sources.slice(firstLeaf, firstLeaf + leafCount),
        valued = under.filter((vertex) => !Number.isNaN(deviations[vertex]));
      const total = (some, term = () => 1) => some.reduce((sum, vertex) => sum + areas[vertex] * term(vertex), 0);
      assertNear(
        values[0],
        total(valued, (vertex) => deviations[vertex]) / total(valued),
        model.header.fields[0],
        2e-4,
      );
      const areaOf = (label) => total(under.filter((vertex) => classes[vertex] === label));
      assert.ok(areaOf(values[1]) >= 0.9999 * Math.max(...[-7, 6, 2 ** 31 - 1].map(areaOf)));
    }
  });

  it('have an error where they change on a flat wall, even along the wall of a cell, and none elsewhere', async () => {
    const wall = sheet(63, 63);
    const { expanded } = await cutOf(
      await buildModel({ ...wall, fields: { 'int side': wall.points.map(([x]) => +(x > 0.5)) } }, ALL),
    );
    for (const { point, fieldErrors, level } of expanded.filter((node) => node.level === 3))
      assert.equal(fieldErrors[0] > 0, Math.abs(point[0] - 0.5) < 1 / 8, `level ${level} at ${point}`);
    for (const node of expanded) {
      const below = expanded.filter(
        ({ firstLeaf }) => firstLeaf >= node.firstLeaf && firstLeaf < node.firstLeaf + node.leafCount,
      );
      assert.ok(below.every((other) => other.level < node.level || other.fieldErrors[0] <= node.fieldErrors[0]));
    }
  });

  it('warn of infinite values, and may have no value at all', async () => {
    const fields = {
      'float far': ball.points.map((_, at) => (at % 2 ? Infinity : 3)),
      'float none': ball.points.map(() => NaN),
    };
    const built = await buildModel({ ...ball, fields }, ALL);
    assert.match(built.warnings.join(), /far has infinite values/);
    assert.deepEqual(
      (await modelInfo(built.path)).fields.map(({ min, max }) => [min, max]),
      [
        [3, 3],
        [null, null],
      ],
    );
    assert.deepEqual(
      new Set((await cutOf(built)).vertices.map(({ values }) => `${values}`)),
      new Set(['3,NaN', 'NaN,NaN']),
    );
  });

  it('fit the least memory up to 64, and are refused beyond', () => {
    const large = bumpyBall(36);
    const columns = (count, items) =>
      Object.fromEntries(
        Array.from({ length: count }, (_, n) => [`double f${n}`, items.map((_, at) => (at * n) % 101)]),
      );
    const input = writePly(path('many.ply'), {
      ...large,
      colours: large.points.map(() => [1, 2, 3]),
      faceFields: columns(64, large.faces),
    });
    assert.equal(
      octolodJson('build', input, '-o', path('many.olod'), '--field', 'all', '--memory', 128).triangles,
      large.faces.length,
    );
    assert.match(octolod('info', path('many.olod')).stdout, /f63: 0 to 100 \(float64, per face\)/);
    const floats = Object.fromEntries(Array.from({ length: 65 }, (_, n) => [`float f${n}`, ball.points.map(() => n)]));
    const { status, stderr } = octolod(
      'build',
      writePly(path('more.ply'), { ...ball, fields: floats }),
      '-o',
      path('more.olod'),
      '--field',
      'all',
    );
    assert.equal(status, 1);
    assert.match(stderr, /65 fields, and a model holds 64/);
  });
});
