import { BlockCache, MEGABYTE, type Arena } from '../../disk/index.js';
import type { VertexTable } from './layout.js';
import type { OpenFiles } from './open-files.js';
import { rowShapeOf, VertexRows, type Corners } from './vertex-rows.js';

/** What a lookup takes for its rows. */
export const LOOKUP_BYTES = 12 * MEGABYTE;
const BLOCK_SHIFT = 10;
const BLOCK_ROWS = 1 << BLOCK_SHIFT;

export interface VertexLookup {
  /** Fetches the first `count` of `numbers`, which it may overwrite. */
  lookUp(numbers: Uint32Array, count: number, corners: Corners): void;
}

const fittingBlocks = (table: VertexTable): number =>
  Math.floor(LOOKUP_BYTES / (4 * rowShapeOf(table).words * BLOCK_ROWS));

export const fitsCache = (table: VertexTable): boolean => table.count <= fittingBlocks(table) * BLOCK_ROWS;

export const slotsFor = (table: VertexTable): number =>
  Math.max(1, Math.min(fittingBlocks(table), Math.ceil(table.count / BLOCK_ROWS)));

export const blockOf = (vertex: number): number => vertex >>> BLOCK_SHIFT;

/** Looks vertices up in a cache of decoded blocks. Fast when neighbouring faces name neighbouring vertices. */
export class VertexCache implements VertexLookup {
  private readonly cache: BlockCache;
  private readonly rows: VertexRows;

  constructor(table: VertexTable, arena: Arena, files: OpenFiles) {
    const slots = slotsFor(table);
    this.rows = new VertexRows(table, slots * BLOCK_ROWS, arena, files);
    this.cache = new BlockCache(slots, arena, (block, slot) =>
      this.rows.load(block * BLOCK_ROWS, Math.min(BLOCK_ROWS, table.count - block * BLOCK_ROWS), slot * BLOCK_ROWS),
    );
  }

  lookUp(numbers: Uint32Array, count: number, corners: Corners): void {
    for (let from = 0; from < count;) {
      const missing = translate(this.cache, numbers, from, count);
      // Gathered now, because the next load may evict these rows.
      this.rows.gather(numbers, from, missing, corners);
      if (missing === count) return;
      this.cache.slotOf(blockOf(numbers[missing]));
      from = missing;
    }
  }
}

/** Turns vertex numbers into rows of the cache, and returns the index of the first that is not there. */
function translate(cache: BlockCache, numbers: Uint32Array, from: number, to: number): number {
  for (let i = from; i < to; i++) {
    const slot = cache.find(blockOf(numbers[i]));
    if (slot < 0) return i;
    numbers[i] = (slot << BLOCK_SHIFT) | (numbers[i] & (BLOCK_ROWS - 1));
  }
  return to;
}
