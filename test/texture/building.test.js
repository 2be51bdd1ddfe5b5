import assert from 'node:assert/strict';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { modelInfo, verify } from 'octolod';
import sharp from 'sharp';
import { Arena, planBudget, ThreadPool } from '../../dist/packages/disk/index.js';
import { buildInSizes, SIZES } from '../../dist/packages/octree/index.js';
import { decodeSheets, TEXTURE_SIZES } from '../../dist/packages/texture/index.js';
import { COARSER_STEPS, openJpegEncoders } from '../../dist/packages/texture/jpeg-encoder.js';
import { loadKernel } from '../../dist/packages/texture/kernel.js';
import { ResolutionPlanner } from '../../dist/packages/texture/resolution.js';
import { octolod } from '../support/cli.js';
import { seeded } from '../support/random.js';
import { picture, placed, print, waves, writeScene } from '../support/textured-scenes.js';
import { BakedModel, meanOf, suiteBaker } from './baked.js';

const square = (origin, more) => ({ origin, across: [1, 0, 0], up: [0, 1, 0], ...more });
/** These make a small scene take every path: split bins, several waves, and levels that are packed in two places. */
const TINY_SIZES = {
  binWork: 2e4,
  leastBatchWork: 6e4,
  mostBatchWork: 6e4,
  binTriangles: 100,
  waveBytes: 1,
  packedPatches: 200,
};

describe('a build with sheets', () => {
  const { path, bake } = suiteBaker();
  const panels = placed(
    [
      square([0, 0, 0], { picture: waves(300, 300, [170, 90, 90]) }),
      square([1, 0, 0], { picture: waves(300, 300, [90, 170, 90]), cuts: [30, 30] }),
      square([40, 0, 9], { picture: waves(300, 300, [90, 90, 170]), cuts: [3, 3] }),
    ],
    { turn: 0.3, tilt: 0.2 },
  );
  const options = { texelSize: 1 / 300, textureSizes: { ...TEXTURE_SIZES, ...TINY_SIZES } };
  let baked;

  before(async () => {
    baked = await bake(panels, options);
  });

  it('shows the same picture however the work is cut up', async () => {
    const count = (name) => baked.tasks.filter((task) => task === name).length;
    assert.ok(count('texture.split') > 1 && count('texture.batch') > 4 && count('mesh.image') === 4, `${baked.tasks}`);
    for (const panel of panels) {
      const { psnr, level } = await baked.compare(panel);
      assert.ok(psnr > 38 && level === baked.texture.finestLevel, `${psnr} dB at level ${level}`);
      assert.ok((await baked.compare(panel, { level: level - 2 })).psnr > 26);
    }
  });

  it('gives the same bytes on one thread with more memory, and when it is stopped after each kind of task', async () => {
    const output = path('resumed.olod');
    const pool = new ThreadPool(planBudget({ threads: 1, memory: 400 }));
    const attempt = (failing) => {
      const stop = new AbortController();
      let seen = 0;
      const run = (kind, input) => {
        if (kind.name === failing?.[0] && ++seen === failing[1]) stop.abort();
        return pool.run(kind, input);
      };
      const runner = { concurrency: 1, run, close: async () => {} };
      return buildInSizes([baked.input], output, { ...options, runner, signal: stop.signal }, SIZES);
    };
    try {
      const stops = [
        ['texture.split', 1],
        ['texture.batch', 4],
        ['texture.merge', 1],
        ['build.tile', 1],
      ];
      for (const failing of stops) await assert.rejects(attempt(failing), { code: 'aborted' });
      assert.ok((await attempt()).resumedTasks > 10);
    } finally {
      await pool.close();
    }
    assert.ok(readFileSync(output).equals(baked.bytes));
  });

  it('is described by info, and checked by verify', async () => {
    const { texture } = await modelInfo(baked.path);
    assert.deepEqual(texture, baked.result.texture);
    assert.ok(Math.abs(300 * texture.texelSize - 1) < 1e-9);
    assert.equal((await verify(baked.path)).sheets, texture.sheets);
    const { offset, length } = baked.model.header.sheets;
    for (const at of [offset, offset + (length >> 1), offset + length - 1]) {
      const damaged = Buffer.from(baked.bytes);
      damaged[at] ^= 16;
      writeFileSync(path('damaged.olod'), damaged);
      await assert.rejects(verify(path('damaged.olod')), {
        code: 'corrupt',
        message: /of the texture fails its checksum/,
      });
    }
  });

  it('takes its flags on the command line, and warns of a texel size that loses detail', async () => {
    const text = square([0, 0, 0], { picture: print(1100, 1080) });
    const input = await writeScene(path('print.obj'), [text]);
    const { status, stdout, stderr } = octolod(
      'build',
      input,
      '-o',
      path('coarse.olod'),
      '--texel-size',
      0.025,
      '--texture-quality',
      90,
    );
    assert.equal(status, 0, stderr);
    assert.match(stdout, /2 triangles.* are texture/);
    assert.match(
      stderr,
      /print-0.png: detail is lost, since texels of 0.000\d+ units are stored at 0.025, as --texel-size asks/,
    );
    assert.match(octolod('info', path('coarse.olod')).stdout, /texture +[\d,]+ texels in \d+ sheets.* 0.025 units/);
    // Each texel is a mean of many letters, and not one sample of ink or paper.
    const coarse = await BakedModel.open(path('coarse.olod'));
    const mean = meanOf(text.picture);
    assert.ok((await coarse.compare(text, { truth: () => mean })).psnr > 26);
  });

  it('trades bytes for error by its quality, and refuses options that make no sense', async () => {
    const [low, high] = [
      await bake([panels[0]], { ...options, textureQuality: 30 }),
      await bake([panels[0]], { ...options, textureQuality: 95 }),
    ];
    assert.ok(low.result.texture.bytes < 0.6 * high.result.texture.bytes);
    assert.ok((await low.compare(panels[0])).psnr < (await high.compare(panels[0])).psnr - 5);
    const refused = [
      { textureQuality: 0 },
      { textureQuality: 101 },
      { texelSize: -1 },
      { texelSize: 1, texelsPerEdge: 2 },
    ];
    for (const wrong of refused) await assert.rejects(bake(baked.input, wrong), { code: 'usage' });
    await assert.rejects(bake(baked.input, { texelSize: 1e-9 }), { code: 'limit', message: /larger --texel-size/ });
  });

  it('still bakes into vertices when asked to subdivide, or not to', async () => {
    const [divided, whole] = [
      await bake(baked.input, { texelsPerEdge: 20 }),
      await bake(baked.input, { subdivisionLimit: 0 }),
    ];
    assert.deepEqual([divided.texture, whole.texture], [undefined, undefined]);
    assert.ok(divided.result.triangles > baked.result.triangles);
    assert.equal(whole.result.triangles, baked.result.triangles);
  });

  it("gives the faces of a damaged image their material's colour, with a warning", async () => {
    const random = seeded(5);
    const noise = picture(64, 64, () => [255 * random(), 0, 0]);
    const scene = [square([0, 0, 0], { picture: noise, colour: [0, 0, 255] }), { ...panels[0], origin: [3, 0, 0] }];
    const input = await writeScene(path('broken.obj'), scene);
    truncateSync(join(dirname(input), 'broken-0.png'), 2000);
    const partly = await bake(input, { texelSize: 1 / 300 });
    assert.match(partly.warnings.join(), /broken-0.png: this texture cannot be read/);
    assert.equal((await partly.look(scene[0], 0.5, 0.5)).colour, undefined);
    assert.ok((await partly.compare(scene[1])).psnr > 38);

    truncateSync(join(dirname(input), 'broken-1.png'), 3);
    truncateSync(join(dirname(input), 'broken-0.png'), 3);
    const none = await bake(input);
    assert.deepEqual([none.texture, none.warnings.length, none.model.header.colouring], [undefined, 2, 'vertex']);
    assert.deepEqual(await decodeSheets(none.model).next(), { done: true, value: undefined });
  });
});

describe('the resolution of a texture', () => {
  const image = (name, side) => ({ images: [{ path: name, name, width: side, height: side }] });
  /** Each use is a paint, a side on the model and the side of its texels. */
  function plan(paints, uses, options) {
    const holdings = uses.map(([paint, side, texel]) => [
      paint,
      Math.floor(16 * Math.log2(texel)),
      side ** 2,
      (side / texel) ** 2,
    ]);
    const area = holdings.reduce((sum, holding) => sum + holding[2], 0);
    const box = { min: [0, 0, 0], max: [options?.extent ?? uses[0][1], 1, 1] };
    const warnings = [];
    const planner = new ResolutionPlanner({ area, paintedArea: area, holdings }, paints, { box, ...options });
    return { ...planner.plan((message) => warnings.push(message)), warnings };
  }
  const finestOf = ({ cube, depthLimits }, paint) => cube.size / 28 / 2 ** depthLimits[paint];
  const [paints, uses] = [
    [image('tiles.png', 1024), image('statue.jpg', 8192)],
    [
      [0, 1000, 1 / 1024],
      [1, 2, 2 / 8192],
    ],
  ];

  it('bounds a huge tiled floor, with a warning, and keeps the detail of a statue on it', () => {
    const found = plan(paints, uses);
    assert.ok(found.texels < 2 ** 26 + 4 * 1024 ** 2 + 1.1 * 8192 ** 2, `${found.texels}`);
    assert.ok(finestOf(found, 0) > 0.1 && finestOf(found, 1) <= 2 / 8192);
    assert.deepEqual([found.shrinks.get('tiles.png') > 64, found.shrinks.get('statue.jpg')], [true, 1]);
    assert.equal(found.warnings.length, 1);
    assert.match(found.warnings[0], /^tiles.png: repeats are stored one by one.*--texel-size 0.000977/);
  });

  it('keeps every repeat when it is given a texel size', () => {
    const found = plan(paints, [[0, 20, 1 / 1024]], { texelSize: 1 / 1024 });
    assert.deepEqual([Math.round(found.texels), found.warnings], [(20 * 1024) ** 2, []]);
  });

  it('warns when the model is too large for the finest level', () => {
    const { warnings } = plan(paints, [uses[1]], { extent: 1e6 });
    assert.match(warnings.join(), /^statue.jpg: detail is lost.*build distant parts as separate files$/);
  });
});

describe('the JPEG encoder', () => {
  it('writes what libjpeg reads back, for flat, noisy and extreme patches at any quality', async () => {
    const random = seeded(6);
    const patterns = [
      () => 0,
      () => 255,
      () => 255 * random(),
      () => 255 * (random() < 0.5),
      (at) => 255 * (Math.floor(at / 3) % 2),
    ];
    for (const [quality, count, worst] of [
      [100, 1024, 6],
      [100, 1, 1],
      [75, 45, 60],
      [1, 45, 256],
    ]) {
      const arena = new Arena(2 ** 23, { forKernels: true });
      const encode = openJpegEncoders(loadKernel(arena), quality, arena)(COARSER_STEPS);
      const texels = arena.uint8(192 * count + 4);
      texels.forEach((_, at) => (texels[at] = patterns[Math.floor(at / 192) % patterns.length](at)));
      const slots = Array.from({ length: count }, (_, at) => count - 1 - at);
      const jpeg = encode(texels, slots, { width: 256, height: 8 * Math.ceil(count / 32) });
      const rgb = await sharp(jpeg, { failOn: 'warning' }).raw().toBuffer();
      slots.forEach((slot, block) => {
        for (let at = 0; at < 192; at++) {
          const found = rgb[768 * (8 * (block >> 5) + Math.floor(at / 24)) + 24 * (block % 32) + (at % 24)];
          if (!(Math.abs(found - texels[192 * slot + at]) <= worst)) assert.fail(`quality ${quality}, block ${block}`);
        }
      });
    }
  });
});
