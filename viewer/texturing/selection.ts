// Which sheets a view needs, from samples of the surface that it shows.
//
// Levels are settled from the finest up. A sheet is taken if its samples gain enough for its bytes, and the samples of
// any other try the next level. One that is `g` levels short of what it asks for gains g² times its area.
import type { Vector } from '../../packages/geometry/index.js';
import { BRICK_CELLS, bricksAcross, CELL_TEXELS } from '../../packages/sheets/index.js';
import type { BrickKey, FoundBrick, SheetEntry, SheetIndex, SheetRange } from '../../packages/sheets/index.js';
import { BACK_FACING, LEAST_FACING, MOST_STRETCH, REACH, SHARPNESS } from './rules.js';

/** In device pixels for each byte. With this, a few pixels at the edge of a view do not fetch a sheet. */
const LEAST_GAIN = 0.01;
/** Besides its best side, a sample counts for any that faces it this well: the best may not cover its cell. */
const GOOD_FACING = 0.45;

/** A visible point. Lengths are shares of the side of the texture's cube. */
export interface Sample {
  place: Vector;
  /** Of unit length, on the eye's side. */
  normal: ArrayLike<number>;
  /** The cosine of its angle to the line of sight. */
  facing: number;
  /** The width of a device pixel there. */
  pixel: number;
}

export interface Demand {
  visitSamples(visit: (sample: Sample) => void): void;
  /** In device pixels. */
  sampleArea: number;
  /** A sheet is put off unless it gains this many times the least. */
  caution: number;
  /** A level this much coarser is fetched too. It costs little, shows first, and stands in after a move. */
  previewLevels: number;
}

/** A stored sample is its place, its normal, and the level that it asks for, with its fraction. */
const SAMPLE_NUMBERS = 7;
const NORMAL = 3;
const WISH = 6;

type Found = FoundBrick | SheetRange | undefined;

/** Kept from one selection to the next. */
let samples = new Float64Array(0);

export class Selection {
  /** With their gains. */
  readonly sheets = new Map<SheetEntry, number>();
  /** Pages of the index without which some samples could not be settled. */
  readonly pages = new Set<SheetRange>();
  /** The last search of each level: samples come in rows, and so mostly repeat it. */
  private readonly latest: { key: BrickKey; found: Found }[] = [];
  private readonly brick: Vector = [0, 0, 0];

  /** `isHeld` tells a sheet that costs nothing more to fetch. */
  constructor(
    private readonly index: SheetIndex,
    private readonly finestLevel: number,
    private readonly isHeld: (sheet: SheetEntry) => boolean,
  ) {}

  choose({ visitSamples, sampleArea, caution, previewLevels }: Demand): void {
    const { sheets, finestLevel } = this;
    const asking = this.store(visitSamples);
    const shown: number[][] = [];
    let unserved: number[] = [];
    for (let level = finestLevel; level >= 0; level--) {
      const gains = new Map<SheetEntry, number>();
      let gain = 0;
      const credit = (sheet: SheetEntry): void => void gains.set(sheet, (gains.get(sheet) ?? 0) + gain);
      // The shader takes the next finer level if the one that it asks for is missing.
      const hasFiner = (at: number): boolean =>
        level < finestLevel && sheets.has(this.bestSheet(at, level + 1) as SheetEntry);
      const trying = unserved.concat(asking[level].filter((at) => !hasFiner(at)));
      const best = trying.map((at) => {
        gain = sampleArea * (samples[at + WISH] - level) ** 2;
        return this.bestSheet(at, level, credit);
      });
      for (const [sheet, sum] of gains)
        if (sum >= LEAST_GAIN * sheet.length || this.isHeld(sheet)) sheets.set(sheet, sum);
      const isSettled = (sheet: SheetEntry | 'unknown' | undefined): boolean =>
        sheet === 'unknown' || (sheet !== undefined && sheets.has(sheet));
      shown[level] = trying.filter((_, at) => isSettled(best[at]));
      unserved = trying.filter((_, at) => !isSettled(best[at]));
    }

    const gain = sampleArea * previewLevels ** 2;
    const take = (sheet: SheetEntry): void => void sheets.set(sheet, (sheets.get(sheet) ?? 0) + gain);
    for (let level = previewLevels; level <= finestLevel; level++)
      for (const at of shown[level]) this.bestSheet(at, level - previewLevels, take);

    // Only now, or their samples would fetch a coarser level that is of no use a moment later.
    for (const [sheet, sum] of sheets)
      if (sum < caution * LEAST_GAIN * sheet.length && !this.isHeld(sheet)) sheets.delete(sheet);
  }

  /** Returns, for each level, where the samples that ask for it are stored. */
  private store(visitSamples: Demand['visitSamples']): number[][] {
    const asking = Array.from({ length: this.finestLevel + 1 }, (): number[] => []);
    let at = 0;
    visitSamples(({ place, normal, facing, pixel }) => {
      if (at === samples.length) {
        const stored = samples;
        samples = new Float64Array(2 * at + 1024 * SAMPLE_NUMBERS);
        samples.set(stored);
      }
      for (let axis = 0; axis < 3; axis++) {
        samples[at + axis] = place[axis];
        samples[at + NORMAL + axis] = normal[axis];
      }
      const footprint = pixel * Math.max(1, 1 / (MOST_STRETCH * Math.max(facing, 1e-3)));
      const wish = (samples[at + WISH] = SHARPNESS - Math.log2(CELL_TEXELS * footprint));
      asking[wish > 0 ? Math.min(Math.floor(wish), this.finestLevel) : 0].push(at);
      at += SAMPLE_NUMBERS;
    });
    return asking;
  }

  /** The sheet that shows a sample on a level. `credit` is called with that and any other that may. */
  private bestSheet(
    at: number,
    level: number,
    credit?: (sheet: SheetEntry) => void,
  ): SheetEntry | 'unknown' | undefined {
    const { brick } = this;
    const scale = (1 << level) / BRICK_CELLS;
    const last = bricksAcross(level) - 1;
    let steepest = 0;
    for (let axis = 0; axis < 3; axis++) {
      brick[axis] = Math.min(Math.max(0, Math.floor(samples[at + axis] * scale)), last);
      if (Math.abs(samples[at + NORMAL + axis]) > Math.abs(samples[at + NORMAL + steepest])) steepest = axis;
    }
    const own = this.bestOfBrick(at, level, credit);
    // Its own brick may hold other surfaces, and this one lie just beyond the face.
    const depth = BRICK_CELLS * (samples[at + steepest] * scale - brick[steepest]);
    brick[steepest] += depth < REACH ? -1 : 1;
    const nearsNext = Math.min(depth, BRICK_CELLS - depth) < (own ? REACH / 4 : REACH);
    const next = nearsNext && brick[steepest] >= 0 && brick[steepest] <= last;
    const beyond = next ? this.bestOfBrick(at, level, credit) : undefined;
    return own ?? beyond;
  }

  private bestOfBrick(
    at: number,
    level: number,
    credit?: (sheet: SheetEntry) => void,
  ): SheetEntry | 'unknown' | undefined {
    const found = this.find(level);
    if (!found) return undefined;
    if ('offset' in found) {
      if (credit) this.pages.add(found);
      return 'unknown';
    }
    let best: SheetEntry | undefined;
    let bestFacing = LEAST_FACING;
    for (let axis = 0; axis < 3; axis++) {
      const along = samples[at + NORMAL + axis];
      const front = found.sheets[along < 0 ? axis + 3 : axis];
      const sheet = front ?? found.sheets[along < 0 ? axis : axis + 3];
      const facing = Math.abs(along) * (front ? 1 : BACK_FACING);
      if (front && facing >= GOOD_FACING) credit?.(front);
      if (!sheet || facing <= bestFacing) continue;
      best = sheet;
      bestFacing = facing;
    }
    if (best && bestFacing < GOOD_FACING) credit?.(best);
    return best;
  }

  private find(level: number): Found {
    const { brick } = this;
    const last = this.latest[level];
    if (last && last.key.x === brick[0] && last.key.y === brick[1] && last.key.z === brick[2]) return last.found;
    const key = { level, x: brick[0], y: brick[1], z: brick[2] };
    return (this.latest[level] = { key, found: this.index.find(key) }).found;
  }
}
