import assert from 'node:assert/strict';
import crc32 from 'crc-32';
import sharp from 'sharp';
import * as sheets from '../../dist/packages/sheets/index.js';
import { seeded, shuffled } from '../support/random.js';
import { specifiedSheets } from './specified-reader.js';

const { comparePlaces, GroupWriter, IndexWriter, isPlain, packPatch, PATCH_BYTES, patchDirection, readSheets } = sheets;

const encoder =
  (options) =>
  (texels, slots, { width, height }) => {
    const rgb = new Uint8Array(3 * width * height);
    slots.forEach((slot, at) => {
      const [left, top] = [(8 * at) % width, 8 * Math.floor((8 * at) / width)];
      for (let row = 0, from = 192 * slot; row < 8; row++, from += 24)
        rgb.set(texels.subarray(from, from + 24), 3 * ((top + row) * width + left));
    });
    return sharp(rgb, { raw: { width, height, channels: 3 } })
      .jpeg({ quality: 95, chromaSubsampling: '4:4:4', ...options })
      .toBuffer();
  };

/** Each patch is one flat colour, which JPEG keeps well. */
function randomBrick(place, random) {
  const patches = [];
  const directions = shuffled([0, 1, 2, 3, 4, 5], random).slice(0, 1 + random.below(3));
  for (const direction of directions) {
    const start = patches.length;
    for (let column = 0; column < 16; column++) {
      for (let from = random.below(4); from < 4 && (random() < 0.4 || patches.length === start);) {
        const to = from + random.below(4 - from);
        patches.push(packPatch({ direction, u: column % 4, v: column >> 2, from, to, plain: random() < 0.1 }));
        from = to + 1 + random.below(2);
      }
    }
  }
  const texels = new Uint8Array(patches.length * PATCH_BYTES);
  patches.forEach((_, at) => texels.fill(random.below(256), at * PATCH_BYTES, (at + 1) * PATCH_BYTES));
  return { ...place, patches: shuffled(patches, random), texels };
}

function randomLevel(level, count, random) {
  const across = sheets.bricksAcross(level);
  const near = () => across - 1 - random.below(random() < 0.05 ? across : Math.min(across, 20));
  const places = Array.from({ length: count }, () => ({ x: near(), y: near(), z: near() })).sort(comparePlaces);
  const distinct = places.filter((place, at) => at === 0 || comparePlaces(place, places[at - 1]) !== 0);
  return { level, bricks: distinct.map((place) => randomBrick(place, random)) };
}

async function write(levels, { encode = encoder(), groupBricks = Infinity } = {}) {
  const parts = [];
  let size = 0;
  const append = (bytes) => (parts.push(bytes), (size += bytes.length) - bytes.length);
  const index = new IndexWriter(append);
  const texture = { origin: [0, 0, 0], size: 1, finestLevel: levels.at(-1).level, sheets: 0, patches: 0 };
  for (const { level, bricks } of levels) {
    const writer = new GroupWriter(level, encode, (group) => {
      index.add(group.directory, append(group.sheets));
      texture.sheets += group.sheetCount;
      texture.patches += group.patchCount;
    });
    for (const [at, brick] of bricks.entries()) {
      await writer.add(brick);
      if ((at + 1) % groupBricks === 0) await writer.finish();
    }
    await writer.finish();
  }
  texture.index = index.finish();
  return { texture, section: Buffer.concat(parts) };
}

async function readAll({ section, texture }) {
  const all = [];
  for await (const sheet of readSheets((at, length) => section.subarray(at, at + length), texture)) all.push(sheet);
  return all;
}

async function assertAsSpecified(written) {
  const specified = [...specifiedSheets(written.section, written.texture.index)];
  assert.deepEqual(
    specified.map(({ level, sides, jpeg }) => [
      level,
      sides.map(({ place, patches }) => [place, patches.map(packPatch)]),
      jpeg,
    ]),
    (await readAll(written)).map(({ level, sides, jpeg }) => [
      level,
      sides.map(({ x, y, z, patches }) => [[x, y, z], patches]),
      jpeg && Buffer.from(jpeg),
    ]),
  );
}

async function assertHolds(written, levels) {
  await assertAsSpecified(written);
  const name = (level, { x, y, z }) => [level, x, y, z].join();
  const given = new Map(levels.flatMap(({ level, bricks }) => bricks.map((brick) => [name(level, brick), brick])));
  let found = 0;
  for (const { level, sides, jpeg, width } of await readAll(written)) {
    const rgb = jpeg && (await sharp(jpeg).raw().toBuffer());
    let slot = 0;
    for (const side of sides) {
      const brick = given.get(name(level, side));
      const expected = brick.patches.filter((patch) => patchDirection(patch) === side.direction).sort((a, b) => a - b);
      const alone = expected.length === brick.patches.length;
      assert.equal(side.directions === 1 << side.direction, alone);
      assert.equal(side.patches.length, expected.length);
      if (!alone) assert.deepEqual(side.patches, expected);
      expected.forEach((patch, at) => {
        const read = side.patches[at];
        assert.deepEqual([sheets.patchColumn(read), isPlain(read)], [sheets.patchColumn(patch), isPlain(patch)]);
        assert.ok(sheets.patchFrom(read) <= sheets.patchFrom(patch) && sheets.patchTo(read) >= sheets.patchTo(patch));
        if (isPlain(patch)) return;
        const texel = rgb[3 * (width * (8 * (slot >> 5) + 3) + 8 * (slot++ % 32) + 5)];
        assert.ok(Math.abs(texel - brick.texels[brick.patches.indexOf(patch) * PATCH_BYTES]) <= 1);
      });
      found += expected.length;
    }
  }
  assert.equal(
    found,
    [...given.values()].reduce((sum, { patches }) => sum + patches.length, 0),
  );
}

describe('the sheet format', () => {
  it('gives back every patch, with shared or with own Huffman tables', async () => {
    const random = seeded(1);
    const levels = [randomLevel(0, 1, random), randomLevel(5, 60, random), randomLevel(24, 1200, random)];
    for (const optimiseCoding of [true, false])
      await assertHolds(await write(levels, { encode: encoder({ optimiseCoding }) }), levels);
  });

  it('grows the index into a tree, and finds a brick in it by reading one page of each height', async () => {
    const random = seeded(2);
    const levels = [randomLevel(20, 700, random)];
    for (const brick of levels[0].bricks) brick.patches = brick.patches.map((patch) => patch | 1);
    const written = await write(levels, { groupBricks: 1 });
    const { offset, length } = written.texture.index;
    assert.equal(
      sheets.decodeIndexPage(written.section.subarray(offset, offset + length), written.texture.index).height,
      1,
    );
    await assertHolds(written, levels);

    const index = new sheets.SheetIndex(written.texture.index);
    let reads = 0;
    const find = (key) => {
      const found = index.find(key);
      if (found?.offset === undefined) return found;
      reads++;
      index.add(found, written.section.subarray(found.offset, found.offset + found.length));
      return find(key);
    };
    const [first, ...others] = levels[0].bricks;
    assert.ok(find({ ...first, level: 20 }) && reads === 2);
    for (const brick of others) {
      const directions = [...new Set(brick.patches.map(patchDirection))].sort();
      assert.deepEqual(Object.keys(find({ ...brick, level: 20 }).sheets).map(Number), directions);
      for (const absent of [{ level: 19 }, { level: 21 }, { level: 20, x: 7 }])
        assert.equal(find({ ...brick, ...absent }), undefined);
    }
    index.trim(0);
    index.trim(0);
    assert.equal(index.residentBytes, 0);
  });

  it('finds any changed byte, and survives an index that is wrong under a right checksum', async () => {
    const random = seeded(3);
    const { texture, section } = await write([randomLevel(6, 30, random)]);
    for (let trial = 0; trial < 300; trial++) {
      const changed = Buffer.from(section);
      const at = trial % 2 ? random.below(section.length) : section.length - 1 - random.below(texture.index.length);
      changed[at] ^= 1 << random.below(8);
      await assert.rejects(readAll({ texture, section: changed }), { code: 'corrupt' });
      const index = { ...texture.index, checksum: crc32.buf(changed.subarray(texture.index.offset)) >>> 0 };
      await readAll({ texture: { ...texture, index }, section: changed }).catch((error) =>
        assert.equal(error.code, 'corrupt', error.stack),
      );
    }
  });

  it('refuses bricks and pictures that it cannot store', async () => {
    const { bricks } = randomLevel(6, 5, seeded(4));
    const attempt = (some, options) => write([{ level: 6, bricks: some }], options);
    await assert.rejects(attempt(bricks.toReversed()), /out of Morton order/);
    await assert.rejects(attempt([{ ...bricks[0], x: 16 }]), /outside the cube/);
    await assert.rejects(attempt([{ ...bricks[0], patches: [bricks[0].patches[0], bricks[0].patches[0]] }]), /overlap/);
    await assert.rejects(attempt(bricks, { encode: encoder({ chromaSubsampling: '4:2:0' }) }), /4:4:4/);
  });
});
