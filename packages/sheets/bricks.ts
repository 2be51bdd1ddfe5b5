// The texture is a function of position. Each level cuts the texture's cube into cells, and 4×4×4 cells make a brick.
// A patch is a picture of the surface in one column of a brick, as seen along an axis:
//
//             seen from +z
//         ┌───┬───┬───┬───┐
//       3 │   │   │   │ _/│     four columns, each with one patch:
//       2 │   │   │ __/   │     depths 0–0, 0–1, 1–2 and 2–3
//       1 │   │ __/   │   │
//       0 │___/   │   │   │
//         └───┴───┴───┴───┘
import type { Vector } from '../geometry/index.js';

/** Along a patch's side. The outer texels are centred on the cell's faces, so neighbours share them. */
export const PATCH_TEXELS = 8;
/** A cell's side, in texels. */
export const CELL_TEXELS = PATCH_TEXELS - 1;
/** Rows of red, green and blue, with `u` running fastest. */
export const PATCH_BYTES = 3 * PATCH_TEXELS ** 2;
/** Along a brick's side. */
export const BRICK_CELLS = 4;
/** x, y, z, −x, −y, −z: where the eye is. For the axis `direction % 3`, `u` is the next axis and `v` the one after. */
export const DIRECTIONS = 6;
/** Level `L` has 2^L cells along each axis. */
export const MAX_TEXTURE_LEVEL = 24;

/** A brick's place in its level, counted in bricks. */
export interface BrickPlace {
  x: number;
  y: number;
  z: number;
}

export interface BrickKey extends BrickPlace {
  level: number;
}

export interface Patch {
  direction: number;
  /** The column within the brick, 0 to 3. */
  u: number;
  v: number;
  /** The lowest and the highest cell that it covers, 0 to 3 along its axis. */
  from: number;
  to: number;
  /** The surface here has no texture, and shows its vertex colours. */
  plain?: boolean;
}

export interface Brick extends BrickPlace {
  /** From `packPatch`, in any order. No two of one direction cover the same cell. */
  patches: ArrayLike<number>;
  /** `PATCH_BYTES` for each patch. Those of a plain one are ignored. */
  texels: Uint8Array;
}

/** Packed patches sort by direction, row, column and depth, which is their order in a sheet. */
export const packPatch = ({ direction, u, v, from, to, plain }: Patch): number =>
  (direction << 9) | (v << 7) | (u << 5) | (from << 3) | (to << 1) | (plain ? 1 : 0);

export const patchDirection = (patch: number): number => patch >> 9;
/** `u + 4v` */
export const patchColumn = (patch: number): number => (patch >> 5) & 15;
export const patchFrom = (patch: number): number => (patch >> 3) & 3;
export const patchTo = (patch: number): number => (patch >> 1) & 3;
export const isPlain = (patch: number): boolean => (patch & 1) === 1;

export const bricksAcross = (level: number): number => Math.max(1, 2 ** level / BRICK_CELLS);

/** The cube that the texture's levels divide, in the model's coordinates. */
export interface TextureCube {
  origin: Vector;
  size: number;
}

export const texelSize = ({ size }: TextureCube, level: number): number => size / 2 ** level / CELL_TEXELS;

/** Morton order, with x the lowest bit: the axis with the highest differing bit decides. */
export function comparePlaces(a: BrickPlace, b: BrickPlace): number {
  const x = Math.clz32(a.x ^ b.x);
  const y = Math.clz32(a.y ^ b.y);
  const z = Math.clz32(a.z ^ b.z);
  if (z <= y && z <= x) return a.z - b.z;
  return y <= x ? a.y - b.y : a.x - b.x;
}

/** The order of the index: coarse levels first. */
export const compareKeys = (a: BrickKey, b: BrickKey): number => a.level - b.level || comparePlaces(a, b);
