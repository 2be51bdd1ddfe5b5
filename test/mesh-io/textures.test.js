import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import sharp from 'sharp';
import { suiteFolder } from '../support/folder.js';
import { cube, moved, sheet, unmatchedEdges } from '../support/shapes.js';
import {
  binaryStl,
  BLUE,
  faceElement,
  flat,
  glb,
  GREEN,
  obj,
  ply,
  RED,
  SQUARE,
  typed,
  vertexElement,
  WHITE,
} from './encoders.js';
import { areaOf, facesOf, fixtures, read } from './reading.js';

/** Red and green along the bottom, blue and white along the top. */
const quadrant = (u, v) =>
  [
    [RED, GREEN],
    [BLUE, WHITE],
  ][Math.floor(2 * v)][Math.floor(2 * u)];
const fraction = (value) => value - Math.floor(value);

function image(side, colourAt) {
  const pixels = Array.from({ length: side * side }, (_, i) =>
    colourAt(((i % side) + 0.5) / side, 1 - (Math.floor(i / side) + 0.5) / side),
  );
  return sharp(Buffer.from(pixels.flat()), { raw: { width: side, height: side, channels: 3 } });
}

/** Checks the corners of a unit square that are clear of the lines at multiples of `1 / cells`. */
function expectPicture({ triangles, colours }, colourAt, cells = 2) {
  const isClear = (value) => Math.abs(fraction(value * cells) - 0.5) < 0.3;
  const corners = triangles
    .flat()
    .map((point, index) => ({ point, colour: colours[Math.floor(index / 3)][index % 3] }))
    .filter(({ point }) => isClear(point[0]) && isClear(point[1]));
  assert.ok(corners.length > 100, `${corners.length} corners`);
  for (const { point, colour } of corners)
    assert.ok(
      colourAt(...point).every((value, channel) => Math.abs(value - colour[channel]) < 12),
      `${colour} at ${point}`,
    );
  assert.ok(Math.abs(areaOf(triangles) - 1) < 1e-9);
}

describe('textures', () => {
  const path = suiteFolder();
  const { save, load } = fixtures(path);
  const uvs = SQUARE.points.map(([u, v]) => [u, v]);
  const squareObj = (scale = 1) =>
    `mtllib a.mtl\n${obj({ ...SQUARE, faces: [] })}${uvs.map((uv) => `vt ${uv.map((value) => scale * value).join(' ')}\n`).join('')}usemtl a\nf 1/1 2/2 3/3 4/4\n`;
  const loadMapped = (map, scale, options) =>
    save('a.mtl', `newmtl a\nKd 0 0 1\nmap_Kd ${map}\n`) && load('a.obj', squareObj(scale), options);
  let png;

  before(async () => {
    png = await image(70, quadrant).png().toBuffer();
    save('quadrants.png', png);
  });

  it('are baked from OBJ, through a path with spaces, backslashes and the wrong case', async () => {
    mkdirSync(path('My Maps'));
    await image(96, quadrant).jpeg({ quality: 95, progressive: true }).toFile(path('My Maps', 'Wall 1.JPG'));
    const found = await loadMapped('-bm 1 .\\my maps\\wall 1.jpg');
    expectPicture(found, quadrant);
    assert.deepEqual([found.warnings, found.leftovers, found.mesh.colouring], [[], [], 'vertex']);
    // The corners at exactly 1 do not wrap round.
    const corner = found.triangles.flat().findIndex(([x, y]) => x === 1 && y === 1);
    assert.ok(found.colours.flat()[corner].every((value) => value > 240));
  });

  it('come from the emissive or the ambient map of a material that has no diffuse one', async () => {
    const maps = [
      'map_Ka quadrants.png',
      'map_Ka lost.png\nmap_Ke quadrants.png',
      'map_Kd quadrants.png\nmap_Ke lost.png',
    ];
    for (const lines of maps) {
      save('a.mtl', `newmtl b\nmap_Kd lost.png\nnewmtl a\nKd 0 0 0\n${lines}\n`);
      expectPicture(await load('a.obj', squareObj()), quadrant);
    }
  });

  it('keep the colours of clear texels when they are shrunk', async () => {
    await sharp(await image(512, quadrant).png().toBuffer())
      .ensureAlpha(0)
      .toFile(path('clear.png'));
    expectPicture(await loadMapped('clear.png', 1, { subdivisionLimit: 1500 }), quadrant);
  });

  it('are baked from PLY, with coordinates on corners or vertices, and several images', async () => {
    const comments = ['TextureFile lost.png', 'TextureFile quadrants.png'];
    const onCorners = [
      'face',
      ['list uchar int vertex_indices', 'list uchar float texcoord', 'int texnumber'],
      SQUARE.faces.map((face) => [face, face.flatMap((corner) => uvs[corner]), 1]),
    ];
    expectPicture(
      await load('a.ply', ply('binary_little_endian', [vertexElement(SQUARE.points), onCorners], { comments })),
      quadrant,
    );
    const onVertices = ['vertex', typed('float', 'x y z s t'), SQUARE.points.map((point, i) => [...point, ...uvs[i]])];
    for (const encoding of ['ascii', 'binary_big_endian'])
      expectPicture(
        await load('a.ply', ply(encoding, [onVertices, faceElement(SQUARE.faces)], { comments: comments.slice(1) })),
        quadrant,
      );
  });

  it('are baked from glTF, with its flipped v, transform, mirroring and colour factor', async () => {
    const found = await load(
      'a.glb',
      glb(SQUARE, (json, { addAccessor, addView, primitive }) => {
        Object.assign(primitive, { material: 0 }).attributes.TEXCOORD_0 = addAccessor(uvs.map(([u, v]) => [u, 1 - v]));
        const baseColorTexture = { index: 0, extensions: { KHR_texture_transform: { scale: [2, 1] } } };
        json.materials = [{ pbrMetallicRoughness: { baseColorTexture, baseColorFactor: [1, 1, 0, 1] } }];
        Object.assign(json, {
          extensionsUsed: ['KHR_texture_transform'],
          textures: [{ source: 0, sampler: 0 }],
          samplers: [{ wrapS: 33648 }],
          images: [{ bufferView: addView(png), mimeType: 'image/png' }],
        });
      }),
    );
    expectPicture(found, (x, y) => [...quadrant(1 - Math.abs(1 - 2 * x), y).slice(0, 2), 0], 4);
    assert.deepEqual(found.leftovers, []);
  });

  it('repeat, and come in UDIM tiles', async () => {
    expectPicture(
      await loadMapped('-o -1 0 quadrants.png', 2, { texelsPerEdge: 4 }),
      (x, y) => quadrant(fraction(2 * x), fraction(2 * y)),
      4,
    );
    for (const [tile, colour] of [
      [1001, RED],
      [1002, GREEN],
      [1011, BLUE],
      [1012, WHITE],
    ])
      await image(16, () => colour)
        .png()
        .toFile(path(`skin.${tile}.png`));
    for (const name of ['skin.<UDIM>.png', 'skin.1001.png']) expectPicture(await loadMapped(name, 2), quadrant);
  });

  it('join a table of coordinates that is too large and scattered for the cache', async () => {
    const { points, faces } = sheet(40, 40);
    const gap = 'vt 0 0\n'.repeat(699);
    const rowOf = (corner) => (corner * 601) % points.length;
    const rows = points
      .map(([u, v], corner) => [rowOf(corner), `vt ${u} ${v}\n${gap}`])
      .sort(([a], [b]) => a - b)
      .map(([, text]) => text);
    save('a.mtl', 'newmtl a\nmap_Kd quadrants.png');
    const tasks = new Set();
    const text = `mtllib a.mtl\nusemtl a\n${obj({ points, faces: [] })}${rows.join('')}${faces.map((face) => `f ${face.map((corner) => `${corner + 1}/${700 * rowOf(corner) + 1}`).join(' ')}\n`).join('')}`;
    expectPicture(await load('a.obj', text, { subdivisionLimit: 0, beforeTask: (name) => tasks.add(name) }), quadrant);
    assert.ok(tasks.has('mesh.answer'));
  });

  it('may be grey, 16-bit or transparent', async () => {
    await image(40, (u) => flat(u < 0.5 ? 0 : 255))
      .toColourspace('grey16')
      .ensureAlpha(0.5)
      .png()
      .toFile(path('grey.png'));
    expectPicture(await loadMapped('grey.png'), (x) => flat(x < 0.5 ? 0 : 255));
  });

  it("give a warning and the material's colour when missing or damaged", async () => {
    save('junk.png', 'no image');
    save('short.png', png.subarray(0, png.length - 60));
    for (const name of ['lost.png', 'junk.png', 'short.png']) {
      const { colours, warnings } = await loadMapped(name);
      assert.deepEqual(
        [new Set(colours.flat().map(String)), warnings.map((message) => message.includes(name))],
        [new Set([String(BLUE)]), [true]],
      );
    }
  });

  it('subdivide as finely as asked, within the limit', async () => {
    const count = async (options) => (await loadMapped('quadrants.png', 1, options)).triangles.length;
    const [fine, coarse, limited] = [
      await count(),
      await count({ texelsPerEdge: 8 }),
      await count({ subdivisionLimit: 1000 }),
    ];
    assert.ok(
      fine > 70 * 70 && fine === 16 * coarse && limited > 250 && limited <= 1000,
      `${fine}, ${coarse}, ${limited}`,
    );
    assert.deepEqual([await count({ subdivisionLimit: 0 }), await count({ textures: false })], [2, 2]);
  });

  it('leave no crack at seams, at plain faces or between files', async () => {
    const { points, faces } = moved(cube(1), ([x, y, z]) => [x + y / 4, 1.5 * y, 0.75 * z + x / 8]);
    const corners = (face, index) =>
      face.map((corner, i) => (index % 3 === 0 ? corner + 1 : `${corner + 1}/${((index + i) % 4) + 1}`)).join(' ');
    save('a.mtl', 'newmtl a\nmap_Kd quadrants.png');
    const text = `mtllib a.mtl\nusemtl a\n${obj({ points, faces: [] })}vt 0 0\nvt 1 0\nvt .3 .2\nvt 0 1\n${faces
      .slice(2)
      .map((face, index) => `f ${corners(face, index)}\n`)
      .join('')}`;
    const { triangles } = await read(
      [save('a.obj', text), save('b.stl', binaryStl({ points, faces: faces.slice(0, 2) }))],
      { texelsPerEdge: 5 },
    );
    assert.ok(triangles.length > 2000);
    assert.equal(unmatchedEdges(facesOf(triangles)), 0);
  });
});
