// What the encoder knows about a block so far. The decoder, in ../assembly, keeps the same.
//
//          c            A triangle (a, b, c) mostly enters through a gate: the edge from b to a
//         / \           that an earlier triangle (b, a, d) left open. Its third corner c is then
//   ---- a---b ----     a new vertex near a + b − d, or a neighbour of the gate on the boundary.
//         \ /
//          d
import type { Arena } from '../../disk/index.js';
import { edgeOf } from './block.js';
import { BLOCK_CAPACITY, ENTERING_EDGE } from './constants.js';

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
