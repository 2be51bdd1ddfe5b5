// The 8 × 8 texels of the patch in hand. A set of them is a mask with bit `u + 8v`.
import { allocate } from '../../geometry/index.js';
import { PATCH_BYTES, PATCH_SIDE, roundToInts, scaled } from './brick.js';

const ALL: u64 = u64.MAX_VALUE;
const FIRST_COLUMN: u64 = ALL / 255;
const LAST_COLUMN: u64 = FIRST_COLUMN << 7;

let texels: usize = 0;

export function openPicture(): void {
  texels = allocate(16 * PATCH_SIDE * PATCH_SIDE);
}

export function setTexel(index: i32, colour: v128): void {
  v128.store(texels + 16 * index, colour);
}

/**
 * Fills the texels that no surface covers, ring by ring, with the mean of their known neighbours. Filtering at the
 * surface's edge then finds its colour, and JPEG has no step to code.
 */
export function fillGaps(covered: u64): void {
  assert(covered !== 0);
  for (let known = covered; known !== ALL;) {
    const hasLeft = (known << 1) & ~FIRST_COLUMN;
    const hasRight = (known >> 1) & ~LAST_COLUMN;
    const hasAbove = known << PATCH_SIDE;
    const hasBelow = known >> PATCH_SIDE;
    const ring = (hasLeft | hasRight | hasAbove | hasBelow) & ~known;
    for (let rest = ring; rest !== 0; rest &= rest - 1) {
      const bit = rest & (0 - rest);
      const at = texels + 16 * i32(ctz(rest));
      let sum = f32x4.splat(0);
      if (hasLeft & bit) sum = f32x4.add(sum, counted(at - 16));
      if (hasRight & bit) sum = f32x4.add(sum, counted(at + 16));
      if (hasAbove & bit) sum = f32x4.add(sum, counted(at - 16 * PATCH_SIDE));
      if (hasBelow & bit) sum = f32x4.add(sum, counted(at + 16 * PATCH_SIDE));
      v128.store(at, scaled(sum, 1 / f32x4.extract_lane(sum, 3)));
    }
    known |= ring;
  }
}

/** A texel with 1 in its fourth lane. */
function counted(at: usize): v128 {
  return f32x4.replace_lane(v128.load(at), 3, 1);
}

/** As bytes of red, green and blue. It overwrites four bytes more. */
export function writePicture(target: usize): void {
  const withoutFourth = i8x16(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
  for (let from = texels, to = target; to < target + PATCH_BYTES; from += 64, to += 12) {
    const first = i16x8.narrow_i32x4_s(roundToInts(v128.load(from)), roundToInts(v128.load(from, 16)));
    const second = i16x8.narrow_i32x4_s(roundToInts(v128.load(from, 32)), roundToInts(v128.load(from, 48)));
    v128.store(to, i8x16.swizzle(i8x16.narrow_i16x8_u(first, second), withoutFourth));
  }
}
