import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import validator from 'gltf-validator';
import sharp from 'sharp';
import { meshInfo } from 'octolod';
import { colourAttribute, RowLayout } from '../../dist/packages/attributes/index.js';
import { Arena } from '../../dist/packages/disk/index.js';
import { createMeshWriter, outputFormatOf, readPart } from '../../dist/packages/mesh-io/index.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { binaryStl, flat, GREY, ply, PLY_ENCODINGS, SQUARE, TRIANGLE, typed } from './encoders.js';
import { fixtures, read, scan } from './reading.js';

const ALL = { fields: 'all' };
const describeSchema = ({ mesh }) => mesh.schema.map(({ name, type, per, merge }) => `${per} ${type} ${name} ${merge}`);
const atCorners = (values, { faces } = SQUARE) => faces.map((face) => face.map((corner) => values[corner]));

/** `vertex` and `face` map declarations like `float quality` to values. */
function plyWith(encoding, { vertex = {}, face = {}, shape = SQUARE, ...options }) {
  const column = (fields, index) => Object.values(fields).map((values) => values[index]);
  const vertices = shape.points.map((point, index) => [...point, ...column(vertex, index)]);
  const faces = shape.faces.map((corners, index) => [corners, ...column(face, index)]);
  return ply(
    encoding,
    [
      ['vertex', [...typed('float', 'x y z'), ...Object.keys(vertex)], vertices],
      ['face', ['list uchar int vertex_indices', ...Object.keys(face)], faces],
    ],
    options,
  );
}

describe('reading fields', () => {
  const { save, load } = fixtures(suiteFolder());
  const vertex = {
    'float Deviation': [-0.5, NaN, 2, 0.25],
    'short label': [-3, 7, 7, 0],
    'float nx': [0, 0, 0, 0],
    'double t': [1e9 + 0.125, 2, 3, 4],
    'uint id': [2 ** 32 - 1, 1, 2, 3],
  };
  const face = { 'uchar label': [1, 200] };

  for (const encoding of PLY_ENCODINGS) {
    it(`gives every property of ${encoding} PLY with its type`, async () => {
      const found = await load('a.ply', plyWith(encoding, { vertex, face }), ALL);
      assert.deepEqual(describeSchema(found), [
        'vertex float32 Deviation mean',
        'vertex int16 label majority',
        'vertex float64 t mean',
        'vertex uint32 id majority',
        'face uint8 label majority',
      ]);
      assert.deepEqual(found.fields, {
        Deviation: atCorners(vertex['float Deviation']),
        label: atCorners(vertex['short label']),
        t: atCorners(vertex['double t']),
        id: atCorners(vertex['uint id']),
        'face:label': [flat(1), flat(200)],
      });
    });

    it(`keeps fields with their corners in a concave ${encoding} polygon`, async () => {
      // prettier-ignore
      const shape = { points: [[0, 0, 0], [2, 1, 0], [4, 0, 0], [2, 4, 0]], faces: [[0, 1, 2, 3]] };
      const content = plyWith(encoding, { shape, vertex: { 'float sum': [0, 3, 4, 6] }, face: { 'int part': [-9] } });
      const { triangles, fields } = await load('a.ply', content, ALL);
      const sum = triangles.map((corners) => corners.map(([x, y]) => x + y));
      assert.deepEqual(fields, { sum, part: [flat(-9), flat(-9)] });
    });
  }

  it('chooses fields by name, names the rest once, and refuses an unknown name', async () => {
    const paths = ['a.ply', 'b.ply'].map((name) => save(name, plyWith('ascii', { vertex, face })));
    const some = await read(paths, { fields: ['deviation', 'face:label'] });
    assert.deepEqual(describeSchema(some), ['vertex float32 Deviation mean', 'face uint8 label majority']);
    assert.equal(some.warnings.length, 1);
    assert.match(some.warnings[0], /a\.ply and 1 more: left out the fields label, t, id \(keep with --field/);
    await assert.rejects(
      read(paths, { fields: ['depth'] }),
      /no field "depth": choose from Deviation, label, t, id, face:label/,
    );
  });

  it('unites the fields of several files, with NaN where one lacks a field', async () => {
    const shape = TRIANGLE;
    const found = await read(
      [
        save('a.ply', plyWith('ascii', { shape, vertex: { 'uchar label': [1, 2, 3] }, face: { 'int part': [5] } })),
        save('b.ply', plyWith(PLY_ENCODINGS[1], { shape, vertex: { 'short label': [-1, -2, 300] } })),
        save('c.stl', binaryStl(shape, { attributes: [0xffff] })),
      ],
      ALL,
    );
    assert.deepEqual(describeSchema(found).slice(1), ['vertex float32 label majority', 'face float64 part majority']);
    assert.deepEqual(found.fields, {
      label: [[1, 2, 3], [-1, -2, 300], flat(NaN)],
      part: [flat(5), flat(NaN), flat(NaN)],
    });
    assert.deepEqual(found.colours, [flat(GREY), flat(GREY), flat([255, 255, 255])]);
  });

  it('widens a type that the text does not fit, and takes a word for no value', async () => {
    const odd = { 'uchar a': [300, 1, 2, 3], 'uchar b': ['NA', 1, 2, 3] };
    const found = await load('a.ply', plyWith('ascii', { vertex: odd }), ALL);
    assert.deepEqual(describeSchema(found), ['vertex float64 a majority', 'vertex float32 b majority']);
    assert.deepEqual(found.fields, { a: atCorners([300, 1, 2, 3]), b: atCorners([NaN, 1, 2, 3]) });
  });

  it('takes floats for labels only if they are named so and are all whole', async () => {
    const floats = {
      'float scalar_Classification': [2, 6, NaN, 2],
      'float vegetation_index': [0, 1, 0.5, 1],
      'float temperature': [20, 21, 22, 23],
    };
    const { mesh } = await load('a.ply', plyWith(PLY_ENCODINGS[1], { vertex: floats }), ALL);
    assert.deepEqual(
      mesh.schema.map(({ merge }) => merge),
      ['majority', 'mean', 'mean'],
    );
  });

  it('names lists and elements that it cannot keep', async () => {
    const content = ply('ascii', [
      ['vertex', [...typed('float', 'x y z'), 'list uchar int views'], TRIANGLE.points.map((point) => [...point, [1]])],
      ['face', ['list uchar int vertex_indices'], [[[0, 1, 2]]]],
      ['edge', typed('int', 'vertex1 vertex2'), [[0, 1]]],
    ]);
    assert.match(
      (await load('a.ply', content, ALL)).warnings.join('\n'),
      /^\S+ left out the vertex list views; the edge element$/,
    );
  });

  it('interpolates fields where a texture subdivides the faces', async () => {
    save(
      't.png',
      await sharp({ create: { width: 16, height: 16, channels: 3, background: 'red' } })
        .png()
        .toBuffer(),
    );
    const mapped = {
      'float s': [0, 1, 1, 0],
      'float t': [0, 0, 1, 1],
      'float ramp': [0, 1, 3, 2],
      'uchar label': [9, 4, 4, 9],
    };
    const content = plyWith('ascii', { vertex: mapped, face, comments: ['TextureFile t.png'] });
    const { triangles, fields } = await load('a.ply', content, ALL);
    assert.ok(triangles.length > 100);
    assert.deepEqual(
      fields.ramp.flat(),
      triangles.flat().map(([x, y]) => x + 2 * y),
    );
    triangles
      .flat()
      .forEach(([x], at) => Math.abs(x - 0.5) < 0.2 || assert.equal(fields.label.flat()[at], x < 0.5 ? 9 : 4));
    const sides = triangles.map((corners) => flat(corners.some(([x, y]) => x > y) ? 1 : 200));
    assert.deepEqual(fields['face:label'], sides);
  });

  it('joins fields to faces in random order', async () => {
    const [vertices, triangles, random] = [700_000, 20_000, seeded(3)];
    const properties = [...typed('float', 'x y z'), 'int id', 'double half']
      .map((text) => `property ${text}\n`)
      .join('');
    const [points, faces] = [Buffer.alloc(24 * vertices), Buffer.alloc(13 * triangles, 3)];
    for (let n = 0; n < vertices; n++) {
      points.writeFloatLE(n, 24 * n);
      points.writeDoubleLE(n / 2, points.writeInt32LE(-n, 24 * n + 12));
    }
    for (let at = 0; at < 3 * triangles; at++)
      faces.writeInt32LE(random.below(vertices), 4 * at + Math.floor(at / 3) + 1);
    const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${vertices}\n${properties}element face ${triangles}\nproperty list uchar int vertex_indices\nend_header\n`;
    const countRight = async (part, arena) => {
      const layout = new RowLayout(part.schema);
      let right = 0;
      await readPart(part, arena, ({ count, positions, rows }) => {
        for (let i = 0; i < 3 * count; i++)
          right +=
            layout.read(rows, 3 * i, 0) === -positions[3 * i] && layout.read(rows, 3 * i, 1) === positions[3 * i] / 2;
      });
      return right;
    };
    const { mesh, results } = await scan(save('shuffled.ply', header, points, faces), countRight, ALL);
    assert.deepEqual([mesh.parts[0].pieces[0].scattered, results], [['vertices'], [3 * triangles]]);
  });

  it('lists fields with their ranges in info', async () => {
    const { fields } = await meshInfo(save('a.ply', plyWith('ascii', { vertex, face })));
    assert.deepEqual(fields[0], {
      name: 'Deviation',
      type: 'float32',
      per: 'vertex',
      merge: 'mean',
      min: -0.5,
      max: 2,
    });
    assert.deepEqual([fields[4].name, fields[4].min, fields[4].max], ['face:label', 1, 200]);
  });
});

describe('writing fields', () => {
  const path = suiteFolder();
  const field = (name, type, merge, values, per = 'vertex') => ({ attribute: { name, type, per, merge }, values });
  const VERTEX = [
    field('C2M distance (°)', 'float32', 'mean', [-0.5, NaN, 2, 0.25]),
    field('x', 'int8', 'majority', [-128, 127, 0, 1]),
    field('species', 'float32', 'majority', [1, 2, 3, 4]),
    field('Species', 'uint16', 'majority', [65535, 2, 3, 4]),
    field('id', 'int32', 'majority', [-(2 ** 24), 2, 3, 4]),
    field('big', 'int64', 'majority', [-(2 ** 40), 2, 3, 4]),
    field('time', 'float64', 'mean', [1e9 + 0.125, 2, 3, 4]),
  ];
  const FACE = [field('red', 'uint8', 'mean', [7, 8], 'face')];
  const colour = (per, values) => ({ attribute: colourAttribute(per), values });
  const expected = Object.fromEntries(VERTEX.map(({ attribute, values }) => [attribute.name, atCorners(values)]));

  function write(name, vertex, face, ascii = false) {
    const [vertexSchema, faceSchema] = [vertex, face].map((fields) => fields.map(({ attribute }) => attribute));
    const rowsOf = (fields, layout, count) => {
      const rows = new Uint32Array(count * layout.words);
      fields.forEach(({ values }, index) =>
        values.forEach((value, row) => layout.write(rows, row * layout.words, index, value)),
      );
      return rows;
    };
    const layout = {
      vertices: 4,
      triangles: 2,
      min: [0, 0, 0],
      max: [1, 1, 0],
      tolerance: 1,
      up: 'y',
      vertexSchema,
      faceSchema,
    };
    const writer = createMeshWriter(
      { path: path(name), format: outputFormatOf(name), ascii },
      layout,
      new Arena(2 ** 25),
    );
    writer.writeVertices({
      count: 4,
      positions: Float64Array.from(SQUARE.points.flat()),
      rows: rowsOf(vertex, new RowLayout(vertexSchema), 4),
    });
    writer.writeFaces({
      count: 2,
      corners: Uint32Array.from(SQUARE.faces.flat()),
      rows: rowsOf(face, new RowLayout(faceSchema), 2),
    });
    return writer.finish().join('\n');
  }

  for (const ascii of [false, true]) {
    it(`keeps every field, type and name in ${ascii ? 'text' : 'binary'} PLY`, async () => {
      assert.equal(write('a.ply', [colour('vertex', [1, 2, 3, 4]), ...VERTEX], FACE, ascii), '');
      const found = await read(path('a.ply'), ALL);
      assert.deepEqual(
        found.mesh.schema.slice(1),
        [...VERTEX, ...FACE].map(({ attribute }) => attribute),
      );
      assert.deepEqual(found.fields, { ...expected, red: [flat(7), flat(8)] });
      assert.match(readFileSync(path('a.ply'), 'utf8'), /\nproperty float C2M_distance_\(°\)\n/);
    });
  }

  for (const faceColours of [[], [colour('face', [1, 2])]]) {
    it(`writes valid GLB${faceColours.length ? ' with face colours' : ''}, and says what it could not hold`, async () => {
      const warnings = write('a.glb', VERTEX, [...faceColours, ...FACE]);
      assert.match(
        warnings,
        /moves time by up to 0.13.*\n.*where C2M distance \(°\) has no value\n.*no face fields, so red was/,
      );
      const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(path('a.glb'))));
      assert.deepEqual([issues.numErrors, issues.numWarnings], [0, 0], JSON.stringify(issues.messages));
      const found = await read(path('a.glb'), ALL);
      assert.deepEqual(
        found.mesh.schema.slice(faceColours.length),
        VERTEX.map(({ attribute }) => attribute),
      );
      assert.deepEqual(found.fields, { ...expected, time: atCorners([1e9, 2, 3, 4]) });
    });
  }

  it('names the fields that OBJ and STL cannot hold', () => {
    for (const name of ['a.obj', 'a.stl'])
      assert.match(write(name, VERTEX.slice(3, 5), FACE), /Species, id, red were left out/);
  });
});
