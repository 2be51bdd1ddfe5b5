import assert from 'node:assert/strict';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { suiteFolder } from '../support/folder.js';
import {
  binaryStl,
  BLUE,
  faceElement,
  flat,
  glb,
  GREEN,
  obj,
  ply,
  PLY_ENCODINGS,
  RED,
  SQUARE,
  TRIANGLE,
  typed,
  vertexElement,
  zip,
} from './encoders.js';
import { fixtures, read, soupOf } from './reading.js';

const png = (background) =>
  sharp({ create: { width: 2, height: 2, channels: 3, background } })
    .png()
    .toBuffer();
const [RED_PNG, BLUE_PNG] = await Promise.all(['red', 'blue'].map(png));
const mappedObj = (lines) => `${lines}\nvt 0 0\n${obj(TRIANGLE).replace('f 1 2 3', 'f 1/1 2/1 3/1')}`;
const [MAPPED, MTL] = [mappedObj('mtllib m.mtl\nusemtl a'), 'newmtl a\nmap_Kd t.png'];

describe('scans as they are delivered', () => {
  const path = suiteFolder();
  const { load, refuses } = fixtures(path);
  let folders = 0;

  /** Saves files in a new folder, deep enough for no search to leave it, and returns the path of the first. */
  function deliver(files) {
    const folder = path(`${folders++}/a/b/c`);
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return join(folder, Object.keys(files)[0]);
  }

  for (const wide of [false, true]) {
    it(`reads ZIP${wide ? '64' : ''} as a folder`, async () => {
      const files = {
        'café/m.obj': MAPPED,
        'café/m.mtl': MTL,
        'café/t.png': RED_PNG,
        '__MACOSX/._m.obj': 'x',
        'b.fbx': '',
      };
      const { colours, warnings } = await load('a.zip', zip(files, { wide }));
      assert.deepEqual([colours, warnings], [[flat(RED)], [`${path('a.zip')}/café/m.obj: left out the file b.fbx`]]);
    });
  }

  it('reads an archive in an archive, and writes nothing outside scratch', async () => {
    const inner = zip({ '../../../../escaped.obj': obj(TRIANGLE), [path('absolute.obj')]: obj(TRIANGLE) });
    const { triangles } = await load('download', zip({ 'source/model.zip': inner }));
    assert.equal(triangles.length, 2);
    assert.ok(!['escaped.obj', '../escaped.obj', 'absolute.obj'].some((name) => existsSync(path(name))));
  });

  it('refuses a ZIP bomb, a damaged archive, and one without meshes', async () => {
    const files = { 'a.obj': obj(SQUARE) };
    await refuses('a.zip', zip(files, { claimed: 2 ** 30 }), /ZIP bomb/);
    await refuses('a.zip', zip(files, { claimed: 5 }), /cut off or damaged/);
    await refuses('a.zip', zip(files).subarray(0, 60), /cut off or damaged/);
    await refuses('a.zip', zip({ 'a.txt': '' }), /an archive with no meshes/);
    await refuses('a.zip', zip({ 'in/a.obj': 'f 1 2 3' }), /a\.zip\/in\/a\.obj, line 1/);
  });

  it('refuses known formats by name, with a way to convert them', async () => {
    await refuses('a.3mf', zip({ '3D/3dmodel.model': '' }), /is 3MF.*slicer/);
    await refuses('a.usdz', zip({ 'a.usdc': '' }), /is USDZ.*Blender/);
    await refuses('a.zip', zip({ 'a.dae': '' }), /a\.dae is COLLADA/);
    await refuses('misnamed.obj', 'Kaydara FBX Binary  \0', /is FBX.*Blender/);
    await refuses('a.pcd', '# .PCD v0.7\n', /is PCD.*pcl_pcd2ply/);
    await refuses('a.olod', '\x89OLOD', /level-of-detail file.*octolod export/);
    await refuses('a.nxz', ' sxN', /is Nexus/);
  });

  it('finds the material file, material or image that is plainly meant, and says so', async () => {
    const uvPly = ply('ascii', [
      ['vertex', typed('float', 'x y z s t'), TRIANGLE.points.map((point) => [...point, 0, 0])],
      faceElement(TRIANGLE.faces),
    ]);
    for (const [files, said] of [
      [{ 'm.obj': mappedObj('mtllib m.mtl'), 'm.mtl': MTL }, /no usemtl.*material a was taken/],
      [{ 'm.obj': mappedObj('mtllib m.mtl\nusemtl b'), 'm.mtl': MTL }, /b is not defined.*material a was taken/],
      [{ 'm.obj': mappedObj('usemtl a'), 'm.obj.mtl': MTL }, /names no material file, so m\.obj\.mtl was taken/],
      [{ 'x.obj': MAPPED, 'y.mtl': MTL }, /m\.mtl is missing, so y\.mtl was taken/],
      [
        { 'm.obj': MAPPED, 'm.mtl': MTL.replace('png', 'tga'), 'u.png': BLUE_PNG },
        /t\.tga is missing, so t\.png was taken/,
      ],
      [
        { 'm.obj': MAPPED, 'm.mtl': MTL.replace('t.', 'old.'), 'normal.png': BLUE_PNG },
        /old\.png is missing, so t\.png was taken/,
      ],
      [{ 't.ply': uvPly, 'u.png': BLUE_PNG }, /names no texture, so t\.png was taken/],
    ]) {
      const { colours, warnings } = await read(deliver({ ...files, 't.png': RED_PNG }));
      assert.deepEqual([colours, warnings.length], [[flat(RED)], 1], warnings.join());
      assert.match(warnings[0], said);
    }
    const { colours, warnings } = await read(deliver({ 'm.ply': uvPly, 't.png': RED_PNG, 'u.png': BLUE_PNG }));
    assert.deepEqual(colours, []);
    assert.match(warnings.join(), /left out texture coordinates, as there is no image/);
  });

  for (const encoding of PLY_ENCODINGS) {
    it(`reads Artec's textures and packed colours from ${encoding} PLY`, async () => {
      const artec = ply(encoding, [
        vertexElement(SQUARE.points),
        faceElement(SQUARE.faces),
        ['multi_texture_vertex', ['uchar tx', 'float u', 'float v'], [[0, 0.5, 0.5]]],
        [
          'multi_texture_face',
          ['uchar tx', 'uint tn', 'list uchar int texture_vertex_indices'],
          [
            [0, 1, flat(0)],
            [1, 0, flat(0)],
          ],
        ],
      ]);
      const textured = await read(deliver({ 's.ply': artec, 's_0.png': RED_PNG, 's_1.png': BLUE_PNG }));
      assert.deepEqual([textured.colours, textured.warnings], [[flat(BLUE), flat(RED)], []]);
      const words = Uint32Array.of(0xff0000, 0xff00, 0xff);
      for (const [type, values] of [
        ['uint', words],
        ['float', new Float32Array(words.buffer)],
      ]) {
        const vertices = [
          'vertex',
          [...typed('float', 'x y z'), `${type} rgb`],
          TRIANGLE.points.map((point, at) => [...point, values[at]]),
        ];
        assert.deepEqual((await load('a.ply', ply(encoding, [vertices, faceElement(TRIANGLE.faces)]))).colours, [
          [RED, GREEN, BLUE],
        ]);
      }
    });
  }

  it("reads ZBrush's colours, and names the rest of an OBJ", async () => {
    const paint = '#MRGB ffff0000ff00FF00\r\n#MRGB 000000ff\nl 1 2\nf';
    const { colours, warnings } = await load('a.obj', obj(TRIANGLE).replace('f', paint));
    assert.deepEqual([colours, warnings], [[[RED, GREEN, BLUE]], [`${path('a.obj')}: left out lines`]]);
  });

  it('adds an offset in doubles to every format', async () => {
    const offset = [576000.125, 5188000.001, -3];
    for (const [name, encode] of Object.entries({ 'a.obj': obj, 'a.stl': binaryStl, 'a.glb': glb })) {
      const { triangles, mesh } = await load(name, encode(SQUARE), { offset });
      const points = SQUARE.points.map((point) => point.map((value, axis) => value + offset[axis]));
      assert.deepEqual([triangles, mesh.min, mesh.singlePrecision], [soupOf({ ...SQUARE, points }), offset, false]);
    }
  });

  it('points out an origin in a side file until it is applied', async () => {
    const xml = '<ModelMetadata><SRS>EPSG:32633</SRS><SRSOrigin>576000,5188000.5,200</SRSOrigin></ModelMetadata>';
    for (const [files, said] of [
      [
        { 'Data/Tile_0/t.obj': obj(SQUARE), 'metadata.xml': xml },
        /metadata\.xml.*--offset 576000,5188000\.5,200 --crs EPSG:32633$/,
      ],
      [
        {
          '2_densification/3d_mesh/p_mesh.obj': obj(SQUARE),
          '1_initial/params/p_offset.xyz': '7000.000 8000.000 9.000\r\n',
        },
        /p_offset\.xyz.*--offset 7000,8000,9$/,
      ],
      [
        { 'odm_texturing/m.obj': obj(SQUARE), 'odm_georeferencing/coords.txt': 'WGS84 UTM 17S\n7000 8000\n1 2 3\n' },
        /coords\.txt.*--offset 7000,8000,0 --crs EPSG:32717$/,
      ],
    ]) {
      const model = deliver(files);
      assert.match((await read(model)).warnings.join('\n'), said);
      assert.deepEqual((await read(model, { offset: [1, 2, 3], crs: '32633' })).warnings, []);
    }
  });

  it('warns of degrees, and not of a thin rod', async () => {
    const standing = (x, y, width, height) =>
      obj({
        ...TRIANGLE,
        points: [
          [x, y, 200],
          [x + width, y, 200],
          [x, y + width, 200 + height],
        ],
      });
    for (const shape of [standing(11.3, 46.5, 0.001, 80), standing(-71, -33, 1, 3000), standing(11.3, 46.5, 0.001, 0)])
      assert.match((await load('a.obj', shape)).warnings.join(), /longitude/);
    for (const shape of [standing(0, 0, 0.5, 300), standing(50, 50, 10, 30)])
      assert.deepEqual((await load('a.obj', shape)).warnings, []);
  });
});
