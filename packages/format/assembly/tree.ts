import { NodeWords } from './node-words.js';

/** A corner below zero or from here up is in another tile, and has no leaf number yet. */
export const BEYOND_TILE: i64 = 1 << 50;
/** In `Node.unpaged`: a page has taken the node's children. */
export const EXPANDED = -1;

/** A node of a tree that is being built, in one cache line. */
@unmanaged
export class Node extends NodeWords {
  firstLeaf: i64;
  leafCount: i64;
  /** Before rounding, in lattice units. Needed only until the node has a parent. */
  radius: f32;
  /** Descendants that no page holds yet. Zero for a leaf, and for a node whose children are in a finished page. */
  unpaged: i32;
  parent: Node;
  firstChild: Node;
  nextSibling: Node;
  /** Those that its expansion reveals, in order of their median corners. */
  triangles: Triangle;
}

/** Corners are leaf numbers. */
@unmanaged
export class Triangle {
  median: i64;
  low: i64;
  high: i64;
  /** How many more times it occurs. */
  repeats: u32;
  /** Zero, or `OWN_COLOUR` plus a colour. */
  colour: i32;
  next: Triangle;
  /** 0 if it winds median, low, high, and 1 if the other way. */
  flipped: i32;

  /** In winding order, from the median. */
  @inline corner(index: i32): i64 {
    return index === 0 ? this.median : select(this.low, this.high, index === 1 + this.flipped);
  }
}

// A missing link is the address zero, which is false in a condition.
export const NO_NODE = changetype<Node>(0);
export const NO_TRIANGLE = changetype<Triangle>(0);
