// The Morton planner: a tile is a range of octcodes, and so a run of whole subtrees of the octree. Ranges are cut where
// the sample says that enough triangles have gone by, at the coarsest cell wall nearby, so that few straddle two tiles.
import { RadixSorter, type Arena } from '../../disk/index.js';
import { commonLevel, MAX_DEPTH, octcodeHigh, octcodeLow } from '../../geometry/index.js';
import type { PlanRequest } from './tiling.js';

/** A cell of the finest grid. */
export type Cell = [number, number, number];

/** From `start` up to but excluding `end`, in octcode order. Null is the end of the grid. */
export interface CellRange {
  start: Cell;
  end: Cell | null;
}

export interface MortonOptions {
  kind: 'morton';
  /** No cell of this level of the octree is cut. */
  level: number;
}

export const WHOLE_GRID: CellRange = { start: [0, 0, 0], end: null };

/** More would make each run's share of a tile too small to read quickly; fuller tiles are split again. */
const MOST_TILES = 16_384;
// A cut may come this early or late, as a share of the planned size.
const EARLIEST_CUT = 0.8;
const LATEST_CUT = 1.1;

function compareCells(a: Cell, b: Cell): number {
  return octcodeHigh(...a) - octcodeHigh(...b) || (octcodeLow(...a) >>> 0) - (octcodeLow(...b) >>> 0);
}

export const rangeHolds = ({ start, end }: CellRange, cell: Cell): boolean =>
  compareCells(cell, start) >= 0 && (!end || compareCells(cell, end) < 0);

export const cellAt = (points: ArrayLike<number>, at: number): Cell => [points[at], points[at + 1], points[at + 2]];

/** Takes 24 bytes of the arena per point, and gives them back. */
export function planRanges(request: PlanRequest<CellRange>, { level }: MortonOptions, arena: Arena): CellRange[] {
  const { sample, region, mustCut } = request;
  let cuts = evenCuts(request, level, arena);
  if (cuts.length === 0 && mustCut) cuts = cutsAround(cellAt(sample, sample.length - 3), level, region);
  return [region.start, ...cuts].map((start, tile) => ({ start, end: cuts[tile] ?? region.end }));
}

/** The first cell of each tile but the first. */
function evenCuts({ sample, tiles }: PlanRequest<CellRange>, level: number, arena: Arena): Cell[] {
  const count = sample.length / 3;
  const mark = arena.mark();
  const codes = arena.uint32(2 * count);
  for (let i = 0; i < count; i++) {
    codes[2 * i] = octcodeHigh(sample[3 * i], sample[3 * i + 1], sample[3 * i + 2]);
    codes[2 * i + 1] = octcodeLow(sample[3 * i], sample[3 * i + 1], sample[3 * i + 2]);
  }
  const order = new RadixSorter({ words: 2, keyWords: 2 }, count, arena).sort(codes, count);
  /** The level of the smallest cell that holds both point `i` in this order and the one before. */
  const wallBefore = (i: number): number => {
    const a = 3 * order[i - 1],
      b = 3 * order[i];
    return commonLevel((sample[a] ^ sample[b]) | (sample[a + 1] ^ sample[b + 1]) | (sample[a + 2] ^ sample[b + 2]));
  };

  const cuts: Cell[] = [];
  const size = count / Math.min(tiles, MOST_TILES);
  for (let first = 0; count - first > LATEST_CUT * size;) {
    let cut = first + Math.ceil(EARLIEST_CUT * size);
    for (let i = cut + 1; i <= first + LATEST_CUT * size; i++) if (wallBefore(i) <= wallBefore(cut)) cut = i;
    while (cut < count && wallBefore(cut) >= level) cut++;
    if (cut >= count) break;
    cuts.push(firstCell(cellAt(sample, 3 * order[cut]), wallBefore(cut) + 1));
    first = cut;
  }
  arena.release(mark);
  return cuts;
}

/** Cuts that give the cell of `level` around `cell` a tile of its own, for a sample that lies almost wholly in it. */
function cutsAround(cell: Cell, level: number, range: CellRange): Cell[] {
  return [firstCell(cell, level), nextCell(cell, level)].filter(
    (cut): cut is Cell => !!cut && compareCells(cut, range.start) > 0 && rangeHolds(range, cut),
  );
}

function firstCell(cell: Cell, level: number): Cell {
  return cell.map((value) => value & -(1 << (MAX_DEPTH - level))) as Cell;
}

/** Adds one to the octcode at `level`. */
function nextCell(cell: Cell, level: number): Cell | undefined {
  const next = firstCell(cell, level);
  for (let bit = MAX_DEPTH - level; bit < MAX_DEPTH; bit++) {
    for (let axis = 0; axis < 3; axis++) if ((next[axis] ^= 1 << bit) & (1 << bit)) return next;
  }
  return undefined;
}
