import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import validator from 'gltf-validator';
import { colourSchema } from '../../dist/packages/attributes/index.js';
import { Arena } from '../../dist/packages/disk/index.js';
import { checkOutput, createMeshWriter, outputFormatOf } from '../../dist/packages/mesh-io/index.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { readBack } from '../support/read-back.js';
import { ball, moved } from '../support/shapes.js';

const pack = (colours) => colours && Uint32Array.from(colours, ([r, g, b]) => r | (g << 8) | (b << 16));
const bound = (points, pick) =>
  [0, 1, 2].map((axis) => points.reduce((best, point) => pick(best, point[axis]), points[0]?.[axis] ?? 0));
const atCorners = (mesh, name) => mesh.faces.flat().map((corner) => mesh[name][corner]);

function layoutOf({ points, faces, colours, normals, faceColours }) {
  return {
    vertices: points.length,
    triangles: faces.length,
    min: bound(points, Math.min),
    max: bound(points, Math.max),
    vertexSchema: colourSchema(!!colours),
    normals: !!normals,
    faceSchema: colourSchema(!!faceColours, 'face'),
    tolerance: 1e-6,
    up: 'z',
  };
}

function write(path, mesh, ascii = false) {
  const target = { path, format: outputFormatOf(path), ascii };
  const writer = createMeshWriter(target, layoutOf(mesh), new Arena(2 ** 23));
  const { points, faces, colours, normals, faceColours } = mesh;
  for (let first = 0; first < points.length; first += 100) {
    const part = (list) => list?.slice(first, first + 100);
    const batch = {
      positions: Float64Array.from(part(points).flat()),
      normals: normals && Float32Array.from(part(normals).flat()),
      rows: pack(part(colours)),
    };
    writer.writeVertices({ count: part(points).length, ...batch });
  }
  writer.writeFaces({ count: faces.length, corners: Uint32Array.from(faces.flat()), rows: pack(faceColours) });
  return { warnings: writer.finish(), estimate: checkOutput(target, layoutOf(mesh)) };
}

function assertNear(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  actual.forEach((vector, i) =>
    vector.forEach((value, axis) =>
      assert.ok(Math.abs(value - expected[i][axis]) <= tolerance, `${vector} against ${expected[i]}`),
    ),
  );
}

async function assertValidGlb(path) {
  const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(path)));
  assert.deepEqual(issues.messages, []);
}

describe('mesh writers', () => {
  const file = suiteFolder();
  const random = seeded(1);
  const randomColours = (list) => list.map(() => [random.below(256), random.below(256), random.below(256)]);
  const plain = ball(6);
  const rich = { ...plain, normals: plain.points, colours: randomColours(plain.points) };
  const survey = moved(plain, ([x, y, z]) => [x + 512345.678, y + 5412345.678, z + 300]);

  for (const [name, ascii] of [['a.ply'], ['b.ply', true], ['a.obj'], ['a.glb'], ['a.STL'], ['b.stl', true]]) {
    it(`writes ${name}${ascii ? ' as text' : ''} that three.js reads back`, async () => {
      const { warnings, estimate } = write(file(name), rich, ascii);
      const read = await readBack(file(name));
      assert.deepEqual(
        atCorners(read, 'points')
          .flat()
          .map((value) => value + 0),
        atCorners(rich, 'points')
          .flat()
          .map((value) => Math.fround(value) + 0),
      );
      const { size } = statSync(file(name));
      assert.ok(size <= estimate && size > 0.6 * estimate, `${size} bytes, estimated ${estimate}`);
      if (/stl/i.test(name)) {
        assertNear(read.normals, read.points, 0.3);
        assert.match(warnings.join(), /STL has no colours/);
      } else {
        assertNear(atCorners(read, 'normals'), atCorners(rich, 'normals'), 1e-7);
        // three.js keeps PLY colours as linear bytes, which loses dark ones.
        assertNear(atCorners(read, 'colours'), atCorners(rich, 'colours'), name.endsWith('ply') ? 7 : 0);
        assert.deepEqual(warnings, []);
      }
    });
  }

  it('writes floats of every size as text that gives them back', () => {
    const points = Array.from({ length: 3000 }, () =>
      [0, 1, 2].map(() => Math.fround((random() - 0.5) * 10 ** (random.below(24) - 14))),
    );
    points.push([0.1, 100, 0], [999999.94, 1e-5, -1].map(Math.fround));
    const writer = createMeshWriter(
      { path: file('floats.obj'), format: 'obj' },
      { ...layoutOf({ points, faces: [] }), tolerance: Infinity },
      new Arena(2 ** 20),
    );
    writer.writeVertices({ count: points.length, positions: Float64Array.from(points.flat()) });
    writer.finish();
    const lines = readFileSync(file('floats.obj'), 'latin1')
      .trim()
      .split('\n')
      .filter((line) => line.startsWith('v '));
    assert.deepEqual(
      lines.map((line) => line.split(' ').slice(1).map(Math.fround)),
      points.map((point) => point.map(Math.fround)),
    );
    assert.equal(lines.at(-2), 'v 0.1 100 0');
  });

  it('writes GLB that the Khronos validator accepts', async () => {
    const odd = {
      points: [
        [0, 0, 0],
        [1, 0, 0],
        [0, 1, 0],
      ],
      faces: [[0, 1, 2]],
    };
    for (const mesh of [plain, rich, { ...rich, points: survey.points }, odd, ball(105), { points: [], faces: [] }]) {
      write(file('valid.glb'), mesh);
      await assertValidGlb(file('valid.glb'));
    }
  });

  it('keeps face colours in PLY and GLB, and warns for OBJ', async () => {
    const mesh = { ...plain, faceColours: randomColours(plain.faces) };
    write(file('faces.glb'), mesh);
    await assertValidGlb(file('faces.glb'));
    const read = await readBack(file('faces.glb'));
    assert.deepEqual(
      read.colours,
      mesh.faceColours.flatMap((colour) => [colour, colour, colour]),
    );
    assertNear(read.points, atCorners(mesh, 'points'), 1e-7);
    write(file('faces.ply'), mesh);
    assert.deepEqual([...readFileSync(file('faces.ply')).subarray(-3)], mesh.faceColours.at(-1));
    assert.match(write(file('faces.obj'), mesh).warnings.join(), /no face colours/);
    assert.deepEqual(
      readdirSync(file())
        .filter((name) => name.startsWith('faces'))
        .sort(),
      ['faces.glb', 'faces.obj', 'faces.ply'],
    );
  });

  it('keeps survey coordinates, or warns', async () => {
    assert.deepEqual(write(file('survey.glb'), survey).warnings, []);
    assertNear((await readBack(file('survey.glb'))).points, survey.points, 1e-6);
    write(file('survey.ply'), survey);
    const ply = readFileSync(file('survey.ply'));
    assert.equal(ply.readDoubleLE(ply.indexOf('end_header\n') + 11), survey.points[0][0]);
    for (const name of ['survey.obj', 'survey.stl', 'text.ply']) {
      write(file(name), survey, true);
      assert.ok(readFileSync(file(name), 'latin1').includes(survey.points[0].join(' ')), name);
    }
    assert.match(write(file('survey.stl'), survey).warnings.join(), /32-bit floats.*write PLY/);
  });

  it('refuses unknown extensions, and GLB past 4 GiB', () => {
    for (const name of ['a.fbx', 'a', 'a.constructor']) assert.throws(() => outputFormatOf(name), { code: 'usage' });
    assert.throws(() => outputFormatOf('a.glb', true), { code: 'usage' });
    const huge = { ...layoutOf(plain), vertices: 125e6, triangles: 250e6 };
    assert.throws(() => checkOutput({ format: 'glb' }, huge), { code: 'limit', message: /4 GiB/ });
    assert.ok(checkOutput({ format: 'ply' }, huge) > 2 ** 32);
  });
});
