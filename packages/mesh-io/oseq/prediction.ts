// What the encoder and the decoder both know about a block so far.
//
//          c            A triangle (a, b, c) mostly enters through a gate: the edge from b to a
//         / \           that an earlier triangle (b, a, d) left open. Its third corner c is then
//   ---- a---b ----     a new vertex near a + b − d, or a neighbour of the gate on the boundary.
//         \ /
//          d
import type { Arena } from '../../disk/index.js';
import { BLOCK_CAPACITY, edgeOf, ENTERING_EDGE } from './block.js';

// A move is `gate | third << 2 | flags << 4`. The gate says where b is.
export const GATE_AT_SECOND = 0;
export const GATE_AT_THIRD = 1;
export const GATE_ELSEWHERE = 2;
export const NO_GATE = 3;

export const THIRD_NEW = 0;
export const THIRD_BEFORE = 1;
export const THIRD_AFTER = 2;
export const THIRD_STATED = 3;

// A stated corner is either these two bits, for a vertex that the block has not used, or a distance back.
export const FROM_EARLIER_BLOCK = 1;
export const NON_MANIFOLD = 2;
export const FIRST_DISTANCE = 4;

/** The latest entering edge out of and into each vertex. */
export class OpenEdges {
  readonly after: Uint16Array;
  readonly before: Uint16Array;
  /** The third corner of the triangle that set `after`. */
  readonly opposite: Uint16Array;

  constructor(arena: Arena) {
    this.after = arena.uint16(BLOCK_CAPACITY);
    this.before = arena.uint16(BLOCK_CAPACITY);
    this.opposite = arena.uint16(BLOCK_CAPACITY);
  }

  addVertex(vertex: number): void {
    this.after[vertex] = this.before[vertex] = this.opposite[vertex] = vertex;
  }

  addTriangle(a: number, b: number, c: number, flags: number): void {
    if (edgeOf(flags, 0) === ENTERING_EDGE) this.open(a, b, c);
    if (edgeOf(flags, 1) === ENTERING_EDGE) this.open(b, c, a);
    if (edgeOf(flags, 2) === ENTERING_EDGE) this.open(c, a, b);
  }

  private open(from: number, to: number, opposite: number): void {
    this.after[from] = to;
    this.before[to] = from;
    this.opposite[from] = opposite;
  }
}

/** The change from one colour to the next, as three bytes: dG, dR - dG and dB - dG. */
export function colourChange(colour: number, previous: number): number {
  const green = (colour >> 8) - (previous >> 8);
  return (
    (green & 255) |
    (((colour - previous - green) & 255) << 8) |
    ((((colour >> 16) - (previous >> 16) - green) & 255) << 16)
  );
}

export function changedColour(previous: number, change: number): number {
  return (
    ((previous + (change >> 8) + change) & 255) |
    ((((previous >> 8) + change) & 255) << 8) |
    ((((previous >> 16) + (change >> 16) + change) & 255) << 16)
  );
}
