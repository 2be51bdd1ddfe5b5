// Which sheets a view needs, from samples of the surface that it shows.
import type { Vector } from '../../packages/geometry/index.js';
import { BRICK_CELLS, bricksAcross, CELL_TEXELS } from '../../packages/sheets/index.js';
import type { BrickKey, FoundBrick, SheetEntry, SheetIndex, SheetRange } from '../../packages/sheets/index.js';
import { BACK_FACING, BLEND, LEAST_FACING, MOST_STRETCH, REACH, SHARPNESS } from './rules.js';

/** A side is fetched if it faces the sample's normal this well, or if none faces it better. */
const GOOD_FACING = 0.45;
/** A level this much coarser is fetched too. It costs a sixteenth, shows first, and stands in after a move. */
const PREVIEW_LEVELS = 2;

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

type Found = FoundBrick | SheetRange | undefined;

/** Counts the samples that each sheet serves, and those that wait on each page of the index. */
export class Selection {
  readonly sheets = new Map<SheetEntry, number>();
  readonly pages = new Map<SheetRange, number>();
  /** The last search of each level: samples come in rows, and so mostly repeat it. */
  private readonly latest: { key: BrickKey; found: Found }[] = [];
  private readonly brick: Vector = [0, 0, 0];

  constructor(
    private readonly index: SheetIndex,
    private readonly finestLevel: number,
  ) {}

  add(sample: Sample): void {
    const footprint = sample.pixel * Math.max(1, 1 / (MOST_STRETCH * Math.max(sample.facing, 1e-3)));
    const exact = SHARPNESS - Math.log2(CELL_TEXELS * footprint);
    const shown = this.addLevel(sample, Math.min(Math.max(0, Math.floor(exact)), this.finestLevel));
    if (exact - shown < BLEND) this.addLevel(sample, shown - 1);
    this.addLevel(sample, shown - PREVIEW_LEVELS);
  }

  /** Counts the sample on the finest level, up to `level`, that has something for it. Returns that level. */
  private addLevel({ place, normal }: Sample, level: number): number {
    const { brick } = this;
    const [x, y, z] = [Math.abs(normal[0]), Math.abs(normal[1]), Math.abs(normal[2])];
    const axis = x >= y && x >= z ? 0 : y >= z ? 1 : 2;
    for (; level >= 0; level--) {
      const scale = 2 ** level / BRICK_CELLS;
      const last = bricksAcross(level) - 1;
      for (let at = 0; at < 3; at++) brick[at] = Math.min(Math.max(0, Math.floor(place[at] * scale)), last);
      let served = this.addBrick(level, normal);
      const depth = BRICK_CELLS * (place[axis] * scale - brick[axis]);
      brick[axis] += depth < REACH ? -1 : 1;
      const nearsNext = Math.min(depth, BRICK_CELLS - depth) < (served ? REACH / 4 : REACH);
      if (nearsNext && brick[axis] >= 0 && brick[axis] <= last) served = this.addBrick(level, normal) || served;
      if (served) break;
    }
    return level;
  }

  /** Returns whether `this.brick` serves the sample, or may once its page is there. */
  private addBrick(level: number, normal: Sample['normal']): boolean {
    const found = this.find(level);
    if (!found) return false;
    if ('offset' in found) {
      this.pages.set(found, (this.pages.get(found) ?? 0) + 1);
      return true;
    }
    let best: SheetEntry | undefined;
    let bestFacing = LEAST_FACING;
    for (let axis = 0; axis < 3; axis++) {
      const front = found.sheets[normal[axis] < 0 ? axis + 3 : axis];
      const sheet = front ?? found.sheets[normal[axis] < 0 ? axis : axis + 3];
      const facing = Math.abs(normal[axis]) * (front ? 1 : BACK_FACING);
      if (front && facing >= GOOD_FACING) this.count(front);
      if (sheet && facing > bestFacing) [best, bestFacing] = [sheet, facing];
    }
    if (best && bestFacing < GOOD_FACING) this.count(best);
    return best !== undefined;
  }

  private count(sheet: SheetEntry): void {
    this.sheets.set(sheet, (this.sheets.get(sheet) ?? 0) + 1);
  }

  private find(level: number): Found {
    const [x, y, z] = this.brick;
    const last = this.latest[level];
    if (last && last.key.x === x && last.key.y === y && last.key.z === z) return last.found;
    const key = { level, x, y, z };
    return (this.latest[level] = { key, found: this.index.find(key) }).found;
  }
}
