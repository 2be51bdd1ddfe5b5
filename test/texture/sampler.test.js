import assert from 'node:assert/strict';
import { Arena } from '../../dist/packages/disk/index.js';
import { patchColumn, patchFrom } from '../../dist/packages/sheets/index.js';
import { decodeSheets, Finding, TextureSampler } from '../../dist/packages/texture/index.js';
import { SheetStore } from '../../dist/packages/texture/sheet-store.js';
import { seeded } from '../support/random.js';
import { picture } from '../support/textured-scenes.js';
import { suiteBaker } from './baked.js';

const newArena = () => new Arena(2 ** 23, { forKernels: true });

describe('the sampler of sheets', () => {
  const { bake } = suiteBaker();
  const sheets = [];
  let baked;

  before(async () => {
    const random = seeded(3);
    const noise = picture(300, 300, () => [0, 1, 2].map(() => 255 * random()));
    baked = await bake([{ origin: [0, 0, 0], across: [1, 0, 0], up: [0, 1, 0], picture: noise }]);
    for await (const sheet of decodeSheets(baked.model)) sheets.push(sheet);
  });

  async function worstGap(cacheBytes) {
    const { origin, size } = baked.texture;
    const sampler = new TextureSampler(baked.model, baked.texture, { arena: newArena(), cacheBytes });
    const random = seeded(5);
    let worst = 0;
    for (const { level, sides, rgb, width } of sheets) {
      const patches = sides.flatMap((side) => side.patches.map((patch) => ({ ...side, patch })));
      for (const [slot, { x, y, z, patch }] of patches.entries()) {
        const [i, j] = [0, 1].map(() => 1 + Math.floor(6 * random()));
        const within = [(patchColumn(patch) & 3) + i / 7, (patchColumn(patch) >> 2) + j / 7, patchFrom(patch) + 0.5];
        const point = [x, y, z].map((brick, axis) => origin[axis] + ((4 * brick + within[axis]) * size) / 2 ** level);
        while (sampler.sample(point, [0, 0, 1], level) === Finding.NotLoaded) await sampler.load();
        const at = 3 * (8 * (slot % 32) + i + width * (8 * (slot >> 5) + j));
        worst = Math.max(worst, ...sampler.rgb.map((value, channel) => Math.abs(value - rgb[at + channel])));
      }
    }
    return worst;
  }

  it('finds the texels that libjpeg decodes, also through a cache that holds one sheet', async () => {
    const largest = Math.max(...sheets.map(({ jpeg }) => jpeg.length));
    assert.ok(sheets.length > 4);
    for (const cacheBytes of [2 ** 22, largest + 2 ** 15]) assert.ok((await worstGap(cacheBytes)) <= 4);
    await assert.rejects(worstGap(largest / 2), { code: 'limit' });
  });

  it('refuses a picture that is cut short, and survives any damage', () => {
    const store = new SheetStore({}, 2 ** 20, newArena());
    const [sheet, random] = [sheets[1], seeded(9)];
    const add = (jpeg) => {
      store.kernel.dropSheets();
      store.add({ ...sheet, jpeg });
    };
    for (const share of [0.01, 0.5, 0.9])
      assert.throws(() => add(sheet.jpeg.subarray(0, share * sheet.jpeg.length)), { code: 'corrupt' });
    for (let trial = 0; trial < 500; trial++) {
      try {
        add(sheet.jpeg.with(Math.floor(500 * random()), 256 * random()));
      } catch (error) {
        assert.equal(error.code, 'corrupt');
      }
    }
  });
});
