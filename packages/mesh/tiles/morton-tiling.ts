import type { Arena } from '../../disk/index.js';
import { MAX_DEPTH } from '../../geometry/index.js';
import { kernelIn } from '../kernel.js';
import { cellAt, planRanges, rangeHolds, WHOLE_GRID, type CellRange, type MortonOptions } from './morton-plan.js';
import type { RecordFormat } from './records.js';
import type { Planner, Router, Tiling } from './tiling.js';

/** As in `../assembly/route.ts`. */
const NO_TILE = 0xffff;

export const MORTON_PLANNER: Planner<CellRange, MortonOptions> = {
  whole: WHOLE_GRID,
  plan: planRanges,
  holds: (range) => (points, at) => rangeHolds(range, cellAt(points, at)),
  tiling: (ranges) => new MortonTiling(ranges),
};

/** Routes triangles whose corners are cells, in WebAssembly. */
class MortonTiling implements Tiling {
  readonly tiles: number;
  private readonly index: Int32Array;

  constructor(ranges: readonly CellRange[]) {
    this.tiles = ranges.length;
    this.index = Int32Array.from(indexOf(ranges));
  }

  router({ words }: RecordFormat, arena: Arena): Router {
    const kernel = kernelIn(arena);
    const index = arena.int32(this.index.length);
    index.set(this.index);
    return (batch, count, copies, tiles) =>
      kernel.route(batch.byteOffset, count, 4 * words, index.byteOffset, copies.byteOffset, tiles.byteOffset);
  }
}

/** An octree whose every leaf lies in one tile. A node is eight entries, each the offset of a child node or `~tile`. */
function indexOf(ranges: readonly CellRange[]): number[] {
  const { end } = ranges[ranges.length - 1];
  const cuts = [...ranges.map(({ start }) => start), ...(end ? [end] : [])];
  const entries: number[] = [];
  let passed = 0;
  const nextCutIsIn = (x: number, y: number, z: number, bits: number): boolean =>
    passed < cuts.length && ((cuts[passed][0] ^ x) | (cuts[passed][1] ^ y) | (cuts[passed][2] ^ z)) >> bits === 0;

  const addNode = (originX: number, originY: number, originZ: number, bit: number): number => {
    const node = entries.push(0, 0, 0, 0, 0, 0, 0, 0) - 8;
    for (let octant = 0; octant < 8; octant++) {
      const x = originX | ((octant & 1) << bit),
        y = originY | (((octant >> 1) & 1) << bit),
        z = originZ | ((octant >> 2) << bit);
      if (nextCutIsIn(x, y, z, 0)) passed++;
      entries[node + octant] = nextCutIsIn(x, y, z, bit)
        ? addNode(x, y, z, bit - 1)
        : ~(passed === 0 || passed > ranges.length ? NO_TILE : passed - 1);
    }
    return node;
  };
  addNode(0, 0, 0, MAX_DEPTH - 1);
  return entries;
}
