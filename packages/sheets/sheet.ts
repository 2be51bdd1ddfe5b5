// A sheet is the unit of fetching: some sides of one level, and a picture of their patches.
import { BitDecoder, BitEncoder } from './bit-coder.js';
import { isPlain, PATCH_TEXELS } from './bricks.js';
import { ByteReader, ByteWriter, checkRange, corrupt, type SheetRange } from './bytes.js';
import { joinJpeg, type PictureSize } from './jpeg.js';
import { codeSide, SIDE_CONTEXTS, type Side, type SideKey } from './side-coding.js';

/** Patches in a row of the picture. They fill it row by row, in the order of the sides. */
export const SHEET_COLUMNS = 32;
export const MAX_SHEET_PATCHES = SHEET_COLUMNS ** 2;
export const MAX_SHEET_SIDES = 256;
export const MAX_SHEET_BYTES = 2 ** 20;

/** What a directory knows of a sheet. */
export interface SheetEntry extends SheetRange {
  level: number;
  sides: SideKey[];
  /** The JPEG segments that it shares with other sheets. */
  tables: Uint8Array;
}

export interface Sheet extends PictureSize {
  level: number;
  sides: Side[];
  /** Those in the picture, which plain ones are not. */
  patches: number;
  /** A whole JPEG file, or none if all patches are plain. */
  jpeg?: Uint8Array<ArrayBuffer>;
}

export const pictureSize = (patches: number): PictureSize => ({
  width: SHEET_COLUMNS * PATCH_TEXELS,
  height: Math.ceil(patches / SHEET_COLUMNS) * PATCH_TEXELS,
});

const picturedPatches = ({ patches }: Side): number =>
  patches.reduce((count, patch) => count + (isPlain(patch) ? 0 : 1), 0);

export function encodeSheet(sides: readonly Side[], picture: readonly Uint8Array[]): Uint8Array {
  const coder = new BitEncoder(SIDE_CONTEXTS);
  for (const side of sides) codeSide(coder, side, side.patches);
  const sheet = new ByteWriter();
  sheet.block(coder.finish());
  for (const part of picture) sheet.bytes(part);
  return sheet.written;
}

/** Checks a sheet's bytes against its entry, and decodes all but its picture. */
export function decodeSheet(bytes: Uint8Array, entry: SheetEntry): Sheet {
  checkRange(bytes, entry, 'sheet');
  const subject = `the sheet at byte ${entry.offset} of the texture`;
  const reader = new ByteReader(bytes, subject);
  const coder = new BitDecoder(SIDE_CONTEXTS, reader.block());
  const sides = entry.sides.map((side) => {
    const { x, y, z, direction, directions } = side;
    return { x, y, z, direction, directions, patches: codeSide(coder, side, []) };
  });
  const patches = sides.reduce((sum, side) => sum + picturedPatches(side), 0);
  if (!coder.atEnd || patches > MAX_SHEET_PATCHES || reader.atEnd !== (patches === 0))
    throw corrupt(`${subject} has an impossible list of patches`);
  const size = pictureSize(patches);
  const jpeg = patches > 0 ? joinJpeg(entry.tables, reader.rest(), size) : undefined;
  return { level: entry.level, sides, patches, jpeg, ...size };
}
