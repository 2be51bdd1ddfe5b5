// How the worker lays sheets out for the GPU, and the shader finds a texel in them:
//
//   level and brick ──hash──▶ brick table ──side──▶ cell table ──patch──▶ the sheet's picture
import { BRICK_CELLS, MAX_SHEET_SIDES, PATCH_TEXELS, SHEET_COLUMNS } from '../../packages/sheets/index.js';

/** A slot holds one sheet. A layer of each of the two texture arrays has this many slots a side. */
export const LAYER_SLOTS = 4;
/** WebGL 2 promises 256 layers. */
export const MOST_SLOTS = 256 * LAYER_SLOTS ** 2;
export const PICTURE_SIDE = SHEET_COLUMNS * PATCH_TEXELS;

/** A slot's cell table is a square of 16-bit entries: side after side, each indexed by `u + 4v + 16 depth`. */
export const SIDE_CELLS = BRICK_CELLS ** 3;
export const CELL_TABLE_SIDE = Math.sqrt(MAX_SHEET_SIDES * SIDE_CELLS);
/** An entry is 0 for no patch. Otherwise: its number in the picture, this flag, and 1 + its distance in cells. */
export const PLAIN_CELL = 1 << 10;
export const DISTANCE_SHIFT = 11;

export const SLOT_BYTES = 4 * PICTURE_SIDE ** 2 + 2 * CELL_TABLE_SIDE ** 2;

/**
 * The brick table is open-addressed. An entry is two texels of four words: the brick's tag (0 if the entry is free)
 * and its sides toward x, y and z; then nothing, and its sides toward −x, −y and −z.
 */
export const BRICK_WORDS = 8;
export const BRICK_TABLE_WIDTH = 1024;
/** A side is one of these, or `FIRST_SIDE + slot * MAX_SHEET_SIDES + its number in the sheet`. */
export const NO_SIDE = 0;
export const SIDE_ON_ITS_WAY = 1;
export const FIRST_SIDE = 2;

/** Odd multipliers of x, y, z and the level: for a brick's first place in the table, and for its tag. */
export const PLACE_FACTORS = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f] as const;
export const TAG_FACTORS = [0x7feb352d, 0x846ca68b, 0x2c1b3c6d, 0x297a2d39] as const;

export interface SheetUpload {
  slot: number;
  /** None if all its patches are plain. */
  picture?: ImageBitmap;
  /** Whole rows of its cell table. */
  cells: Uint16Array<ArrayBuffer>;
}

/** Takes the GPU from one consistent set of sheets to the next, if applied whole and in order. */
export interface SheetUpdate {
  /** Counts the contexts that were lost before the one that it is for. */
  generation: number;
  /** How many slots there must be. If fewer than before, nothing that was in them is needed. */
  slots: number;
  uploads: SheetUpload[];
  /** The whole table. It has a power of two of entries. */
  bricks: Uint32Array<ArrayBuffer>;
  /** Bit `L` is set if a sheet of level `L` is there. */
  levels: number;
}
