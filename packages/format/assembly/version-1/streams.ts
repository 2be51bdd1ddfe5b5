// What the values of a version 1 page's streams mean.

/** In place of a stream's number of direct bits: all its values are the same. */
export const CONSTANT_STREAM = 0;
/** A difference of leaf numbers from here up takes two values. */
export const WIDE = 1 << 30;

// A triangle's kind is these flags, plus its median corner's step from the last one, shifted up.
export const KIND_FLIPPED = 1;
export const KIND_NEAR_ABOVE = 2;
export const KIND_FAR_AGAIN = 4;
export const KIND_STEP_SHIFT = 3;
/** A step of this much or more continues in another stream. */
export const LONG_STEP = 7;
/** In place of a far corner's distance: it is the next entry of the page's link table. */
export const LINKED = 0;

/** Splitting a vertex of a manifold surface in two adds two triangles. */
export function usualTriangles(children: i32): i32 {
  return 2 * (children - 1);
}
