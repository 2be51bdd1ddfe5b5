import { OctolodError } from '../errors/index.js';
import { bricksAcross, comparePlaces, DIRECTIONS, isPlain, PATCH_BYTES } from './bricks.js';
import { patchColumn, patchDirection, patchFrom, patchTo, type Brick, type BrickPlace } from './bricks.js';
import { ByteWriter, checksumOf } from './bytes.js';
import { encodeListing, listSides, MAX_GROUP_BRICKS, writeKey, type ListedBrick } from './directory.js';
import { sameBytes, splitJpeg, type JpegParts, type PictureSize } from './jpeg.js';
import { encodeSheet, MAX_SHEET_PATCHES, MAX_SHEET_SIDES, pictureSize } from './sheet.js';
import { fillColumns, isAlone, type Side } from './side-coding.js';

const GROUP_PATCHES = 16 * MAX_SHEET_PATCHES;
export const GROUP_WRITER_BYTES = GROUP_PATCHES * PATCH_BYTES;

/**
 * Makes a baseline 4:4:4 JPEG file whose blocks are patches, in order: those that start at `slot × PATCH_BYTES` in
 * `texels`. Blocks after the last may hold anything.
 */
export type JpegEncoder = (texels: Uint8Array, slots: number[], size: PictureSize) => Uint8Array | Promise<Uint8Array>;

/** Neither part depends on where it lies in the file. */
export interface Group {
  /** For `IndexWriter.add`. */
  directory: Uint8Array;
  /** For the sheet section. */
  sheets: Uint8Array;
  sheetCount: number;
  /** Those with texels. */
  patchCount: number;
}

interface HeldBrick extends ListedBrick {
  /** Each is `packed patch * GROUP_PATCHES + its slot in the writer's texels`, in rising order. */
  held: number[];
}

interface HeldSide extends Side {
  slots: number[];
}

/**
 * Packs the bricks of one level into sheets. It holds about 3 MB, however many bricks pass through.
 *
 * @example
 * const writer = new GroupWriter(level, encodeJpeg, (group) => groups.push(group));
 * for (const brick of bricksInMortonOrder) await writer.add(brick);
 * await writer.finish();
 */
export class GroupWriter {
  private bricks: HeldBrick[] = [];
  private slotsUsed = 0;
  private previous?: BrickPlace;

  /** `texels` is `GROUP_WRITER_BYTES` long. Writers that never overlap in time may share it. */
  constructor(
    private readonly level: number,
    private readonly encodeJpeg: JpegEncoder,
    private readonly onGroup: (group: Group) => unknown,
    private readonly texels: Uint8Array = new Uint8Array(GROUP_WRITER_BYTES),
  ) {}

  /** The brick's arrays may be reused once this has resolved. */
  async add({ x, y, z, patches, texels }: Brick): Promise<void> {
    if (this.slotsUsed + patches.length > GROUP_PATCHES || this.bricks.length === MAX_GROUP_BRICKS) await this.finish();
    const brick: HeldBrick = { x, y, z, directions: 0, held: [] };
    this.texels.set(texels.subarray(0, patches.length * PATCH_BYTES), this.slotsUsed * PATCH_BYTES);
    for (let at = 0; at < patches.length; at++) {
      brick.directions |= 1 << patchDirection(patches[at]);
      brick.held.push(patches[at] * GROUP_PATCHES + this.slotsUsed++);
    }
    if (brick.held.some((one, at, all) => at > 0 && one < all[at - 1])) brick.held.sort((a, b) => a - b);
    this.check(brick);
    this.bricks.push((this.previous = brick));
  }

  /** Ends the current group. */
  async finish(): Promise<void> {
    const { bricks, level } = this;
    if (bricks.length === 0) return;
    const sheets = cutIntoSheets(listSides(bricks, heldSide));
    const pictures: (JpegParts | undefined)[] = [];
    for (const sides of sheets) pictures.push(await this.draw(sides));
    const drawn = pictures.filter((picture) => picture !== undefined);
    const isShared = (table: Uint8Array): boolean =>
      drawn.every(({ tables }) => tables.some((other) => sameBytes(table, other)));

    const body = new ByteWriter();
    const listed = sheets.map((sides, at) => {
      const picture = pictures[at];
      const bytes = encodeSheet(
        sides,
        picture ? [...picture.tables.filter((own) => !isShared(own)), picture.scan] : [],
      );
      body.bytes(bytes);
      return { sides: sides.length, length: bytes.length, checksum: checksumOf(bytes) };
    });
    const shared = new ByteWriter();
    for (const table of drawn[0]?.tables.filter(isShared) ?? []) shared.bytes(table);
    const directory = new ByteWriter();
    writeKey(directory, { ...bricks[0], level });
    directory.block(shared.written);
    directory.bytes(encodeListing(bricks, listed));

    this.bricks = [];
    this.slotsUsed = 0;
    const patchCount = sheets.flat().reduce((sum, { slots }) => sum + slots.length, 0);
    await this.onGroup({ directory: directory.written, sheets: body.written, sheetCount: sheets.length, patchCount });
  }

  private check(brick: HeldBrick): void {
    const { x, y, z, directions, held } = brick;
    const refuse = (cause: string): never => {
      throw new OctolodError('usage', `brick ${x}, ${y}, ${z} of level ${this.level} ${cause}`);
    };
    if (Math.min(x, y, z) < 0 || Math.max(x, y, z) >= bricksAcross(this.level)) refuse('is outside the cube');
    if (this.previous && comparePlaces(this.previous, brick) >= 0) refuse('is out of Morton order');
    if (directions === 0 || directions >= 1 << DIRECTIONS) refuse('has no patch, or one with no direction');
    for (let at = 0, before = -1; at < held.length; before = packedOf(held[at++])) {
      const patch = packedOf(held[at]);
      const stacked = patchDirection(patch) === patchDirection(before) && patchColumn(patch) === patchColumn(before);
      if (patchTo(patch) < patchFrom(patch) || (stacked && patchFrom(patch) <= patchTo(before)))
        refuse('has patches whose depths overlap or are reversed');
    }
  }

  private async draw(sides: readonly HeldSide[]): Promise<JpegParts | undefined> {
    const slots = ([] as number[]).concat(...sides.map((side) => side.slots));
    if (slots.length === 0) return undefined;
    const size = pictureSize(slots.length);
    // A copy, since an encoder may reuse its output.
    return splitJpeg(new Uint8Array(await this.encodeJpeg(this.texels, slots, size)), size);
  }
}

const packedOf = (held: number): number => (held / GROUP_PATCHES) | 0;

function heldSide({ held }: HeldBrick, key: Omit<Side, 'patches'>): HeldSide {
  const { x, y, z, direction, directions } = key;
  const patches: number[] = [];
  const slots: number[] = [];
  for (const one of held) {
    if (patchDirection(packedOf(one)) !== direction) continue;
    patches.push(packedOf(one));
    if (!isPlain(packedOf(one))) slots.push(one % GROUP_PATCHES);
  }
  return { x, y, z, direction, directions, patches: isAlone(key) ? fillColumns(patches) : patches, slots };
}

function cutIntoSheets(sides: readonly HeldSide[]): HeldSide[][] {
  const sheets: HeldSide[][] = [];
  let room = -1;
  for (const side of sides) {
    if (side.slots.length > room || sheets[sheets.length - 1].length === MAX_SHEET_SIDES) {
      sheets.push([]);
      room = MAX_SHEET_PATCHES;
    }
    sheets[sheets.length - 1].push(side);
    room -= side.slots.length;
  }
  return sheets;
}
