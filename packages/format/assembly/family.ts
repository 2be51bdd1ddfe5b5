// The children of the node that is being expanded. Triangles refer to them by seat: their place in clockwise order
// about the node's normal, since a walk around the node mostly goes from one seat to the next.
import { Ints } from '../../geometry/index.js';
import { heightAxisOf } from '../coding.js';
import { normalAcross, normalZ } from '../normal.js';
import type { NodeWords } from './node-words.js';
import { childCount, nodeAt, page } from './page-arrays.js';
import { vertexAt } from './page-mesh.js';
import { ENCODING } from './side.js';

/** In place of a seat, for a leaf that is not under the node. */
export const NOT_SEATED = 8;

@unmanaged
export class Family {
  firstLeaf: i64;
  leafCount: u64;
  node: i32;
  firstChild: i32;
  size: i32;
}

export const family = changetype<Family>(memory.data(i32(offsetof<Family>()), 8));
/** By seat: the child. */
export const seated = changetype<Ints>(memory.data(4 * 8));
/** By child, counted from the first: its seat, its bearing as 16 bits, and its first leaf. */
const seats = changetype<Ints>(memory.data(4 * 8));
const bearings = memory.data(2 * 8, 16);
const starts = memory.data(8 * 8, 16);

export function seatChildren(node: i32): void {
  const first = page.firstChild[node],
    size = childCount(node);
  family.node = node;
  family.firstChild = first;
  family.size = size;
  if (ENCODING) {
    family.firstLeaf = vertexAt(node).firstLeaf;
    family.leafCount = vertexAt(node).leafCount;
    for (let at: usize = 0; at < 64; at += 16) v128.store(starts + at, i64x2.splat(i64.MAX_VALUE));
    if (size > 1) store<i64>(starts, vertexAt(first + 1).firstLeaf, 8);
  }
  // Two children are in order either way.
  seats[0] = 0;
  seats[1] = 1;
  seated[0] = first;
  seated[1] = first + 1;
  if (size > 2) sortSeats(nodeAt(node), first, size);
}

function sortSeats(parent: NodeWords, first: i32, size: i32): void {
  const z = normalZ(parent.normal),
    x = normalAcross(parent.normal, z),
    y = normalAcross(parent.normal >> 8, z);
  const axis = heightAxisOf(x, y, z),
    isUp = select(x, select(y, z, axis === 1), axis === 0) > 0;
  const next = select(0, axis + 1, axis === 2),
    uAxis = select(next, 3 - axis - next, isUp),
    vAxis = 3 - axis - uAxis;
  v128.store(bearings, i16x8.splat(i16.MAX_VALUE));
  for (let child = 0; child < size; child++) {
    const own = nodeAt(first + child);
    const bearing = bearingOf(
      own.coordinate(uAxis) - parent.coordinate(uAxis),
      own.coordinate(vAxis) - parent.coordinate(vAxis),
    );
    if (ENCODING) store<i64>(starts + 8 * child, vertexAt(first + child).firstLeaf);
    store<i16>(bearings + 2 * child, 8 * bearing + child);
  }
  const all = v128.load(bearings);
  for (let child = 0; child < size; child++) {
    const seat = popcnt(i16x8.bitmask(i16x8.lt_s(all, v128.load16_splat(bearings + 2 * child))));
    seats[child] = seat;
    seated[seat] = first + child;
  }
}

/** Rises clockwise, from −128 to 128 in a whole turn. */
function bearingOf(u: i32, v: i32): i32 {
  const half = 64 - (64 * u) / (abs(u) + abs(v) + 1);
  return select(half, -half, v < 0);
}

/** For the encoder: the seat of the child above a leaf, which must be under the node. */
export function seatOf(leaf: i64): i32 {
  let child = i32(load<i64>(starts, 32) <= leaf) << 2;
  child += i32(load<i64>(starts + 8 * child, 16) <= leaf) << 1;
  return seats[child + i32(load<i64>(starts + 8 * child, 8) <= leaf)];
}

export function seatOrNone(leaf: i64): i32 {
  return select(seatOf(leaf), NOT_SEATED, u64(leaf - family.firstLeaf) < family.leafCount);
}

/** How many seats on from one to another. */
export function seatsBetween(from: i32, to: i32): i32 {
  return to - from + (family.size & -i32(to < from));
}

export function seatAfter(from: i32, steps: i32): i32 {
  return from + steps - (family.size & -i32(from + steps >= family.size));
}
