// The encoder's side of an expansion: the triangles that the node reveals, from which it picks the one that fits each
// step of the syntax. Whatever is left over is spelled out, so no choice here can make a page wrong.
import { element, Ints } from '../../geometry/index.js';
import { family, NOT_SEATED, seatOf } from './family.js';
import { triangleIn } from './fields.js';
import { page } from './page-arrays.js';
import { mesh, vertexAt, type Vertex } from './page-mesh.js';
import { NO_TRIANGLES, Triangle, type TriangleRow } from './tree.js';

/** Sets of triangles are the bits of a word. A node of a smooth surface reveals about five. */
const MOST_SEARCHED = 32;
const NONE = -1;

/** A triangle, turned so that only its third corner may be outside the family. */
@unmanaged
export class Revealed {
  source: Triangle;
  /** A byte for each corner, from the lowest: its seat, plus 16 times its index in the source. */
  corners: u32;

  @inline seat(corner: i32): i32 {
    return (this.corners >> (8 * corner)) & 15;
  }

  @inline leaf(corner: i32): i64 {
    return this.source.corner((this.corners >> (8 * corner + 4)) & 3);
  }
}

/** Makes the second corner the first. */
function turned(corners: u32): u32 {
  return ((corners >> 8) | (corners << 16)) & 0xffffff;
}

export const NOT_REVEALED = changetype<Revealed>(0);

const searched = memory.data(i32(offsetof<Revealed>()) * MOST_SEARCHED, 8);
/** By seat: the set of triangles with an outer corner whose first corner is there. Last, those with no outer corner. */
const bySeat = changetype<Ints>(memory.data(4 * (NOT_SEATED + 1), 16));
let unused = 0;
/** Whether there are more than the 2 · (children − 1) of a plain surface, so that a walk may go there and back. */
let hasSurplus = false;
/** The node's triangles, and how many of them have been described. */
let row = NO_TRIANGLES;
let described = 0;

function describe(source: Triangle, into: Revealed): void {
  const nextSeat = seatOf(source.next),
    corners = u32(seatOf(source.median) | (nextSeat << 8) | (seatOf(source.previous) << 16) | 0x201000);
  into.corners = select(turned(turned(corners)), corners, nextSeat === NOT_SEATED);
  into.source = source;
  page.repeatedCount += i32(source.repeats > 0);
  assert(into.seat(0) !== into.seat(1) && max(into.seat(0), into.seat(1)) < NOT_SEATED);
}

/** The family must be seated. */
export function listRevealed(triangles: TriangleRow): void {
  v128.store(changetype<usize>(bySeat), i32x4.splat(0));
  v128.store(changetype<usize>(bySeat), i32x4.splat(0), 16);
  bySeat[NOT_SEATED] = 0;
  const count = min(triangles.count, MOST_SEARCHED);
  for (let index = 0; index < count; index++) {
    const revealed = element<Revealed>(searched, index);
    describe(triangleIn(triangles, index), revealed);
    bySeat[select(revealed.seat(0), NOT_SEATED, revealed.seat(2) === NOT_SEATED)] |= 1 << index;
  }
  unused = i32((u64(1) << count) - 1);
  row = triangles;
  described = count;
  hasSurplus = count > 2 * (family.size - 1);
}

function take(index: i32): Revealed {
  unused ^= 1 << index;
  return element<Revealed>(searched, index);
}

function holds(vertex: Vertex, leaf: i64): bool {
  return u64(leaf - vertex.firstLeaf) < u64(vertex.leafCount);
}

function findFrom(seat: i32, neighbour: Vertex): i32 {
  for (let set = bySeat[seat] & unused; set !== 0; set &= set - 1)
    if (holds(neighbour, element<Revealed>(searched, ctz(set)).leaf(2))) return ctz(set);
  return NONE;
}

/** A triangle from a seat to another and on to the neighbour. At the `goal`, it must be the start of a way back. */
export function takeToNeighbour(seat: i32, neighbour: Vertex, goal: i32): Revealed {
  if (seat === goal) if (!hasSurplus) return NOT_REVEALED;
  const index = findFrom(seat, neighbour);
  if (index === NONE) return NOT_REVEALED;
  if (seat === goal && findFrom(element<Revealed>(searched, index).seat(1), neighbour) === NONE) return NOT_REVEALED;
  return take(index);
}

/** A triangle of three children that starts with these two. */
export function takeWithin(first: i32, second: i32): Revealed {
  for (let set = bySeat[NOT_SEATED] & unused; set !== 0; set &= set - 1) {
    const revealed = element<Revealed>(searched, ctz(set)),
      corners = revealed.corners;
    // At most one way round starts with the first seat.
    const once = turned(corners),
      best = select(corners, select(once, turned(once), (once & 15) === u32(first)), (corners & 15) === u32(first));
    if ((best & 0x0f0f) !== u32(first | (second << 8))) continue;
    revealed.corners = best;
    return take(ctz(set));
  }
  return NOT_REVEALED;
}

export function countLeftOver(): i32 {
  return popcnt(unused) + row.count - described;
}

export function takeLeftOver(): Revealed {
  if (unused !== 0) return take(ctz(unused));
  const revealed = element<Revealed>(searched, 0);
  describe(triangleIn(row, described++), revealed);
  return revealed;
}

/** The number of the vertex that stands for a leaf now. Nodes are expanded in the order of their numbers. */
export function vertexOver(leaf: i64): i32 {
  if (holds(mesh.outside, leaf)) return page.nodeCount;
  let start = 0;
  for (let end = mesh.startCount; end - start > 1;) {
    const middle = (start + end) >> 1;
    if (vertexAt(mesh.startVertices[middle]).firstLeaf <= leaf) start = middle;
    else end = middle;
  }
  let vertex = mesh.startVertices[start];
  while (vertex < family.node && page.firstChild[vertex] !== 0) {
    vertex = page.firstChild[vertex];
    while (!holds(vertexAt(vertex), leaf)) vertex++;
  }
  return vertex;
}
