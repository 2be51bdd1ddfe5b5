// A group is a run of one level's bricks in Morton order. Its directory says which sides they have, in which sheets.
import { BitDecoder, BitEncoder, type BitCoder } from './bit-coder.js';
import { bricksAcross, comparePlaces, DIRECTIONS, MAX_TEXTURE_LEVEL } from './bricks.js';
import type { BrickKey, BrickPlace } from './bricks.js';
import { ByteReader, ByteWriter, corrupt } from './bytes.js';
import { MAX_SHEET_BYTES, MAX_SHEET_SIDES, type SheetEntry } from './sheet.js';
import type { SideKey } from './side-coding.js';

export const MAX_GROUP_BRICKS = 2 ** 13;

export interface ListedBrick extends BrickPlace {
  /** Bit `d` is set if it has a side in direction `d`. */
  directions: number;
}

export interface ListedSheet {
  sides: number;
  length: number;
  checksum: number;
}

/** A directory as the index holds it, not yet decoded. */
export interface GroupEntry {
  first: BrickKey;
  tables: Uint8Array;
  /** Of its first sheet in the section. The others follow. */
  offset: number;
  listing: Uint8Array;
}

export interface Directory {
  /** In Morton order. */
  bricks: (ListedBrick & { sheets: (SheetEntry | undefined)[] })[];
  sheets: SheetEntry[];
}

// Where each kind of context starts.
const OCTANT = 0;
const DIRECTION = OCTANT + 8 * 5;
const CONTEXTS = DIRECTION + DIRECTIONS * 8;

export function writeKey(writer: ByteWriter, { level, x, y, z }: BrickKey): void {
  for (const value of [level, x, y, z]) writer.varint(value);
}

export function readKey(reader: ByteReader): BrickKey {
  const level = reader.varint(MAX_TEXTURE_LEVEL);
  const last = bricksAcross(level) - 1;
  return { level, x: reader.varint(last), y: reader.varint(last), z: reader.varint(last) };
}

/** The sides of a group in the order of its sheets: by direction, and then as the bricks are. */
export function listSides<Listed extends ListedBrick, Side>(
  bricks: readonly Listed[],
  describe: (brick: Listed, key: SideKey) => Side,
): Side[] {
  const sides: Side[] = [];
  for (let direction = 0; direction < DIRECTIONS; direction++) {
    for (const brick of bricks) {
      const { x, y, z, directions } = brick;
      if (directions & (1 << direction)) sides.push(describe(brick, { x, y, z, direction, directions }));
    }
  }
  return sides;
}

export function encodeListing(bricks: readonly ListedBrick[], sheets: readonly ListedSheet[]): Uint8Array {
  const [first, last] = [bricks[0], bricks[bricks.length - 1]];
  const height = 32 - Math.clz32((first.x ^ last.x) | (first.y ^ last.y) | (first.z ^ last.z));
  const writer = new ByteWriter();
  writer.varint(sheets.length);
  for (const { sides, length, checksum } of sheets) {
    writer.varint(sides);
    writer.varint(length);
    writer.uint32(checksum);
  }
  writer.varint(height);
  const coder = new BitEncoder(CONTEXTS);
  codeBricks(coder, { first, height }, bricks);
  writer.bytes(coder.finish());
  return writer.written;
}

export function decodeDirectory({ first, tables, offset, listing }: GroupEntry): Directory {
  const subject = `the directory of the sheets at byte ${offset} of the texture`;
  const reader = new ByteReader(listing, subject);
  const listed = Array.from({ length: reader.varint(DIRECTIONS * MAX_GROUP_BRICKS) }, () => ({
    sides: reader.varint(MAX_SHEET_SIDES),
    length: reader.varint(MAX_SHEET_BYTES),
    checksum: reader.uint32(),
  }));
  const height = reader.varint(Math.log2(bricksAcross(first.level)));
  const coder = new BitDecoder(CONTEXTS, reader.rest());
  // Written out, since spreading would give each brick a hidden class of its own.
  const bricks = codeBricks(coder, { first, height }, []).map(({ x, y, z, directions }) => ({
    x,
    y,
    z,
    directions,
    sheets: [] as SheetEntry[],
  }));
  const sides = listSides(bricks, (_, key) => key);
  const owners = listSides(bricks, (brick) => brick);
  let taken = 0;
  const sheets = listed.map(({ sides: count, length, checksum }) => ({
    level: first.level,
    offset: (offset += length) - length,
    length,
    checksum,
    tables,
    sides: sides.slice(taken, (taken += count)),
  }));
  if (!coder.atEnd || taken !== sides.length || comparePlaces(bricks[0], first) !== 0)
    throw corrupt(`${subject} does not match its bricks`);
  let side = 0;
  for (const sheet of sheets) for (const { direction } of sheet.sides) owners[side++].sheets[direction] = sheet;
  return { bricks, sheets };
}

/**
 * Walks the octree of 2^`height` bricks a side around the first, and returns its bricks.
 * An encoder is `given` them, and a decoder an empty list.
 */
function codeBricks(
  coder: BitCoder,
  { first, height }: { first: BrickPlace; height: number },
  given: readonly ListedBrick[],
): ListedBrick[] {
  const bricks: ListedBrick[] = [];
  const visit = (x: number, y: number, z: number, above: number): void => {
    if (above === 0) {
      if (bricks.length === MAX_GROUP_BRICKS) throw corrupt('a directory of the texture has too many bricks');
      const before = bricks.at(-1)?.directions ?? 0;
      const earlier = bricks.at(-2)?.directions ?? 0;
      bricks.push({ x, y, z, directions: codeDirections(coder, before, earlier, given[bricks.length]?.directions) });
      return;
    }
    const below = above - 1;
    for (let octant = 0, occupied = 0; octant < 8; octant++) {
      const childX = 2 * x + (octant & 1);
      const childY = 2 * y + ((octant >> 1) & 1);
      const childZ = 2 * z + (octant >> 2);
      const next = given[bricks.length];
      const holdsNext = next && next.x >> below === childX && next.y >> below === childY && next.z >> below === childZ;
      const isLastChance = octant === 7 && occupied === 0;
      if (!isLastChance && !coder.bit(OCTANT + 5 * octant + Math.min(occupied, 4), holdsNext)) continue;
      occupied++;
      visit(childX, childY, childZ, below);
    }
  };
  visit(first.x >> height, first.y >> height, first.z >> height, height);
  return bricks;
}

function codeDirections(coder: BitCoder, before: number, earlier: number, given = 0): number {
  let directions = 0;
  for (let direction = 0; direction < DIRECTIONS; direction++) {
    const history = ((before >> direction) & 1) + 2 * ((earlier >> direction) & 1) + (directions > 0 ? 4 : 0);
    const isLastChance = direction === DIRECTIONS - 1 && directions === 0;
    if (isLastChance || coder.bit(DIRECTION + 8 * direction + history, ((given >> direction) & 1) === 1))
      directions |= 1 << direction;
  }
  return directions;
}
