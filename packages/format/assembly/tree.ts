import { NodeWords } from './node-words.js';

/** A corner below zero or from here up is in another tile, and has no leaf number yet. */
export const BEYOND_TILE: i64 = 1 << 50;
/** In `Node.unpaged`: a page has taken the node's children. */
export const EXPANDED = -1;

/** A node of a tree that is being built, in one cache line. Siblings lie in a row. */
@unmanaged
export class Node extends NodeWords {
  firstLeaf: i64;
  leafCount: i64;
  /** Before rounding, in lattice units. Needed only until the node has a parent. */
  radius: f32;
  /** Descendants that no page holds yet. Zero for a leaf, and for a node whose children are in a finished page. */
  unpaged: i32;
  firstChild: Node;
  /** The triangles that its expansion reveals. */
  revealed: TriangleRow;
  /** A bit for each octant that holds a child, and four bits for each that count its children. */
  octants: i32;
  childrenByOctant: u32;
}

/** Corners are leaf numbers, in winding order from the median. */
@unmanaged
export class Triangle {
  median: i64;
  next: i64;
  previous: i64;
  /** How many more times it occurs. */
  repeats: u32;
  /** Zero, or `OWN_COLOUR` plus a colour. */
  colour: i32;

  @inline corner(index: i32): i64 {
    return load<i64>(changetype<usize>(this) + (index << 3));
  }
}

/** Triangles that lie one after another. */
@unmanaged
export class TriangleRow {
  start: usize;
  count: i32;
}

/** A missing link is the address zero, which is false in a condition. */
export const NO_NODE = changetype<Node>(0);
export const NO_TRIANGLES = changetype<TriangleRow>(memory.data(i32(offsetof<TriangleRow>())));

export function isInOtherTile(corner: i64): bool {
  return u64(corner) >= u64(BEYOND_TILE);
}
