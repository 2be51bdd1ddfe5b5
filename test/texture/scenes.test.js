import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { decodeSheets } from '../../dist/packages/texture/index.js';
import { glb, SQUARE } from '../mesh-io/encoders.js';
import { cutOf } from '../support/models.js';
import { seeded } from '../support/random.js';
import { colourOn, picture, placed, print, room, savePicture, waves } from '../support/textured-scenes.js';
import { meanOf, suiteBaker } from './baked.js';

const assertAbove = (value, least, what) => assert.ok(value > least, `${what}: ${value} is not above ${least}`);
const assertBelow = (value, most, what) => assert.ok(value < most, `${what}: ${value} is not below ${most}`);
const gap = (a, b) => Math.max(...a.map((value, channel) => Math.abs(value - b[channel])));
const square = (origin, more) => ({ origin, across: [1, 0, 0], up: [0, 1, 0], ...more });
const flat = (colour) => picture(4, 4, () => colour);

describe('baked sheets', () => {
  const { path, bake } = suiteBaker();

  describe('of a room of very large triangles, in survey coordinates', () => {
    const TEXELS = 128;
    const parts = room(TEXELS);
    const panels = placed(Object.values(parts), { turn: 0.5, shift: [512_345.5, 310, 5_403_210.25] });
    const named = Object.fromEntries(Object.keys(parts).map((name, index) => [name, panels[index]]));
    let baked;

    before(async () => {
      baked = await bake(panels);
    });

    it('keep the triangles as they are, with no warning', () => {
      assert.deepEqual([baked.result.triangles, baked.warnings], [2 * panels.length, []]);
    });

    it('show each wall with texels as fine as its own', async () => {
      for (const name of ['floor', 'ceiling', 'near', 'right']) {
        const { psnr, level } = await baked.compare(named[name]);
        assertAbove(psnr, 38, name);
        assertBelow(baked.texelAt(level), 1.001 / TEXELS, name);
      }
    });

    it('keep 12-texel lettering, also on a poster and on a label with much finer texels', async () => {
      for (const name of ['left', 'table', 'poster', 'label'])
        assertAbove((await baked.compare(named[name])).psnr, 22, name);
      assertBelow(baked.texelAt((await baked.compare(named.label)).level), 1.001 / (8 * TEXELS), 'the label');
      // Only the label pays for that.
      assertBelow(baked.result.texture.texels, 3 * 62 * TEXELS ** 2, 'texels');
    });

    it('hold means at coarse levels, in which the poster hides the wall', async () => {
      const level = baked.levelOf(16 / TEXELS);
      for (const name of ['left', 'poster']) {
        const mean = meanOf(named[name].picture);
        const { psnr } = await baked.compare(named[name], { level, truth: () => mean, region: [0.2, 0.2, 0.8, 0.8] });
        assertAbove(psnr, 22, name);
      }
    });

    it('are found by geometry that strays by two texels, at every level', async () => {
      for (let level = 3; level <= baked.levelOf(1 / TEXELS); level++) {
        for (const stray of [-2, 2].map((texels) => texels * baked.texelAt(level))) {
          const how = { level, stray, points: 200, region: [0.3, 0.3, 0.7, 0.7], truth: () => [110, 180, 110] };
          const found = await baked.compare(named.near, how);
          assertBelow(found.worst, 60, `level ${level}`);
          assertAbove(found.level, level - 2, `level ${level}`);
        }
      }
    });

    it('have a parent for every brick', async () => {
      const bricks = new Set();
      for await (const { level, sides } of decodeSheets(baked.model)) {
        for (const { x, y, z } of sides) {
          assert.ok(level === 2 || bricks.has([level - 1, x >> 1, y >> 1, z >> 1].join()), `${level}: ${[x, y, z]}`);
          bricks.add([level, x, y, z].join());
        }
      }
      assertAbove(bricks.size, 1000, 'bricks');
    });
  });

  it('keep the two sides of thin walls apart, at any slant and thickness', async () => {
    const [red, blue] = [waves(96, 96, [200, 60, 60]), waves(96, 96, [60, 60, 200])];
    const random = seeded(3);
    const wall = (thickness, isFlipped) => [
      square([0, 0, thickness], { picture: red, cuts: [6, 6], isFlipped }),
      square([1, 0, 0], { across: [-1, 0, 0], picture: blue, cuts: [6, 6], isFlipped }),
    ];
    const kinds = [
      ...[0, 0.002, 0.02, 0.035, 0.06].map((thickness) => ({ name: `${thickness} thick`, sides: wall(thickness) })),
      // Of these, only the finest level is right.
      { name: 'inside out', sides: wall(0.002, () => true), isMiswound: true },
      { name: 'wound at random', sides: wall(0.002, () => random() < 0.5), isMiswound: true },
    ];
    const walls = kinds.flatMap((kind, column) =>
      [0, 1].map((slant) => ({
        ...kind,
        name: `${kind.name}, slant ${slant}`,
        sides: placed(kind.sides, { turn: 0.7 * slant, tilt: 0.4 * slant, shift: [2 * column, 2 * slant, 0] }),
      })),
    );
    const baked = await bake(walls.flatMap(({ sides }) => sides));
    const faults = [];
    for (const { name, sides, isMiswound } of walls) {
      for (const side of sides) {
        if ((await baked.compare(side, { points: 600 })).worst > 30) faults.push(name);
        const mean = meanOf(side.picture);
        for (const texel of isMiswound ? [] : [1 / 32, 1 / 8]) {
          const far = { level: baked.levelOf(texel), points: 200, truth: () => mean };
          if ((await baked.compare(side, far)).worst > 60) faults.push(`${name}, with texels of ${texel}`);
        }
      }
    }
    assert.deepEqual(faults, []);
  });

  it('keep a picture that hangs a few texels from a slanted wall free of the wall', async () => {
    const wall = square([0, 0, 0], { across: [4, 0, 0], picture: flat([30, 30, 220]) });
    const hung = [2, 4, 6, 9].map((texels, at) => square([at, 0, texels / 100], { picture: flat([220, 30, 30]) }));
    const panels = placed([wall, ...hung], { turn: 0.5, tilt: 0.3 });
    const baked = await bake(panels, { texelSize: 1 / 100 });
    for (const panel of panels.slice(1)) {
      for (let level = baked.texture.finestLevel, steps = 0; steps < 4; steps++, level--)
        assertAbove(
          (await baked.compare(panel, { level, points: 500, region: [0.25, 0.25, 0.75, 0.75] })).psnr,
          35,
          `${panel.origin} at level ${level}`,
        );
    }
  });

  it('show a single surface from both sides, however it is wound', async () => {
    const random = seeded(4);
    const sheet = square([0, 0, 0], { picture: waves(128, 128, [120, 140, 90]), cuts: [20, 20] });
    const panels = placed([sheet, { ...sheet, origin: [2, 0, 0], isFlipped: () => random() < 0.5 }], { tilt: 0.6 });
    const baked = await bake(panels, { texelSize: 1 / 160 });
    for (const panel of panels) {
      for (const fromBehind of [false, true]) {
        assertAbove((await baked.compare(panel, { fromBehind })).psnr, 38, 'near');
        assertAbove((await baked.compare(panel, { fromBehind, level: baked.levelOf(1 / 40) })).psnr, 28, 'far');
      }
    }
  });

  it('show floors that lie exactly on the faces of cells and of bricks', async () => {
    const floor = (height, tint) => ({
      origin: [0, height, 1],
      across: [1, 0, 0],
      up: [0, 0, -1],
      picture: waves(64, 64, tint),
    });
    const frame = [floor(0, [90, 90, 90]), floor(4, [90, 90, 90])];
    const options = { texelSize: 1 / 100 };
    const { texture } = await bake(frame, options);
    const cell = texture.size / 2 ** texture.finestLevel;
    const floors = [9, 16, 18, 32, 36].map((cells, index) =>
      floor(texture.origin[1] + cells * cell, [60 + 30 * index, 120, 200 - 30 * index]),
    );
    const baked = await bake([...frame, ...floors], options);
    assert.deepEqual([baked.texture.origin, baked.texture.size], [texture.origin, texture.size]);
    for (const panel of floors) {
      for (const stray of [-1e-6, 0, 1e-6]) {
        const { psnr, level } = await baked.compare(panel, { stray, points: 300 });
        assertAbove(psnr, 38, `at ${panel.origin[1]}`);
        assert.equal(level, texture.finestLevel);
      }
    }
  });

  it('repeat, come in UDIM tiles, and leave untextured faces to their vertex colours', async () => {
    const tiles = { 1001: [220, 40, 40], 1002: [40, 220, 40], 1011: [40, 40, 220] };
    for (const [number, colour] of Object.entries(tiles)) await savePicture(flat(colour), path(`set.${number}.png`));
    const udim = { map: 'set.<UDIM>.png', uv: [0, 0, 2, 2], colour: [250, 250, 0] };
    const seamless = picture(32, 32, (x, y) => [
      128 + 80 * Math.sin((Math.PI * x) / 16),
      128 + 80 * Math.sin((Math.PI * y) / 8),
      90,
    ]);
    const panels = [
      square([0, 0, 0], { picture: seamless, uv: [-1.25, 7.5, 2, 10.25] }),
      square([2, 0, 0], udim),
      square([4, 0, 0], { ...udim, cuts: [2, 2] }),
      square([1, 0, 0], { colour: [10, 200, 250] }),
      // A wire, a fifth of a texel wide.
      square([0, 1.5, 0], { up: [0, 0.0004, 0], picture: flat([255, 0, 255]) }),
    ];
    const baked = await bake(panels);
    assertAbove((await baked.compare(panels[0])).psnr, 40, 'repeats');
    for (const panel of panels.slice(1, 3)) {
      const expected = [
        [0.25, 0.25, tiles[1001]],
        [0.75, 0.25, tiles[1002]],
        [0.25, 0.75, tiles[1011]],
      ];
      for (const [s, t, colour] of expected)
        assertBelow(gap((await baked.look(panel, s, t)).colour, colour), 4, 'a tile');
    }
    assertBelow(gap((await baked.look(panels[1], 0.75, 0.75)).colour, udim.colour), 4, 'the missing tile');
    for (let level = 5; level <= baked.texture.finestLevel; level++)
      assert.equal((await baked.look(panels[3], 0.5, 0.5, { level })).colour, undefined);
    assertBelow((await baked.compare(panels[4], { points: 100 })).worst, 6, 'the wire');
    const { vertices } = await cutOf(baked.model);
    const colourNear = (x, y) => vertices.find(({ point }) => Math.hypot(point[0] - x, point[1] - y) < 1e-3).colour;
    assert.equal(colourNear(5, 1), 250 | (250 << 8));
  });

  it("follow glTF's mirroring, and are multiplied by its colour factor", async () => {
    const source = waves(64, 64, [150, 150, 150]);
    await savePicture(source, path('waves.png'));
    const file = glb(SQUARE, (json, { addAccessor, addView, primitive }) => {
      const uvs = SQUARE.points.map(([u, v]) => [2 * u, 1 - 2 * v]);
      Object.assign(primitive, { material: 0 }).attributes.TEXCOORD_0 = addAccessor(uvs);
      Object.assign(json, {
        materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 }, baseColorFactor: [1, 0.214, 0, 1] } }],
        textures: [{ source: 0, sampler: 0 }],
        samplers: [{ wrapS: 33648, wrapT: 33648 }],
        images: [{ bufferView: addView(readFileSync(path('waves.png'))), mimeType: 'image/png' }],
      });
    });
    writeFileSync(path('mirrored.glb'), file);
    const baked = await bake(path('mirrored.glb'), { texelSize: 1 / 200 });
    const panel = square([0, 0, 0], { picture: source });
    const mirrored = (value) => Math.max(0.01, Math.min(0.99, 1 - Math.abs(1 - 2 * value)));
    const truth = (s, t) =>
      colourOn(panel, mirrored(s), mirrored(t)).map((value, channel) => value * [1, 0.5, 0][channel]);
    assertAbove((await baked.compare(panel, { truth })).psnr, 40, 'mirrored');
  });

  it('give vertices the mean colour around them, and not that of one texel', async () => {
    const text = print(330, 324);
    const baked = await bake([square([0, 0, 0], { picture: text, cuts: [3, 3] })], { texelSize: 1 / 330 });
    const { vertices } = await cutOf(baked.model);
    assert.equal(vertices.length, 16);
    for (const { colour } of vertices)
      assertBelow(
        gap(
          [0, 8, 16].map((shift) => (colour >> shift) & 255),
          meanOf(text),
        ),
        14,
        'a vertex',
      );
  });
});
