// The children of the node that is being expanded. Triangles refer to them by seat: their place in clockwise order
// about the node's normal, since a walk around the node mostly goes from one seat to the next.
import { address } from '../../geometry/index.js';
import { nodeAt, page } from './page-arrays.js';
import { Vertex, vertexAt } from './page-mesh.js';
import { ENCODING } from './side.js';

/** In place of a seat, for a leaf that is not under the node. */
export const NOT_SEATED = 8;
/** Most families have no more leaves than this, and the encoder then looks their seats up in a table. */
const TABLED_LEAVES = 32;

@unmanaged
export class Family {
  firstLeaf: i64;
  leafCount: u64;
  node: i32;
  firstChild: i32;
  size: i32;
  isTabled: bool;
}

export const family = changetype<Family>(memory.data(i32(offsetof<Family>()), 8));
/** By seat: the child's vertex. */
const seated = memory.data(4 * 8);
/** By child, counted from the first: its seat, and a 16-bit key that orders it. */
const seats = memory.data(8);
const keys = memory.data(2 * 8, 16);
const UNSORTED = memory.data<i16>([0, 1, 2, 3, 4, 5, 6, 7], 16);
/** By leaf, counted from the node's first: its seat. Then comes `NOT_SEATED`, and room to write past that. */
const seatsByLeaf = memory.data(2 * TABLED_LEAVES + 1, 16);

export function seatedAt(seat: i32): Vertex {
  return load<Vertex>(4 * seat, seated);
}

/** The two axes across a normal, a + 4b, such that from a to b is anticlockwise about it. */
export function seatAxesOf(heightAxis: i32, isUpward: bool): i32 {
  // From the lowest, a digit for each of x, y and z, and then for each the other way up.
  return (0x186429 >> (4 * (heightAxis + select(0, 3, isUpward)))) & 15;
}

export function seatChildren(node: i32): void {
  const first = page.firstChild[node],
    size = nodeAt(node).childCount;
  family.node = node;
  family.firstChild = first;
  family.size = size;
  if (ENCODING) {
    family.firstLeaf = vertexAt(node).firstLeaf;
    family.leafCount = vertexAt(node).leafCount;
    family.isTabled = family.leafCount <= u64(TABLED_LEAVES);
  }
  // Two children are in order either way.
  v128.store(keys, v128.load(UNSORTED));
  if (size > 2) setKeys(node, first, size);
  const all = v128.load(keys),
    present = (1 << size) - 1;
  let child = 0,
    vertex = vertexAt(first),
    leaves: usize = 0;
  do {
    const seat = popcnt(i16x8.bitmask(i16x8.lt_s(all, v128.load16_splat(2 * child, keys))) & present);
    store<Vertex>(4 * seat, vertex, seated);
    if (ENCODING) {
      store<u8>(child, seat, seats);
      v128.store(leaves, i8x16.splat(i8(seat)), seatsByLeaf);
      v128.store(leaves, i8x16.splat(i8(seat)), seatsByLeaf + 16);
      leaves = usize(min<i64>(TABLED_LEAVES, vertex.leafCount + leaves));
    }
    vertex = changetype<Vertex>(address(vertex) + offsetof<Vertex>());
  } while (++child < size);
  if (ENCODING) store<u8>(leaves, NOT_SEATED, seatsByLeaf);
}

function setKeys(node: i32, first: i32, size: i32): void {
  const axes = i32(load<u8>(page.seatAxes + node)),
    uAxis = axes & 3,
    vAxis = axes >> 2;
  const u = nodeAt(node).coordinate(uAxis),
    v = nodeAt(node).coordinate(vAxis);
  let child = 0;
  do {
    const own = nodeAt(first + child);
    store<i16>(2 * child, 8 * bearingOf(own.coordinate(uAxis) - u, own.coordinate(vAxis) - v) + child, keys);
  } while (++child < size);
}

/** Rises clockwise, from −128 to 128 in a whole turn. */
function bearingOf(u: i32, v: i32): i32 {
  const half = 64 - (64 * u) / (abs(u) + abs(v) + 1);
  return select(half, -half, v < 0);
}

/** For the encoder: the seat of the child above a leaf, or `NOT_SEATED`. */
export function seatOf(leaf: i64): i32 {
  const place = u64(leaf - family.firstLeaf);
  if (family.isTabled) return load<u8>(usize(min(place, family.leafCount)), seatsByLeaf);
  if (place >= family.leafCount) return NOT_SEATED;
  let child = 0;
  for (let later = 1; later < family.size; later++) child += i32(vertexAt(family.firstChild + later).firstLeaf <= leaf);
  return load<u8>(child, seats);
}

/** How many seats on from one to another. */
export function seatsBetween(from: i32, to: i32): i32 {
  return to - from + (family.size & ((to - from) >> 31));
}

export function seatAfter(from: i32, steps: i32): i32 {
  return i32(min(u32(from + steps), u32(from + steps - family.size)));
}
