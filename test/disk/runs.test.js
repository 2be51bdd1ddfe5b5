import assert from 'node:assert/strict';
import { Arena, readBins, RunSet, RunWriter } from '../../dist/packages/disk/index.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';

describe('runs', () => {
  const path = suiteFolder();

  for (const longest of [1, 4, 40, 30_000]) {
    it(`give each bin's records back in their order, when up to ${longest} come in a row`, () => {
      const random = seeded(longest),
        shape = { words: 3, bins: 5 },
        expected = Array.from({ length: shape.bins }, () => []);
      const arena = new Arena(2 ** 22);
      new Uint32Array(arena.buffer).fill(2 ** 32 - 1);
      const writer = new RunWriter(path(`run${longest}`), { ...shape, capacity: 50_000 }, arena);
      for (let record = 0; record < 120_000;) {
        const bin = random.below(shape.bins);
        for (let left = random() < 0.3 ? 1 : 1 + random.below(longest); left > 0; left--, record++) {
          writer.records.set([record, bin, ~record], writer.reserve(bin));
          expected[bin].push(record, bin, ~record >>> 0);
        }
      }
      const runs = new RunSet(writer.finish(), shape),
        buffer = new Uint32Array(3000);
      expected.forEach((words, bin) => {
        const read = [];
        readBins(runs.select(bin), buffer, (count) => void read.push(...buffer.subarray(0, 3 * count)));
        assert.deepEqual(read, words);
      });
    });
  }
});
