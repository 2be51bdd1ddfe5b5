// Looks up the colour of a point in a model's sheets, on the CPU, by the rules of docs/sheets-format.md.
import type { Header } from '../format/index.js';
import type { ByteSource } from '../refine/index.js';
import { BRICK_CELLS, bricksAcross, CELL_TEXELS, decodeSheet, DIRECTIONS, isPlain } from '../sheets/index.js';
import { PATCH_TEXELS, patchColumn, patchFrom, patchTo, SHEET_COLUMNS, SheetIndex } from '../sheets/index.js';
import type { SheetEntry, SheetRange, TextureInfo } from '../sheets/index.js';
import { decodePicture, sectionReader, type DecodedSheet } from './model-texture.js';
import { ROOT_LEVEL } from './nodes.js';

/** A patch scores its cosine with the normal, or a share of that if it is seen from behind or is another cell's. */
const BACK_SHARE = 0.3;
const LENT_SHARE = 0.37;
const DISTANCE_COST = 0.02;
const LEAST_SCORE = 0.12;
/** Within this many cells of a brick's face, a point that its own brick cannot show looks in the next. */
const REACH = 0.75;
const INDEX_SHARE = 1 / 8;
const SIDE_BYTES = 400;

export enum Finding {
  Painted,
  /** The surface has no texture there, or there is none near the point. Its vertex colour applies. */
  Plain,
  /** Call `load`, and ask again. */
  NotLoaded,
}

interface LoadedSide {
  patches: number[];
  /** For each of those, its place in the picture. */
  slots: number[];
  sheet: DecodedSheet;
}

/** By direction. */
type LoadedBrick = (LoadedSide | undefined)[];

const placeKey = (x: number, y: number, z: number, direction: number): string => `${x} ${y} ${z} ${direction}`;

/**
 * Samples a model's texture, through a cache of decoded sheets that holds about `cacheBytes`.
 *
 * @example
 * const sampler = new TextureSampler(model, textureOf(model.header), 2 ** 25);
 * while (sampler.sample(point, normal, sampler.texture.finestLevel) === Finding.NotLoaded) await sampler.load();
 * console.log(sampler.rgb);
 */
export class TextureSampler {
  /** The last colour found, from 0 to 255, and the level that gave it. */
  readonly rgb = new Float64Array(3);
  level = 0;
  private readonly index: SheetIndex;
  /** By offset, with the most recently used last. */
  private readonly sheets = new Map<number, { sides: Map<string, LoadedSide>; bytes: number }>();
  private heldBytes = 0;
  private readonly missing = new Map<number, SheetRange | SheetEntry>();
  /** For each level, the brick that was used last. */
  private readonly recent: ({ x: number; y: number; z: number; brick?: LoadedBrick } | undefined)[] = [];
  /** The point, in cells of the level in hand, and the brick in which it is looked for. */
  private readonly cells = new Float64Array(3);
  private readonly brick = new Int32Array(3);

  constructor(
    private readonly model: { header: Header; source: ByteSource },
    readonly texture: TextureInfo,
    private readonly cacheBytes: number,
  ) {
    this.index = new SheetIndex(texture.index);
  }

  /** From the finest level that has the point, up to `finest`. The unit `normal` is on the side that is seen. */
  sample(point: ArrayLike<number>, normal: ArrayLike<number>, finest: number): Finding {
    const { cells, brick, texture } = this;
    const [x, y, z] = [Math.abs(normal[0]), Math.abs(normal[1]), Math.abs(normal[2])];
    const facing = z >= x && z >= y ? 2 : y >= x ? 1 : 0;
    for (
      this.level = Math.max(ROOT_LEVEL, Math.min(finest, texture.finestLevel));
      this.level >= ROOT_LEVEL;
      this.level--
    ) {
      const last = bricksAcross(this.level) - 1;
      for (let axis = 0; axis < 3; axis++) {
        cells[axis] = ((point[axis] - texture.origin[axis]) / texture.size) * (1 << this.level);
        brick[axis] = Math.max(0, Math.min(last, Math.floor(cells[axis] / BRICK_CELLS)));
      }
      let found = this.sampleBrick(normal);
      const depth = cells[facing] - BRICK_CELLS * brick[facing];
      const step = depth < REACH ? -1 : depth > BRICK_CELLS - REACH ? 1 : 0;
      brick[facing] += step;
      if (found === undefined && step !== 0 && brick[facing] >= 0 && brick[facing] <= last)
        found = this.sampleBrick(normal);
      if (found !== undefined) return found;
    }
    return Finding.Plain;
  }

  /** Reads what the samples since the last call have lacked. That stays, and older sheets make room for it. */
  async load(): Promise<void> {
    const read = sectionReader(this.model);
    const wanted = [...this.missing.values()];
    this.missing.clear();
    this.recent.length = 0;
    this.index.trim(INDEX_SHARE * this.cacheBytes);
    for (const [offset, { bytes }] of this.sheets) {
      if (this.heldBytes <= (1 - INDEX_SHARE) * this.cacheBytes) break;
      this.sheets.delete(offset);
      this.heldBytes -= bytes;
    }
    await Promise.all(
      wanted.map(async (range) => {
        const bytes = await read(range.offset, range.length);
        if ('sides' in range) this.keep(range.offset, await decodePicture(decodeSheet(bytes, range)));
        else this.index.add(range, bytes);
      }),
    );
  }

  private keep(offset: number, sheet: DecodedSheet): void {
    const sides = new Map<string, LoadedSide>();
    let next = 0;
    for (const { x, y, z, direction, patches } of sheet.sides) {
      const slots = patches.map((patch) => (isPlain(patch) ? -1 : next++));
      sides.set(placeKey(x, y, z, direction), { patches, slots, sheet });
    }
    const bytes = sheet.rgb.length + SIDE_BYTES * sides.size;
    this.sheets.set(offset, { sides, bytes });
    this.heldBytes += bytes;
  }

  /** The brick in hand, or nothing if there is none, or null if it is not loaded. */
  private findBrick(): LoadedBrick | undefined | null {
    const { level, recent, sheets, missing } = this;
    const [x, y, z] = [this.brick[0], this.brick[1], this.brick[2]];
    const last = recent[level];
    if (last && last.x === x && last.y === y && last.z === z) return last.brick;
    const found = this.index.find({ level, x, y, z });
    if (found && 'offset' in found) {
      missing.set(found.offset, found);
      return null;
    }
    let isLoaded = true;
    const brick = found?.sheets.map((entry, direction) => {
      if (!entry) return undefined;
      const sheet = sheets.get(entry.offset);
      if (sheet && sheets.delete(entry.offset)) sheets.set(entry.offset, sheet);
      else missing.set(entry.offset, entry);
      isLoaded &&= sheet !== undefined;
      return sheet?.sides.get(placeKey(x, y, z, direction));
    });
    if (!isLoaded) return null;
    recent[level] = { x, y, z, brick };
    return brick;
  }

  /** The point's place along an axis of the brick in hand, in cells. */
  private within(axis: number): number {
    return Math.max(0, Math.min(BRICK_CELLS - 1e-9, this.cells[axis % 3] - BRICK_CELLS * this.brick[axis % 3]));
  }

  private sampleBrick(normal: ArrayLike<number>): Finding | undefined {
    const brick = this.findBrick();
    if (!brick) return brick === null ? Finding.NotLoaded : undefined;
    let bestScore = LEAST_SCORE;
    let bestDirection = -1;
    let bestPatch = 0;
    for (let direction = 0; direction < DIRECTIONS; direction++) {
      const side = brick[direction];
      if (!side) continue;
      const cosine = direction < 3 ? normal[direction] : -normal[direction - 3];
      const column = Math.floor(this.within(direction + 1)) + BRICK_CELLS * Math.floor(this.within(direction + 2));
      const cell = Math.floor(this.within(direction));
      for (let at = 0; at < side.patches.length; at++) {
        const patch = side.patches[at];
        if (patchColumn(patch) !== column) continue;
        const distance = Math.max(0, patchFrom(patch) - cell, cell - patchTo(patch));
        const lent = distance > 0 ? LENT_SHARE - DISTANCE_COST * distance : 1;
        const score = (cosine > 0 ? cosine : -BACK_SHARE * cosine) * lent;
        if (score <= bestScore) continue;
        bestScore = score;
        bestDirection = direction;
        bestPatch = at;
      }
    }
    const side = brick[bestDirection];
    if (!side) return undefined;
    if (side.slots[bestPatch] < 0) return Finding.Plain;
    this.blend(side.sheet, side.slots[bestPatch], bestDirection);
    return Finding.Painted;
  }

  /** Bilinear, within one patch. */
  private blend({ rgb, width }: DecodedSheet, slot: number, direction: number): void {
    const u = (this.within(direction + 1) % 1) * CELL_TEXELS;
    const v = (this.within(direction + 2) % 1) * CELL_TEXELS;
    const right = u % 1;
    const down = v % 1;
    const row = PATCH_TEXELS * Math.floor(slot / SHEET_COLUMNS) + Math.floor(v);
    const first = 3 * (row * width + PATCH_TEXELS * (slot % SHEET_COLUMNS) + Math.floor(u));
    for (let channel = 0, at = first, under = first + 3 * width; channel < 3; channel++, at++, under++) {
      const upper = rgb[at] + right * (rgb[at + 3] - rgb[at]);
      this.rgb[channel] = upper + down * (rgb[under] + right * (rgb[under + 3] - rgb[under]) - upper);
    }
  }
}
