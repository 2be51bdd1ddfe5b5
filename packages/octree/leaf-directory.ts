import { RadixSorter, readJsonFile, readWholeFile, type Arena } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { octcodeHigh, octcodeLow } from '../geometry/index.js';
import { unitFiles } from './draft.js';
import type { Cell } from '../mesh/index.js';

/** An entry of the table of tiles, which is in octcode order. */
export interface TileEntry {
  name: string;
  start: Cell;
  /** The number of its first leaf. */
  leafBase: number;
}

/** Finds the numbers of leaves on tiles' boundaries from their octcodes, by a sort and a merge. */
export class LeafDirectory {
  private tiles?: TileEntry[];

  constructor(
    private readonly folder: string,
    private readonly table: string,
  ) {}

  /** `codes` has two words per leaf. The result is taken from the arena. */
  numbersOf(codes: Uint32Array, arena: Arena): Float64Array {
    const count = codes.length / 2;
    const numbers = arena.float64(count);
    if (count === 0) return numbers;
    const mark = arena.mark();
    const order = new RadixSorter({ words: 2, keyWords: 2 }, count, arena).sort(codes, count);
    for (let i = 0; i < count;) {
      const { name, leafBase } = this.tileOf(codes[2 * order[i]], codes[2 * order[i] + 1]);
      const path = unitFiles(this.folder, name).boundary;
      const tileMark = arena.mark();
      const { buffer, byteOffset, length } = readWholeFile(path, arena);
      const boundary = new Uint32Array(buffer, byteOffset, length / 4);
      const before = i;
      for (let at = 0; at < boundary.length; at += 3) {
        while (i < count && codes[2 * order[i]] === boundary[at] && codes[2 * order[i] + 1] === boundary[at + 1])
          numbers[order[i++]] = leafBase + boundary[at + 2];
      }
      if (i === before)
        throw new OctolodError(
          'corrupt',
          `the scratch file ${path} lacks a vertex that another tile uses: run the build again`,
        );
      arena.release(tileMark);
    }
    arena.release(mark);
    return numbers;
  }

  private tileOf(high: number, low: number): TileEntry {
    const tiles = (this.tiles ??= readJsonFile<TileEntry[]>(this.table));
    let first = 0;
    for (let end = tiles.length; end - first > 1;) {
      const middle = (first + end) >> 1;
      const { start } = tiles[middle];
      if ((octcodeHigh(...start) - high || (octcodeLow(...start) >>> 0) - low) <= 0) first = middle;
      else end = middle;
    }
    return tiles[first];
  }
}
