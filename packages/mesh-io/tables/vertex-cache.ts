import { BlockCache, MEGABYTE, type Arena } from '../../disk/index.js';
import type { Kernel } from '../kernel-exports.js';
import { kernelIn } from '../kernel.js';
import { BLOCK_ROWS, BLOCK_SHIFT, SHORTCUTS } from './cache-shape.js';
import type { VertexTable } from './layout.js';
import type { OpenFiles } from './open-files.js';
import { rowShapeOf, VertexRows, type Corners } from './vertex-rows.js';

/** What a lookup takes for its rows. */
export const LOOKUP_BYTES = 12 * MEGABYTE;

export interface VertexLookup {
  /** Fetches the first `count` of `numbers`, which it may overwrite. All the arrays are in the arena. */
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
  /**
   * Saves hashing at every corner, which slows reading by a fifth. At `2 * (block % SHORTCUTS)` it has the block last
   * used there, or -1, and then that block's first row.
   */
  private readonly shortcuts: Int32Array;
  private readonly blockInSlot: Int32Array;
  private readonly kernel?: Kernel;

  constructor(table: VertexTable, arena: Arena, files: OpenFiles) {
    const slots = slotsFor(table);
    this.rows = new VertexRows(table, slots * BLOCK_ROWS, arena, files);
    this.kernel = arena.memory && !this.rows.shape.double ? kernelIn(arena.memory) : undefined;
    this.shortcuts = arena.int32(2 * SHORTCUTS).fill(-1);
    this.blockInSlot = arena.int32(slots).fill(-1);
    this.cache = new BlockCache(slots, arena, (block, slot) => {
      this.shortcuts[shortcutOf(this.blockInSlot[slot])] = -1;
      this.blockInSlot[slot] = block;
      this.rows.load(block * BLOCK_ROWS, Math.min(BLOCK_ROWS, table.count - block * BLOCK_ROWS), slot * BLOCK_ROWS);
    });
  }

  lookUp(numbers: Uint32Array, count: number, corners: Corners): void {
    const { shortcuts } = this;
    for (let from = 0; from < count;) {
      // Gathered now, because the next load may evict these rows.
      const missing = this.gatherCached(numbers, from, count, corners);
      if (missing === count) return;
      const block = blockOf(numbers[missing]);
      shortcuts[shortcutOf(block) + 1] = this.cache.slotOf(block) * BLOCK_ROWS;
      shortcuts[shortcutOf(block)] = block;
      from = missing;
    }
  }

  /** Returns the index of the first number that has no shortcut. */
  private gatherCached(numbers: Uint32Array, from: number, to: number, corners: Corners): number {
    const { kernel, shortcuts, rows } = this;
    if (!kernel) {
      const missing = toCacheRows(shortcuts, numbers, from, to);
      rows.gather(numbers, from, missing, corners);
      return missing;
    }
    const missing = kernel.gatherFloats(
      numbers.byteOffset,
      from,
      to,
      shortcuts.byteOffset,
      rows.words.byteOffset,
      4 * rows.shape.words,
      corners.positions.byteOffset,
    );
    if (corners.layout.words > 0) rows.gatherAttributes(numbers, from, missing, corners);
    return missing;
  }
}

const shortcutOf = (block: number): number => (block & (SHORTCUTS - 1)) << 1;

/** Turns vertex numbers into rows of the cache, and returns the index of the first that has no shortcut. */
function toCacheRows(shortcuts: Int32Array, numbers: Uint32Array, from: number, to: number): number {
  for (let i = from; i < to; i++) {
    const number = numbers[i],
      block = number >>> BLOCK_SHIFT,
      at = (block & (SHORTCUTS - 1)) << 1;
    if (shortcuts[at] !== block) return i;
    numbers[i] = shortcuts[at + 1] | (number & (BLOCK_ROWS - 1));
  }
  return to;
}
