import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import validator from 'gltf-validator';
import sharp from 'sharp';
import { convert, meshInfo } from 'octolod';
import { MAPPING, TANGENTS } from '../../dist/packages/attributes/index.js';
import { Arena } from '../../dist/packages/disk/index.js';
import { createMeshWriter } from '../../dist/packages/mesh-io/index.js';
import { binaryStl, obj, SQUARE } from '../mesh-io/encoders.js';
import { fixtures, read } from '../mesh-io/reading.js';
import { suiteFolder } from '../support/folder.js';
import { readBack } from '../support/read-back.js';
import { cube, moved } from '../support/shapes.js';

/** Red runs with u and green with v. */
function ramp(blue) {
  const pixels = Array.from({ length: 64 * 64 }, (_, at) => [4 * (at % 64), 252 - 4 * (at >> 6), blue]);
  return sharp(Buffer.from(pixels.flat()), { raw: { width: 64, height: 64, channels: 3 } });
}

async function validJson(path) {
  const bytes = readFileSync(path);
  const { issues } = await validator.validateBytes(new Uint8Array(bytes));
  assert.deepEqual([issues.numErrors, issues.numWarnings], [0, 0], JSON.stringify(issues.messages));
  return JSON.parse(bytes.subarray(20, 20 + bytes.readUInt32LE(12)));
}

/** Each corner's position and colour, as text that sorts alike whatever the order of faces and corners. */
const cornersOf = ({ triangles, colours }) =>
  triangles
    .map((corners, face) =>
      corners
        .map((point, at) => `${point} ${colours[face][at]}`)
        .sort()
        .join(' | '),
    )
    .sort();

describe('textured output', () => {
  const path = suiteFolder();
  const { save } = fixtures(path);
  const box = cube(2);
  let png;

  /** A cube whose faces take turns among two textures and a plain colour, each with a chart of its own. */
  function texturedObj(faces) {
    const lines = faces.map((face, at) => {
      const uvs = face.map((vertex) => `vt ${(at + 1) / 64} ${(vertex + 1) / 32}\n`).join('');
      return `usemtl ${'abc'[at % 3]}\n${uvs}f ${face.map((vertex, corner) => `${vertex + 1}/${corner - 3}`).join(' ')}\n`;
    });
    return `mtllib in.mtl\n${obj({ ...box, faces: [] })}${lines.join('')}`;
  }

  before(async () => {
    save('a.png', (png = await ramp(0).png().toBuffer()));
    save('b.tif', await ramp(200).tiff({ compression: 'none' }).toBuffer());
    save('in.mtl', 'newmtl a\nmap_Kd a.png\nnewmtl b\nmap_Kd -s 0.5 1 b.tif\nnewmtl c\nKd 0 1 0\n');
  });

  it('keeps texture coordinates and images through convert, to GLB and to a welded OBJ', async () => {
    const input = save('in.obj', texturedObj(box.faces));
    const expected = cornersOf(await read(input, { subdivisionLimit: 0 }));
    await convert(input, path('out.glb'));
    const json = await validJson(path('out.glb'));
    assert.deepEqual(
      json.materials.map(({ extensions }) => 'KHR_materials_unlit' in (extensions ?? {})),
      [true, true, false],
    );
    assert.ok(readFileSync(path('out.glb')).includes(png));
    assert.deepEqual(cornersOf(await read(path('out.glb'), { subdivisionLimit: 0 })), expected);

    await convert(path('out.glb'), path('my copy.obj'));
    assert.deepEqual(
      readdirSync(path('.'))
        .filter((name) => /^my/.test(name))
        .sort(),
      ['my copy.obj', 'my_copy.mtl', 'my_copy_0.png', 'my_copy_1.png'],
    );
    assert.equal(readFileSync(path('my copy.obj'), 'utf8').match(/^v /gm).length, box.points.length);
    const isTextured = (face) => /\d,(0|200)$/.test(face) && !face.endsWith('0,255,0');
    const again = cornersOf(await read(path('my copy.obj'), { subdivisionLimit: 0 }));
    assert.deepEqual(
      expected.filter(isTextured).filter((face) => again.includes(face)).length,
      (2 * box.faces.length) / 3,
    );

    await convert(input, path('plain.glb'), { vertexColours: true });
    assert.equal((await validJson(path('plain.glb'))).images, undefined);
  });

  it('keeps the mapping of faces that a repair turns over, and paints the holes that it fills', async () => {
    const input = save(
      'in.obj',
      texturedObj(box.faces.slice(1).map((face, at) => (at % 5 ? face : [...face].reverse()))),
    );
    const expected = cornersOf(await read(input, { subdivisionLimit: 0 }));
    const { flippedTriangles, addedTriangles } = await convert(input, path('out.glb'), { repair: true });
    assert.deepEqual([flippedTriangles, addedTriangles], [10, 1]);
    const found = cornersOf(await read(path('out.glb'), { subdivisionLimit: 0 }));
    const [added, ...others] = found.filter((face) => !expected.includes(face));
    assert.deepEqual([others, new Set(added.split(' | ').map((corner) => corner.split(' ')[1])).size], [[], 1]);
  });

  it('writes a normal map with tangents, and shares the corners that agree', async () => {
    const image = path('a.png');
    const layout = {
      vertices: 4,
      triangles: 2,
      min: [0, 0, 0],
      max: [1, 1, 0],
      tolerance: 1,
      up: 'y',
      normals: true,
      vertexSchema: [],
    };
    const materials = [{ colourImage: image, normalImage: image }];
    const target = { path: path('bumps.glb'), format: 'glb' };
    const writer = createMeshWriter(
      target,
      { ...layout, faceSchema: [...MAPPING, ...TANGENTS], materials },
      new Arena(2 ** 25),
    );
    const normals = Float32Array.from(SQUARE.points.flatMap(() => [0, 0, 1]));
    writer.writeVertices({ count: 4, positions: Float64Array.from(SQUARE.points.flat()), normals });
    const rows = SQUARE.faces.flatMap((face) => [
      0,
      ...face.flatMap((at) => SQUARE.points[at].slice(0, 2)),
      ...face.flatMap(() => [1, 0, 0, 1]),
    ]);
    writer.writeFaces({
      count: 2,
      corners: Uint32Array.from(SQUARE.faces.flat()),
      rows: new Uint32Array(Float32Array.from(rows).buffer),
    });
    assert.deepEqual(writer.finish(), []);
    const { accessors, meshes, materials: written } = await validJson(target.path);
    assert.deepEqual(
      [accessors[meshes[0].primitives[0].attributes.TANGENT].count, written[0].normalTexture],
      [4, { index: 1 }],
    );
  });
});

describe('GLB in other programs', () => {
  const path = suiteFolder();
  const { save } = fixtures(path);
  const sizeOf = (points) =>
    [0, 1, 2].map(
      (axis) => Math.max(...points.map((point) => point[axis])) - Math.min(...points.map((point) => point[axis])),
    );

  for (const [up, axis] of [
    ['z', 2],
    ['-x', 0],
  ]) {
    it(`stands a model that is ${up}-up on y, in metres, and reads back its own coordinates`, async () => {
      const tower = moved(cube(1), (point) =>
        point.map((value, at) => (at === axis ? 1000 * value * (up === 'z' ? 1 : -1) : value)),
      );
      const offset = [576000.25, 5188000.5, 0];
      const input = save('tower.stl', binaryStl(tower));
      await convert(input, path('tower.glb'), { up, unit: 'mm', offset });
      await validJson(path('tower.glb'));
      const { points, world } = await readBack(path('tower.glb'));
      assert.ok(Math.abs(sizeOf(world)[1] - sizeOf(tower.points)[axis] / 1000) < 1e-9, `${sizeOf(world)}`);
      const height = (point) => (up === 'z' ? point[2] : -point[0]) / 1000;
      world.forEach(([, y], at) => assert.ok(Math.abs(y - height(points[at])) < 1e-9));
      const pick = ({ min, max, up, unit }) => ({ min, max, up, unit });
      assert.deepEqual(pick(await meshInfo(path('tower.glb'))), {
        ...pick(await meshInfo(input, { offset })),
        up,
        unit: 'mm',
      });

      // Another program's change to the node voids octolod's notes.
      writeFileSync(
        path('edited.glb'),
        readFileSync(path('tower.glb'), 'latin1').replaceAll('0.001,', '0.002,'),
        'latin1',
      );
      const edited = await meshInfo(path('edited.glb'));
      assert.deepEqual([edited.up, edited.unit], ['y', 'm']);
    });
  }
});
