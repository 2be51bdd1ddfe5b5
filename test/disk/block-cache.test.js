import assert from 'node:assert/strict';
import { Arena, BlockCache } from '../../dist/packages/disk/index.js';
import { seeded } from '../support/random.js';

describe('the block cache', () => {
  it('holds exactly the latest blocks loaded', () => {
    const random = seeded(1);
    for (const slots of [1, 2, 7, 64]) {
      const [held, loads] = [[], []];
      const cache = new BlockCache(slots, new Arena(4096), (block, slot) => loads.push((held[slot] = block)));
      for (let step = 0; step < 3000; step++) {
        const block = Math.floor(random() * 3 * slots) * 10_000_019;
        assert.equal(cache.find(block) >= 0, loads.slice(-slots).includes(block));
        assert.equal(held[cache.slotOf(block)], block);
      }
    }
  });

  it('does not keep a block whose loading failed', () => {
    const cache = new BlockCache(1, new Arena(4096), (block) => assert.notEqual(block, 2));
    cache.slotOf(1);
    assert.throws(() => cache.slotOf(2));
    assert.deepEqual([cache.find(1), cache.find(2), cache.slotOf(3)], [-1, -1, 0]);
  });
});
