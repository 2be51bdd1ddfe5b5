// Looks up the colour of a point in a model's sheets, on the CPU, by the rules of docs/sheets-format.md.
import type { Header } from '../format/index.js';
import type { Box } from '../geometry/index.js';
import type { ByteSource } from '../refine/index.js';
import { BRICK_CELLS, CELL_TEXELS, decodeSheet, DIRECTIONS, isPlain } from '../sheets/index.js';
import { PATCH_TEXELS, patchColumn, patchFrom, patchTo, SHEET_COLUMNS, SheetIndex } from '../sheets/index.js';
import { MAX_SHEET_PATCHES, PATCH_BYTES } from '../sheets/index.js';
import type { BrickKey, SheetEntry, SheetRange, TextureInfo } from '../sheets/index.js';
import { decodePicture, sectionReader, type DecodedSheet } from './model-texture.js';
import { descendant, ROOT, ROOT_LEVEL, type BrickNode } from './nodes.js';

/** A patch scores its cosine with the normal, or a share of that if it is seen from behind or is another cell's. */
const BACK_SHARE = 0.3;
const LENT_SHARE = 0.37;
const DISTANCE_COST = 0.02;
const LEAST_SCORE = 0.12;
/** Within this many cells of a brick's face, a point that its own brick cannot show looks in the next. */
const REACH = 0.75;
const INDEX_SHARE = 1 / 4;
const OCTANTS = [0, 1, 2, 3, 4, 5, 6, 7];
const RECENT_SLOTS = 2048;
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
  /** Its sheet's picture. */
  rgb: Uint8Array;
}

/** By direction. */
type LoadedBrick = (LoadedSide | undefined)[];

/** The patch that was last chosen, and the cell and the normal for which it was. Neighbouring points share it. */
interface Choice {
  level: number;
  cell: Int32Array;
  x: number;
  y: number;
  z: number;
  side: LoadedSide | undefined;
  slot: number;
  axis: number;
}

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
  private readonly sheets = new Map<number, { sides: Map<string, LoadedSide>; bytes: number; rgb: Uint8Array }>();
  private heldBytes = 0;
  /** The pictures of evicted sheets are reused, since the collector would free them late. */
  private readonly sparePictures: Uint8Array[] = [];
  private readonly missing = new Map<number, SheetRange | SheetEntry>();
  /** The bricks that were used since the last `load`, by the low bits of their keys. */
  private readonly recent = new Array<(BrickKey & { brick?: LoadedBrick }) | undefined>(RECENT_SLOTS).fill(undefined);
  /** The point, in cells of the level in hand, and the brick in which it is looked for. */
  private readonly cells = new Float64Array(3);
  private readonly brick = new Int32Array(3);
  /** The point within that brick: x, y and z, twice over. */
  private readonly within = new Float64Array(6);
  private readonly choice: Choice = {
    level: -1,
    cell: new Int32Array(3),
    x: NaN,
    y: NaN,
    z: NaN,
    slot: 0,
    axis: 0,
    side: undefined,
  };

  constructor(
    /** May be replaced by the same file, opened again. */
    public model: { header: Header; source: ByteSource },
    readonly texture: TextureInfo,
    private readonly cacheBytes: number,
  ) {
    this.index = new SheetIndex(texture.index);
  }

  /** From the finest level that has the point, up to `finest`. The unit `normal` is on the side that is seen. */
  sample(point: ArrayLike<number>, normal: ArrayLike<number>, finest: number): Finding {
    const { choice, within, texture } = this;
    this.level = Math.max(ROOT_LEVEL, Math.min(finest, texture.finestLevel));
    const isSame = choice.x === normal[0] && choice.y === normal[1] && choice.z === normal[2];
    if (!isSame || choice.level !== this.level || !choice.side || choice.slot < 0) return this.search(point, normal);
    const cellsPerUnit = (1 << this.level) / texture.size;
    for (let axis = 0; axis < 3; axis++) {
      const place = (point[axis] - texture.origin[axis]) * cellsPerUnit - choice.cell[axis];
      if (!(place >= 0 && place < 1)) return this.search(point, normal);
      within[axis] = within[axis + 3] = place;
    }
    this.blend(choice.side.rgb, choice.slot, choice.axis);
    return Finding.Painted;
  }

  private search(point: ArrayLike<number>, normal: ArrayLike<number>): Finding {
    const { cells, brick, texture } = this;
    for (; this.level >= ROOT_LEVEL; this.level--) {
      const last = (1 << (this.level - ROOT_LEVEL)) - 1;
      const cellsPerUnit = (1 << this.level) / texture.size;
      for (let axis = 0; axis < 3; axis++) {
        cells[axis] = (point[axis] - texture.origin[axis]) * cellsPerUnit;
        brick[axis] = Math.max(0, Math.min(last, Math.floor(cells[axis] / BRICK_CELLS)));
      }
      let found = this.sampleBrick(normal);
      if (found !== undefined) return found;
      const [x, y, z] = [Math.abs(normal[0]), Math.abs(normal[1]), Math.abs(normal[2])];
      const facing = z >= x && z >= y ? 2 : y >= x ? 1 : 0;
      const depth = cells[facing] - BRICK_CELLS * brick[facing];
      const step = depth < REACH ? -1 : depth > BRICK_CELLS - REACH ? 1 : 0;
      brick[facing] += step;
      if (step !== 0 && brick[facing] >= 0 && brick[facing] <= last) found = this.sampleBrick(normal);
      if (found !== undefined) return found;
    }
    return Finding.Plain;
  }

  /** For each level, how many of its bricks meet a box. It stops after the first level that has more than `most`. */
  async countBricks({ min, max }: Box, most: number): Promise<number[]> {
    const { origin, size } = this.texture;
    const meets = ({ depth, x, y, z }: BrickNode): boolean =>
      [x, y, z].every((index, axis) => {
        const low = origin[axis] + (size * index) / 2 ** depth;
        return low <= max[axis] && low + size / 2 ** depth >= min[axis];
      });
    const counts = new Array<number>(ROOT_LEVEL).fill(0);
    for (let candidates = [ROOT]; candidates.length > 0;) {
      const present: BrickNode[] = [];
      for (const node of candidates) {
        const key = { level: counts.length, x: node.x, y: node.y, z: node.z };
        let found = this.index.find(key);
        for (; found && 'offset' in found; found = this.index.find(key))
          this.index.add(found, await sectionReader(this.model)(found.offset, found.length));
        if (found) present.push(node);
      }
      counts.push(present.length);
      if (present.length > most) break;
      candidates = present.flatMap((node) => OCTANTS.map((octant) => descendant(node, 1, octant))).filter(meets);
    }
    return counts;
  }

  /** Reads what the samples since the last call have lacked. That stays, and older sheets make room for it. */
  async load(): Promise<void> {
    const read = sectionReader(this.model);
    const wanted = [...this.missing.values()];
    this.missing.clear();
    this.recent.fill(undefined);
    this.choice.side = undefined;
    this.index.trim(INDEX_SHARE * this.cacheBytes);
    for (const [offset, { bytes, rgb }] of this.sheets) {
      if (this.heldBytes <= (1 - INDEX_SHARE) * this.cacheBytes) break;
      this.sheets.delete(offset);
      this.heldBytes -= bytes;
      this.sparePictures.push(rgb);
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
    const rgb = this.sparePictures.pop() ?? new Uint8Array(MAX_SHEET_PATCHES * PATCH_BYTES);
    rgb.set(sheet.rgb);
    const sides = new Map<string, LoadedSide>();
    let next = 0;
    for (const { x, y, z, direction, patches } of sheet.sides) {
      const slots = patches.map((patch) => (isPlain(patch) ? -1 : next++));
      sides.set(placeKey(x, y, z, direction), { patches, slots, rgb });
    }
    const bytes = rgb.length + SIDE_BYTES * sides.size;
    this.sheets.set(offset, { sides, bytes, rgb });
    this.heldBytes += bytes;
  }

  /** The brick in hand, or nothing if there is none, or null if it is not loaded. */
  private findBrick(): LoadedBrick | undefined | null {
    const { brick } = this;
    const last = this.recent[this.recentSlot()];
    const isLast =
      last && last.level === this.level && last.x === brick[0] && last.y === brick[1] && last.z === brick[2];
    return isLast ? last.brick : this.lookUpBrick();
  }

  private recentSlot(): number {
    const { brick } = this;
    return ((brick[0] & 7) | ((brick[1] & 7) << 3) | ((brick[2] & 7) << 6) | (this.level << 9)) & (RECENT_SLOTS - 1);
  }

  private lookUpBrick(): LoadedBrick | undefined | null {
    const { level, recent, sheets, missing } = this;
    const [x, y, z] = this.brick;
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
    recent[this.recentSlot()] = { level, x, y, z, brick };
    return brick;
  }

  private sampleBrick(normal: ArrayLike<number>): Finding | undefined {
    const brick = this.findBrick();
    if (!brick) return brick === null ? Finding.NotLoaded : undefined;
    const { within, choice } = this;
    for (let axis = 0; axis < 3; axis++) {
      const place = this.cells[axis] - BRICK_CELLS * this.brick[axis];
      within[axis] = within[axis + 3] = place < 0 ? 0 : place < BRICK_CELLS ? place : BRICK_CELLS - 1e-9;
    }
    this.choose(brick, normal);
    if (!choice.side) return undefined;
    if (choice.slot < 0) return Finding.Plain;
    this.blend(choice.side.rgb, choice.slot, choice.axis);
    return Finding.Painted;
  }

  private choose(brick: LoadedBrick, normal: ArrayLike<number>): void {
    const { within, choice } = this;
    choice.level = this.level;
    for (let axis = 0; axis < 3; axis++) choice.cell[axis] = BRICK_CELLS * this.brick[axis] + (within[axis] | 0);
    choice.x = normal[0];
    choice.y = normal[1];
    choice.z = normal[2];
    choice.side = undefined;
    for (let direction = 0, bestScore = LEAST_SCORE; direction < DIRECTIONS; direction++) {
      const side = brick[direction];
      if (!side) continue;
      const axis = direction % 3;
      const cosine = direction < 3 ? normal[axis] : -normal[axis];
      const column = (within[axis + 1] | 0) + BRICK_CELLS * (within[axis + 2] | 0);
      const depth = within[axis] | 0;
      // Patches are in the order of their columns.
      for (let at = 0; at < side.patches.length && patchColumn(side.patches[at]) <= column; at++) {
        const patch = side.patches[at];
        if (patchColumn(patch) < column) continue;
        const distance = Math.max(0, patchFrom(patch) - depth, depth - patchTo(patch));
        const lent = distance > 0 ? LENT_SHARE - DISTANCE_COST * distance : 1;
        const score = (cosine > 0 ? cosine : -BACK_SHARE * cosine) * lent;
        if (score <= bestScore) continue;
        bestScore = score;
        choice.side = side;
        choice.slot = side.slots[at];
        choice.axis = axis;
      }
    }
  }

  /** Bilinear, within one patch. */
  private blend(rgb: Uint8Array, slot: number, axis: number): void {
    const width = SHEET_COLUMNS * PATCH_TEXELS;
    const { within } = this;
    const u = (within[axis + 1] - (within[axis + 1] | 0)) * CELL_TEXELS;
    const v = (within[axis + 2] - (within[axis + 2] | 0)) * CELL_TEXELS;
    const right = u - (u | 0);
    const down = v - (v | 0);
    const row = PATCH_TEXELS * ((slot / SHEET_COLUMNS) | 0) + (v | 0);
    const first = 3 * (row * width + PATCH_TEXELS * (slot % SHEET_COLUMNS) + (u | 0));
    for (let channel = 0, at = first, under = first + 3 * width; channel < 3; channel++, at++, under++) {
      const upper = rgb[at] + right * (rgb[at + 3] - rgb[at]);
      this.rgb[channel] = upper + down * (rgb[under] + right * (rgb[under + 3] - rgb[under]) - upper);
    }
  }
}
