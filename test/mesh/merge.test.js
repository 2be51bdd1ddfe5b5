import assert from 'node:assert/strict';
import { colourAttribute, RowLayout, RowMerger } from '../../dist/packages/attributes/index.js';
import { seeded, shuffled } from '../support/random.js';

const field = (type, merge) => ({ name: 'value', type, per: 'vertex', merge });

/** Merges pairs of a value and an area in all three ways: at once, as one sum, and as two sums that are then added. */
function merged(attribute, pairs) {
  const [layout, merger] = [new RowLayout([attribute]), new RowMerger([attribute])];
  const { words, size } = merger;
  const [rows, results] = [new Uint32Array(words * pairs.length), new Uint32Array(3 * words)];
  const sums = new Float64Array(3 * size);
  pairs.forEach(([value, area], row) => {
    layout.write(rows, words * row, 0, value);
    for (const sum of [0, size * (1 + (row % 2))]) merger.add(sums, sum, rows, words * row, area);
  });
  const picks = Int32Array.from(pairs.keys());
  merger.merge({ rows, picks, from: 0, to: pairs.length, areaOf: (row) => pairs[row][1] }, results, 0);
  merger.addSum(sums, size, sums, 2 * size);
  for (const way of [1, 2]) merger.finish(sums, size * (way - 1), results, words * way);
  return [0, 1, 2].map((way) => layout.read(results, words * way, 0));
}

const assertMerges = (attribute, values, areas, expected) =>
  assert.deepEqual(
    merged(
      attribute,
      values.map((value, i) => [value, areas[i]]),
    ),
    [expected, expected, expected],
  );

describe('merging attributes', () => {
  it('takes the mean by area, in which NaN has no weight', () => {
    assertMerges(colourAttribute(), [0xff0000, 0x0000c8], [1, 3], 0x400096);
    assertMerges(field('float64', 'mean'), [1, NaN, 5], [3, 100, 1], 2);
    assertMerges(field('float32', 'mean'), [NaN, NaN], [1, 1], NaN);
    assertMerges(field('float32', 'mean'), [2, 4], [0, 0], 3);
    assertMerges(field('float32', 'mean'), [2, Infinity], [1, 1], Infinity);
  });

  it('takes the label with the most area, and the lesser of two that tie', () => {
    assertMerges(field('int8', 'majority'), [7, -3, -3, 9], [3, 2, 2, 1], -3);
    assertMerges(field('uint8', 'majority'), [9, 9, 4], [0.1, 0.2, 0.3], 4);
    assertMerges(field('float32', 'majority'), [NaN, 6], [9, 1], 6);
    assertMerges(field('int64', 'majority'), [2 ** 40, -(2 ** 40) - 1], [1, 1], -(2 ** 40) - 1);
  });

  it('leaves equal values exactly as they are', () => {
    const areas = [0.1, 0.7, 1e-9, 3];
    for (const [type, value] of Object.entries({ float64: 0.1 + 1e9, uint32: 2 ** 32 - 1, int32: -(2 ** 31) }))
      for (const merge of ['mean', 'majority']) assertMerges(field(type, merge), Array(4).fill(value), areas, value);
  });

  it('gives the same bits in any order, and counts any number of labels, when the rows are all at hand', () => {
    const random = seeded(1);
    for (let trial = 0; trial < 50; trial++) {
      const pairs = Array.from({ length: 30 }, () => [random.below(12) - 6, random()]);
      const areaOf = (label) => pairs.reduce((sum, [value, area]) => sum + (value === label ? area : 0), 0);
      const [label] = merged(field('int16', 'majority'), pairs);
      assert.ok(pairs.every(([other]) => areaOf(other) <= areaOf(label)));
      const mean = field('float64', 'mean');
      assert.equal(merged(mean, shuffled(pairs, random))[0], merged(mean, pairs)[0]);
    }
  });
});
