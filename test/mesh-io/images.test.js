import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { openImage } from '../../dist/packages/mesh-io/images/image-formats.js';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { glb, mutate, obj, TRIANGLE } from './encoders.js';
import { fixtures } from './reading.js';

/** Top left, top right, bottom left, bottom right. */
// prettier-ignore
const QUADRANTS = [[200, 30, 30], [30, 200, 30], [30, 30, 200], [128, 128, 64]];
const toLinear = (byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4;
const bytesOf = (Type, values) => Buffer.from(Type.from(values).buffer);
const [u16, u32, f32] = [Uint16Array, Int32Array, Float32Array].map(
  (Type) =>
    (...values) =>
      bytesOf(Type, values),
);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const bgr = (...quadrants) => quadrants.flatMap((quadrant) => [...QUADRANTS[quadrant]].reverse());
const PALETTE = [0, 1, 2, 3].flatMap((quadrant) => [...bgr(quadrant), 0]);

const bmp = ({ height = 2, bits, coding = 0, table = [] }, pixels) =>
  join('BM', u32(0, 0, 54 + table.length, 40, 2, height), u16(1, bits), u32(coding, 0, 0, 0, 0, 0), table, pixels);
const tga = ({ kind, bits, corner = 0, table = [] }, pixels) =>
  join(
    [0, Number(table.length > 0), kind],
    u16(0, table.length / 4),
    [32],
    u16(0, 0, 2, 2),
    [bits, corner],
    table,
    pixels,
  );

/** Uncompressed floats, with quadrants of any size. */
function exr(width, height) {
  const attribute = (name, type, value) => join(`${name}\0${type}\0`, u32(value.length), value);
  const header = join(
    u32(20000630, 2),
    attribute('channels', 'chlist', join(...['B', 'G', 'R'].map((name) => join(`${name}\0`, u32(2, 0, 1, 1))), [0])),
    attribute('compression', 'compression', [0]),
    attribute('dataWindow', 'box2i', u32(5, 7, 4 + width, 6 + height)),
    [0],
  );
  const lines = [0, 2].map((first) =>
    join(
      ...[2, 1, 0].flatMap((channel) =>
        [0, 1].map((side) => Buffer.alloc(2 * width, f32(toLinear(QUADRANTS[first + side][channel])))),
      ),
    ),
  );
  const rows = Array.from({ length: height }, (_, y) =>
    join(u32(7 + y, 12 * width), lines[Math.floor((2 * y) / height)]),
  );
  return join(header, ...rows.map((row, y) => u32(header.length + 8 * height + y * row.length, 0)), ...rows);
}

/** 2 by 2. `format` is 2 for signed integers and 3 for floats. */
function tiff(Type, format, values) {
  const [bands, pixels] = [values.length / 4, bytesOf(Type, values)];
  const tags = {
    256: 2,
    257: 2,
    258: 8 * Type.BYTES_PER_ELEMENT,
    262: bands > 1 ? 2 : 1,
    273: 8,
    277: bands,
    279: pixels.length,
    339: format,
  };
  const entries = Object.entries(tags).map(([tag, value]) => join(u16(tag, 3), u32(1, value)));
  return join('II*\0', u32(8 + pixels.length), pixels, u16(entries.length), ...entries, u32(0));
}

const COLOURED = {
  'plain.bmp': bmp({ bits: 24 }, [...bgr(2, 3), 0, 0, ...bgr(0, 1), 0, 0]),
  'top-down.bmp': bmp({ bits: 4, height: -2, table: PALETTE }, [0x01, 0, 0, 0, 0x23, 0, 0, 0]),
  'runs.bmp': bmp({ bits: 8, coding: 1, table: PALETTE }, [1, 2, 1, 3, 0, 0, 1, 0, 1, 1, 0, 1]),
  'masks.bmp': bmp(
    { bits: 32, coding: 3, table: u32(255, 255 << 8, 255 << 16) },
    [2, 3, 0, 1].flatMap((at) => [...QUADRANTS[at], 0]),
  ),
  'plain.tga': tga({ kind: 2, bits: 24 }, bgr(2, 3, 0, 1)),
  'runs.tga': tga({ kind: 9, bits: 8, corner: 48, table: PALETTE }, [128, 1, 2, 0, 3, 2]),
  'small.exr': exr(2, 2),
  'float.tif': tiff(Float32Array, 3, QUADRANTS.flat().map(toLinear)),
  'float-255.tif': tiff(Float32Array, 3, QUADRANTS.flat()),
  'etc1s.ktx2': readFileSync(dataPath('samples/quadrants-etc1s.ktx2')),
  'uastc.ktx2': readFileSync(dataPath('samples/quadrants-uastc.ktx2')),
};

describe('image formats', () => {
  const { save, load } = fixtures(suiteFolder());
  let saved = 0;
  before(() => sharp.cache(false));

  async function quadrantsOf(content) {
    const path = save(`image-${saved++}`, content);
    const pixels = await (await openImage({ path })).pixels(`${path}.tif`);
    const bytes = await pixels.resize(2, 2, { fit: 'fill', kernel: 'nearest' }).toColourspace('srgb').raw().toBuffer();
    return [...bytes];
  }
  const assertNear = (actual, expected, tolerance = 1) =>
    assert.ok(
      actual.length === expected.length && actual.every((value, at) => Math.abs(value - expected[at]) <= tolerance),
      `${actual}`,
    );

  for (const [name, content] of Object.entries(COLOURED)) {
    it(`reads ${name}, and survives its damage`, async () => {
      assertNear(await quadrantsOf(content), QUADRANTS.flat(), name.endsWith('ktx2') ? 8 : 1);
      const random = seeded(name.length);
      for (let round = 0; round < Number(process.env.OCTOLOD_FUZZ_ROUNDS ?? 6); round++) {
        const path = save(`image-${saved++}`, mutate(content, random));
        const image = await openImage({ path }).catch((error) => assert.equal(error.name, 'Error', error.stack));
        // A larger one is refused for want of memory before it is decoded.
        if (image?.heldBytes < 2 ** 24)
          await Promise.resolve(image.pixels(`${path}.tif`)).catch((error) => assert.ok(error.message));
      }
    });
  }

  it('reads an EXR of several strips', async () => assertNear(await quadrantsOf(exr(1024, 700)), QUADRANTS.flat()));

  it('shows one band as greys, stretched unless it lies in 0 to 1', async () => {
    const greys = async (...image) => (await quadrantsOf(tiff(...image))).filter((_, at) => at % 3 === 0);
    assertNear(await greys(Float32Array, 3, [0.8, 0.2, NaN, 0.4]), [204, 51, 0, 102]);
    assertNear(await greys(Float32Array, 3, [1200, 1300, -9999, 1250]), [0, 255, 0, 128]);
    assertNear(await greys(Int16Array, 2, [-100, 300, 100, 0]), [0, 255, 128, 64]);
  });

  it('honours a colour profile, except in glTF', async () => {
    const create = { width: 4, height: 4, channels: 3, background: { r: 40, g: 200, b: 40 } };
    const png = await sharp({ create }).withIccProfile('p3').png().toBuffer();
    save('p3.png', png);
    save('a.mtl', 'newmtl a\nmap_Kd p3.png');
    const mapped = `mtllib a.mtl\nusemtl a\nvt 0 0\n${obj(TRIANGLE).replace('f 1 2 3', 'f 1/1 2/1 3/1')}`;
    assertNear((await load('a.obj', mapped)).colours[0][0], [40, 200, 40], 3);
    const content = glb(TRIANGLE, (json, { addAccessor, addView, primitive }) => {
      Object.assign(primitive, { material: 0 }).attributes.TEXCOORD_0 = addAccessor(Array(3).fill([0, 0]));
      json.materials = [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }];
      Object.assign(json, { images: [{ bufferView: addView(png) }], textures: [{ source: 0 }] });
    });
    const stored = await sharp(png, { ignoreIcc: true }).raw().toBuffer();
    assert.ok(stored[0] > 80);
    assertNear((await load('a.glb', content)).colours[0][0], [...stored.subarray(0, 3)]);
  });
});
