import assert from 'node:assert/strict';
import { createReadStream, createWriteStream, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import externalSorting from 'external-sorting';
import { Arena, ExternalSorter, RadixSorter } from '../../dist/packages/disk/index.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';

const KEYS = {
  uniform: (random) => [random.below(2 ** 32), random.below(2 ** 32)],
  'crowded into a narrow range': (random) => [
    7_000_000 + random.below(3),
    random() < 0.9 ? random.below(900) : random.below(2 ** 32),
  ],
  'all equal': () => [5, 2 ** 32 - 1],
};

const asText = (record) => Array.from(record, (word) => word.toString(16).padStart(8, '0')).join(' ');

describe('external sort', () => {
  const path = suiteFolder();

  function sortOnDisk(records) {
    const sorter = new ExternalSorter({ words: 3, keyWords: 2, prefix: path('run'), bytes: 0.55e6 }, new Arena(2e6));
    for (const record of records) {
      const at = sorter.reserve(record[0]);
      sorter.records.set(record, at);
    }
    const lines = [];
    const passes = sorter.drain((sorted, count) => {
      for (let i = 0; i < count; i++) lines.push(asText(sorted.subarray(3 * i, 3 * i + 3)));
    });
    return { lines, passes };
  }

  for (const [name, keyOf] of Object.entries(KEYS)) {
    it(`agrees with external-sorting, and is stable, on keys that are ${name}`, async () => {
      const random = seeded(name.length);
      const records = Array.from({ length: 4000 }, (_, index) => [...keyOf(random), index]);
      writeFileSync(path('in.txt'), records.map((record) => `${asText(record)}\n`).join(''));
      await externalSorting
        .default({
          input: createReadStream(path('in.txt')),
          output: createWriteStream(path('out.txt')),
          tempDir: path(),
          maxHeap: 500,
        })
        .asc();

      const { lines, passes } = sortOnDisk(records);
      assert.deepEqual(lines, readFileSync(path('out.txt'), 'utf8').trim().split('\n'));
      if (name.startsWith('crowded')) assert.ok(passes >= 3, `${passes} passes`);
      assert.deepEqual(
        readdirSync(path()).filter((file) => file.startsWith('run')),
        [],
      );
    });
  }

  it('sorts nothing', () => assert.deepEqual(sortOnDisk([]).lines, []));

  it('sorts in memory like a comparison sort, at any size and key width', () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = seeded(seed);
      const [count, limit] = [random.below(2 ** (1 + (seed % 13))), 2 ** (1 + random.below(32))];
      const records = Uint32Array.from({ length: 3 * count }, () => random.below(limit));
      const order = new RadixSorter({ words: 3, keyWords: 2 }, count, new Arena(1e6)).sort(records, count);
      const expected = [...Array(count).keys()].sort(
        (a, b) => records[3 * a] - records[3 * b] || records[3 * a + 1] - records[3 * b + 1],
      );
      assert.deepEqual([...order], expected);
    }
  });
});
