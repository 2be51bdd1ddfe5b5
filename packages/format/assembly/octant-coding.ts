// Which of a node's octants hold leaves, and how many each.
import { FAR_OCTANTS, LEAF_SHARE, NEAR_OCTANTS } from './models.js';
import type { NodeWords } from './node-words.js';
import { bitLength } from './number-coding.js';
import { parent } from './parent.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';

/** Exchanges the bits in `mask` with those `distance` above them. */
function swapBits(bits: i32, mask: i32, distance: i32): i32 {
  const differing = (bits ^ (bits >> distance)) & mask;
  return bits ^ differing ^ (differing << distance);
}

/** Mirrors a set of octants in each axis that has its bit in `axes`. */
function mirrored(octants: i32, axes: i32): i32 {
  const x = swapBits(octants, 0x55 & -(axes & 1), 1);
  return swapBits(swapBits(x, 0x33 & -((axes >> 1) & 1), 2), 0x0f & -(axes >> 2), 4);
}

/** Exchanges an axis with z. */
function withAxisLast(octants: i32, axis: i32): i32 {
  return swapBits(octants, select(0x0a, 0x0c, axis === 0) & -i32(axis !== 2), 3 - axis);
}

/**
 * The cell is first turned so that all surfaces look alike: the normal is nearest to z, the vertex is in the lower
 * half, and the surface rises with x and y. Then each half is a symbol.
 */
export function codeOctants(node: NodeWords, leaves: i32, octants: i32): i32 {
  const x = parent.normalX,
    y = parent.normalY,
    z = parent.normalZ;
  const axis = parent.heightAxis,
    along = parent.normal(axis);
  // The eighth of the cell's height that the vertex is in.
  const eighth = ((node.coordinate(axis) << 3) >> (parent.octantBits + 1)) & 7,
    upper = eighth >> 2;
  const sign = select(-along, along, upper !== 0);
  const flips =
    ((i32(x * sign > 0) | (i32(y * sign > 0) << 1) | (i32(z * sign > 0) << 2)) & ~(1 << axis)) | (upper << axis);
  const turned = withAxisLast(mirrored(octants, flips), axis);
  const nearMiddle = i32(eighth === 3) | i32(eighth === 4);
  const size = min(leaves, 5) - 2 + i32(leaves > 8);
  const near = codeSymbol(NEAR_OCTANTS + 2 * size + nearMiddle, turned & 15);
  const far =
    popcnt(near) < leaves
      ? codeSymbol(FAR_OCTANTS + 16 * select(1 + nearMiddle, 0, leaves > 3) + near, turned >> 4)
      : 0;
  return ENCODING ? octants : mirrored(withAxisLast(near | (far << 4), axis), flips);
}

/** How many of the `spare` leaves go to the first of `children`. */
export function codeShare(spare: i64, children: i32, value: i64): i64 {
  const shift = max(0, bitLength(spare) - 4),
    top = i32(spare >> shift);
  const size = select(top - 1, 2 + (top >> 2), top < 4);
  const share =
    (i64(codeSymbol(LEAF_SHARE + 6 * (min(children, 4) - 2) + size, i32(value >> shift))) << shift) |
    codeBits(shift, value);
  expect(share <= spare, 'a node has more leaves than its parent');
  return ENCODING ? value : share;
}
