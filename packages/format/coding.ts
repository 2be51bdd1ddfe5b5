// Limits and rules that the pages of both versions share. docs/format.md specifies them.
import { largest, magnitude, roundDown, type Int } from '../geometry/index.js';

export const MAX_PAGE_NODES = 1 << 15;
export const MAX_PAGE_TRIANGLES = 1 << 19;
export const MAX_FIELDS = 64;
/** In version 2, a node with at most this many leaves is a bucket: they are all its children. */
export const BUCKET_LEAVES = 8;
/** Added to a face's own colour, to tell black from none. */
export const OWN_COLOUR = 1 << 24;

/** The most roots and leaves between them that a page starts from. */
export const MAX_START_VERTICES = 1 << 20;
export const LINK_BYTES = 5;

/** 0, −1, 1, −2, 2… become 0, 1, 2, 3, 4… */
export function zigzag(value: Int): Int {
  return (value << 1) ^ (value >> 31);
}

export function unzigzag(value: Int): Int {
  return (value >>> 1) ^ -(value & 1);
}

/**
 * A piece of surface is coded as a height along the axis that its normal follows most, over the other two axes u and v.
 * The height is then easy to predict.
 */
export function heightAxisOf(x: Int, y: Int, z: Int): Int {
  // Each is 4 · size + (2 − axis), so the largest names the lowest such axis, without a branch.
  return 2 - (largest(4 * magnitude(x) + 2, largest(4 * magnitude(y) + 1, 4 * magnitude(z))) & 3);
}

/** How far a plane with the normal n falls over a step: `dot` is n.u · Δu + n.v · Δv, and `normalHeight` is n.h. */
export function planeFall(dot: number, normalHeight: number): Int {
  return roundDown(dot / normalHeight + 0.5);
}
