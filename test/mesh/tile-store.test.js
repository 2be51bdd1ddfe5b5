import assert from 'node:assert/strict';
import { Arena, withJob } from '../../dist/packages/disk/index.js';
import {
  boundsOf,
  inBounds,
  planRegions,
  PointSet,
  readTile,
  recordLayout,
  TileStore,
  TileWriter,
  TOO_FULL,
} from '../../dist/packages/mesh/index.js';
import { seeded } from '../support/random.js';

describe('the tiled store', function () {
  this.timeout(30_000);

  for (const pointType of ['int32', 'float64']) {
    it(`gives each tile the triangles at its ${pointType} points once and in order, also after splits`, async () => {
      const random = seeded(3);
      const triangles = Array.from({ length: 3000 }, () => {
        const centre = [0, 1, 2].map(() => Math.floor(1000 * random() ** 3) - 100);
        return Array.from({ length: 9 }, (_, at) => centre[at % 3] + random.below(9));
      });
      const format = recordLayout({ pointType, points: 3, tagWords: 1 });
      const [planner, arena] = [{ kind: 'kd' }, new Arena(2 ** 23)];
      await withJob({ inputs: [] }, { threads: 1 }, async (job) => {
        const regions = planRegions(planner, Float64Array.from(triangles.slice(0, 5).flat()), 3);
        const store = new TileStore(job, { name: 'test', planner, formats: { triangles: format } }, regions);
        for (const half of [0, 1]) {
          const writer = new TileWriter(
            { tiling: store.tiling, format, prefix: job.scratch.path(`half.${half}`) },
            arena,
          );
          for (let number = 1500 * half; number < 1500 * (half + 1); number++) {
            const at = writer.reserve();
            writer.coordinates.set(triangles[number], pointType === 'float64' ? at / 2 : at);
            writer.batch[at + format.tagAt] = number;
          }
          store.add('triangles', writer.finish());
          arena.release(0);
          await store.map({ target: 200, run: async ([tile]) => (tile.count('triangles') > 300 ? TOO_FULL : 0) });
        }
        assert.ok(store.tiles.length > 10);
        for (const tile of store.tiles) {
          const [bounds, found] = [boundsOf(tile.region), []];
          readTile(tile.ranges('triangles'), arena, (records, count) => {
            for (let record = 0; record < count; record++) found.push(records[record * format.words + format.tagAt]);
          });
          const touches = (number) => [0, 3, 6].some((at) => inBounds(bounds, 0, triangles[number], at));
          assert.deepEqual(found, [...triangles.keys()].filter(touches));
        }
      });
    });
  }
});

describe('a set of points', () => {
  it('numbers them in order of arrival as it grows, and refuses new ones when it is full', () => {
    const random = seeded(5);
    for (const [make, Type] of [
      [PointSet.ofIntegers, Int32Array],
      [PointSet.ofDoubles, Float64Array],
    ]) {
      const [set, numbers] = [make({ capacity: 512, expected: 1 }, new Arena(2 ** 16)), new Map()];
      for (let step = 0; step < 3000; step++) {
        const point = Type.from([0, 1, 2], () => (random.below(9) - 4) * 2 ** 27);
        assert.equal(set.find(point, 0), numbers.get(point.join()) ?? -1);
        if (!numbers.has(point.join()) && numbers.size < 512) numbers.set(point.join(), numbers.size);
        assert.equal(set.add(point, 0), numbers.get(point.join()) ?? -1);
      }
      assert.equal(set.count, 512);
    }
  });
});
