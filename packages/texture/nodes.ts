// The bricks of all levels make an octree. Its root is the one brick of level 2, which fills the texture's cube.
import { BRICK_CELLS, CELL_TEXELS, MAX_TEXTURE_LEVEL, type BrickPlace } from '../sheets/index.js';

export const ROOT_LEVEL = Math.log2(BRICK_CELLS);
export const DEEPEST = MAX_TEXTURE_LEVEL - ROOT_LEVEL;
/** A brick's side, in texels. */
export const BRICK_TEXELS = BRICK_CELLS * CELL_TEXELS;
/** The side of the texture's cube in the coordinates of a triangle's record. */
export const CUBE_UNITS = 2 ** 32;

/** A brick of level `depth + ROOT_LEVEL`. */
export interface BrickNode extends BrickPlace {
  depth: number;
}

export const ROOT: BrickNode = { depth: 0, x: 0, y: 0, z: 0 };

/** The node with this Morton number among those `levels` below another. */
export function descendant(node: BrickNode, levels: number, number: number): BrickNode {
  let { x, y, z } = node;
  for (let shift = 3 * (levels - 1); shift >= 0; shift -= 3) {
    x = 2 * x + ((number >> shift) & 1);
    y = 2 * y + ((number >> (shift + 1)) & 1);
    z = 2 * z + ((number >> (shift + 2)) & 1);
  }
  return { depth: node.depth + levels, x, y, z };
}

export function ancestor({ depth: from, x, y, z }: BrickNode, depth: number): BrickNode {
  return { depth, x: x >> (from - depth), y: y >> (from - depth), z: z >> (from - depth) };
}

export function isAncestor(upper: BrickNode, { depth, x, y, z }: BrickNode): boolean {
  const levels = depth - upper.depth;
  return levels > 0 && x >> levels === upper.x && y >> levels === upper.y && z >> levels === upper.z;
}
