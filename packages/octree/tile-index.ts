import { MAX_DEPTH } from '../geometry/index.js';
import type { Cell } from './tile-plan.js';

/** For cells outside all the tiles. */
const NO_TILE = 0xffff;

/**
 * An octree whose every leaf lies within one tile. Each node is eight entries: a child's index, or the complement of a
 * tile.
 */
export function tileIndex(starts: readonly Cell[], end: Cell | null): number[] {
  const cuts = end ? [...starts, end] : starts;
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
        : ~(passed === 0 || passed > starts.length ? NO_TILE : passed - 1);
    }
    return node;
  };
  addNode(0, 0, 0, MAX_DEPTH - 1);
  return entries;
}
