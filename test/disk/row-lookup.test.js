import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { Arena, RowLookup } from '../../dist/packages/disk/index.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';

describe('RowLookup', () => {
  const file = suiteFolder();
  const rows = 40_000,
    asked = 200_001;
  const random = seeded(3);
  const table = Uint32Array.from({ length: 2 * rows }, () => random.below(2 ** 32));
  const nearby = (_, i) => Math.min(rows - 1, Math.floor((i * rows) / asked) + random.below(900));
  const scattered = () => random.below(rows);

  for (const [name, bytes, keyOf, files] of [
    ['in memory', 2 ** 20, scattered, 0],
    ['through its cache', 2 ** 15, nearby, 1],
    ['by a join', 2 ** 15, scattered, 4],
  ]) {
    it(`answers in order ${name}`, () => {
      const keys = Uint32Array.from({ length: asked }, keyOf);
      const answers = new Uint32Array(2 * asked);
      let answered = 0;
      const lookup = new RowLookup(
        { rows, words: 2, prefix: file('lookup'), bytes },
        new Arena(2 ** 22),
        (found, count) => {
          answers.set(found.subarray(0, 2 * count), 2 * answered);
          answered += count;
        },
      );
      lookup.add(table.subarray(0, 2000));
      lookup.add(table.subarray(2000));
      for (let first = 0; first < asked; first += 70_000) lookup.ask(keys.subarray(first, first + 70_000));
      assert.equal(readdirSync(file()).length, files);
      lookup.finish();
      assert.equal(answered, asked);
      assert.ok(keys.every((key, i) => answers[2 * i] === table[2 * key] && answers[2 * i + 1] === table[2 * key + 1]));
      assert.deepEqual(readdirSync(file()), []);
    });
  }
});
