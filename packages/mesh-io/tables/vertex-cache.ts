import { MEGABYTE, type Arena } from '../../disk/index.js';
import type { VertexTable } from './layout.js';
import type { OpenFiles } from './open-files.js';
import { rowShapeOf, VertexRows, type Corners } from './vertex-rows.js';

/** What a lookup takes for its rows. */
export const LOOKUP_BYTES = 12 * MEGABYTE;
const PAGE_SHIFT = 10;
const PAGE_ROWS = 1 << PAGE_SHIFT;
/** Far more than there are slots, so that two pages in use seldom share an entry. */
const ENTRIES = 2 ** 15;

export interface VertexLookup {
  /** Fetches the first `count` of `numbers`, which it may overwrite. */
  lookUp(numbers: Uint32Array, count: number, corners: Corners): void;
}

const fittingPages = (table: VertexTable): number =>
  Math.floor(LOOKUP_BYTES / (4 * rowShapeOf(table).words * PAGE_ROWS));

export const fitsCache = (table: VertexTable): boolean => table.count <= fittingPages(table) * PAGE_ROWS;

/** Which pages of a table are in which slots of a cache. The oldest page makes way for a new one. */
export class PageDirectory {
  readonly slots: number;
  /** Per entry: its page or -1, and that page's first row in the cache. */
  private readonly entries: Int32Array;
  private readonly entryOfSlot: Int32Array;
  private oldest = 0;

  constructor(table: VertexTable, arena: Arena) {
    this.slots = Math.min(fittingPages(table), Math.ceil(table.count / PAGE_ROWS));
    this.entries = arena.int32(2 * ENTRIES).fill(-1, 0, 2 * Math.ceil(table.count / PAGE_ROWS));
    this.entryOfSlot = arena.int32(this.slots).fill(-1);
  }

  /** Turns vertex numbers into rows of the cache, and returns the index of the first that is not there. */
  translate(numbers: Uint32Array, from: number, to: number): number {
    const { entries } = this;
    for (let i = from; i < to; i++) {
      const number = numbers[i],
        page = number >>> PAGE_SHIFT,
        entry = (page & (ENTRIES - 1)) << 1;
      if (entries[entry] !== page) return i;
      numbers[i] = entries[entry + 1] | (number & (PAGE_ROWS - 1));
    }
    return to;
  }

  /** Finds a slot for the page of a vertex, and returns its first row. */
  admit(number: number): number {
    const { entries, entryOfSlot, oldest } = this;
    const page = number >>> PAGE_SHIFT,
      entry = (page & (ENTRIES - 1)) << 1;
    if (entries[entry] === -1) {
      if (entryOfSlot[oldest] !== -1) entries[entryOfSlot[oldest]] = -1;
      entryOfSlot[oldest] = entry;
      entries[entry + 1] = oldest * PAGE_ROWS;
      this.oldest = (oldest + 1) % this.slots;
    }
    entries[entry] = page;
    return entries[entry + 1];
  }
}

/** Looks vertices up in a cache of pages. Fast when neighbouring faces name neighbouring vertices. */
export class VertexCache implements VertexLookup {
  private readonly directory: PageDirectory;
  private readonly rows: VertexRows;

  constructor(
    private readonly table: VertexTable,
    arena: Arena,
    files: OpenFiles,
  ) {
    this.directory = new PageDirectory(table, arena);
    this.rows = new VertexRows(table, this.directory.slots * PAGE_ROWS, arena, files);
  }

  lookUp(numbers: Uint32Array, count: number, corners: Corners): void {
    const { directory, rows, table } = this;
    for (let from = 0; from < count;) {
      const missing = directory.translate(numbers, from, count);
      rows.gather(numbers, from, missing, corners);
      if (missing === count) return;
      const first = numbers[missing] - (numbers[missing] % PAGE_ROWS);
      rows.load(first, Math.min(PAGE_ROWS, table.count - first), directory.admit(first));
      from = missing;
    }
  }
}
