import { readJsonFile, readWholeFile, type Arena } from '../disk/index.js';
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

/** A link and its tile are sorted as one number: this times the tile, plus the link. */
const LINKS = 2 ** 24;

/** Finds the numbers of leaves on tiles' boundaries from their octcodes. It holds one tile's boundary at a time. */
export class LeafDirectory {
  private table?: { tiles: TileEntry[]; starts: Uint32Array };

  constructor(
    private readonly folder: string,
    private readonly tablePath: string,
  ) {}

  /** `codes` has two words per leaf. The result is taken from the arena. */
  numbersOf(codes: Uint32Array, arena: Arena): Float64Array {
    const count = codes.length / 2;
    const numbers = arena.float64(count);
    if (count === 0) return numbers;
    const { tiles, starts } = (this.table ??= readTable(this.tablePath));
    const mark = arena.mark(),
      byTile = arena.float64(count);
    sortByTile(starts, codes, byTile);
    for (let at = 0; at < count;) {
      const { name, leafBase } = tiles[Math.floor(byTile[at] / LINKS)],
        path = unitFiles(this.folder, name).boundary;
      const tileMark = arena.mark();
      const { buffer, byteOffset, length } = readWholeFile(path, arena);
      const boundary = new Uint32Array(buffer, byteOffset, length / 4);
      const found = numberInTile({ boundary, leafBase }, byTile.subarray(at), codes, numbers);
      if (found === 0)
        throw new OctolodError(
          'corrupt',
          `the scratch file ${path} lacks a vertex that another tile uses: run the build again`,
        );
      at += found;
      arena.release(tileMark);
    }
    arena.release(mark);
    return numbers;
  }
}

function sortByTile(starts: Uint32Array, codes: Uint32Array, byTile: Float64Array): void {
  for (let link = 0; link < byTile.length; link++) byTile[link] = LINKS * lastUpTo(starts, 2, codes, link) + link;
  byTile.sort();
}

/** Numbers the first links of `byTile`, as far as they are on this boundary, and returns how many those are. */
function numberInTile(
  { boundary, leafBase }: { boundary: Uint32Array; leafBase: number },
  byTile: Float64Array,
  codes: Uint32Array,
  numbers: Float64Array,
): number {
  for (let at = 0; at < byTile.length; at++) {
    const link = byTile[at] % LINKS,
      entry = 3 * lastUpTo(boundary, 3, codes, link);
    if (boundary[entry] !== codes[2 * link] || boundary[entry + 1] !== codes[2 * link + 1]) return at;
    numbers[link] = leafBase + boundary[entry + 2];
  }
  return byTile.length;
}

function readTable(path: string): { tiles: TileEntry[]; starts: Uint32Array } {
  const tiles = readJsonFile<TileEntry[]>(path);
  return {
    tiles,
    starts: Uint32Array.from(tiles.flatMap(({ start }) => [octcodeHigh(...start), octcodeLow(...start)])),
  };
}

/** Among sorted records of so many words, each starting with an octcode: the last that is not above a link's, or 0. */
function lastUpTo(records: Uint32Array, words: number, codes: Uint32Array, link: number): number {
  const high = codes[2 * link],
    low = codes[2 * link + 1];
  let first = 0;
  for (let end = records.length / words; end - first > 1;) {
    const middle = (first + end) >> 1,
      other = records[words * middle];
    if (other < high || (other === high && records[words * middle + 1] <= low)) first = middle;
    else end = middle;
  }
  return first;
}
