// The kernel's view of resident pages. `../slots.ts` explains the fields that the host writes.
import { NodeWords } from '../../format/index.js';
import { element } from '../../geometry/index.js';

export const INACTIVE: u8 = 0;
/** The front's nodes are the cut's vertices. */
export const FRONT: u8 = 1;
export const EXPANDED: u8 = 2;

@unmanaged
export class Node extends NodeWords {
  firstChild: i32;
  page: i32;
  firstTriangle: i32;
  contents: i32;
  parent: i32;
  /** The ancestor that stood for the node before it appeared, and the epoch in which it did. */
  morphFrom: i32;
  epoch: i32;
  leafCount: i32;
  firstLeaf: f64;

  @inline get endChild(): i32 {
    return this.firstChild + popcnt(this.sizes >>> 24);
  }
}

/** It starts with the three nodes that stand for its corners in the cut. */
export const TRIANGLE_BYTES = 32;

/**
 * A node that is or may be expanded. It repeats what later sweeps need, because reading a list is much faster than
 * visiting nodes.
 */
@unmanaged
export class Expansion {
  firstLeaf: f64;
  node: i32;
  /** Its rank in the low byte, and its page above. */
  rankAndPage: i32;
  triangles: usize;
  trianglesEnd: usize;
}

let slots: usize = 0;
let states: usize = 0;
let pageRanks: usize = 0;
let expansions: usize = 0;

/** The host owns these arrays, and moves all but the first when the pool grows. */
export function placeArrays(slotsAt: usize, statesAt: usize, pageRanksAt: usize, expansionsAt: usize): void {
  slots = slotsAt;
  states = statesAt;
  pageRanks = pageRanksAt;
  expansions = expansionsAt;
}

export function nodeAt(slot: i32): Node {
  return element<Node>(slots, slot);
}

export function trianglesOf(node: Node): usize {
  return slots + TRIANGLE_BYTES * node.firstTriangle;
}

export function trianglesEndOf(node: Node): usize {
  return trianglesOf(node) + TRIANGLE_BYTES * (node.contents >>> 8);
}

export function stateOf(slot: i32): u8 {
  return load<u8>(states + slot);
}

/** Of four consecutive slots. */
export function statesFrom(slot: i32): v128 {
  return i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(states + slot)));
}

export function setState(slot: i32, state: u8): void {
  store<u8>(states + slot, state);
}

export function rankOfPage(page: i32): i32 {
  return load<u8>(pageRanks + page);
}

export function wantPage(page: i32, rank: i32): void {
  store<u8>(pageRanks + page, max(rank, rankOfPage(page)));
}

/** They are listed depth first, so their first leaves never decrease. */
export function expansionAt(index: i32): Expansion {
  return element<Expansion>(expansions, index);
}
