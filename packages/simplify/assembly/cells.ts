// Numbers the cells of a grid in the order in which they are met. A lattice point is three 32-bit numbers, which are
// loaded with the word after them. A cell's key is its lowest lattice point.
import { SHAPE_SIZE } from '../cluster/shape-layout.js';

/** Large odd numbers. */
const HASH_X: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15,
  HASH_Y: u64 = (u64(0xc2b2ae3d) << 32) | 0x27d4eb4f,
  HASH_Z: u64 = (u64(0x565667b1) << 32) | 0x1e3779f9;

/** Clears the bits of a lattice point that lie within its cell. */
export let keyMask = -1;
export let keys: usize = 0;
export let shapes: usize = 0;
/** Of one cell's sums. It is 0 if there are none. */
export let shapeBytes = 0;
/** An open-addressed hash table of the cells' numbers, with 2^slotBits slots. */
let slots: usize = 0;
let slotBits = 0;
let capacity = 0;
let count = 0;

/** A cell is 2^shift lattice steps wide. There is room for `cells` of them. */
export function setUpCells(shift: i32, cells: i32, keysAt: usize, slotsAt: usize, bits: i32): void {
  keyMask = -1 << shift;
  capacity = cells;
  keys = keysAt;
  slots = slotsAt;
  slotBits = bits;
  clearCells();
}

export function setUpShapes(shapesAt: usize): void {
  shapes = shapesAt;
  shapeBytes = 8 * SHAPE_SIZE;
}

export function clearCells(): void {
  count = 0;
  memory.fill(slots, 0xff, 4 << slotBits);
}

export function cellCount(): i32 {
  return count;
}

/** As `toLattice`, for `points` rounded up to an even number. `scale` is 1 / step. */
export function roundToLattice(from: usize, points: i32, x: f64, y: f64, z: f64, scale: f64, to: usize): void {
  const scales = f64x2.splat(scale),
    xy = f64x2(x, y),
    zx = f64x2(z, x),
    yz = f64x2(y, z),
    // Adding 1.5 · 2^52 leaves the nearest whole number in a double's low word, at less cost than a conversion.
    rounder = f64x2.splat(6755399441055744.0);
  for (const end = from + 24 * points; from < end; from += 48, to += 24) {
    const a = f64x2.add(f64x2.mul(f64x2.sub(v128.load(from), xy), scales), rounder),
      b = f64x2.add(f64x2.mul(f64x2.sub(v128.load(from, 16), zx), scales), rounder),
      c = f64x2.add(f64x2.mul(f64x2.sub(v128.load(from, 32), yz), scales), rounder);
    v128.store(to, v128.shuffle<i32>(a, b, 0, 2, 4, 6));
    v128.store64_lane(to + 16, v128.shuffle<i32>(c, c, 0, 2, 0, 2), 0);
  }
}

/**
 * Puts the cells of some triangles' corners, which are sure to fit, in `cells`. Lists in `spread` the triangles that
 * have three different cells, and returns how many.
 */
export function findCells(points: usize, triangles: i32, cells: usize, spread: usize): i32 {
  const mask = i32x4(keyMask, keyMask, keyMask, 0);
  let spreadCount = 0;
  for (let triangle = 0; triangle < triangles; triangle++, points += 36, cells += 12) {
    const first = v128.load(points);
    const differing = v128.or(v128.xor(first, v128.load(points, 12)), v128.xor(first, v128.load(points, 24)));
    const a = cellOf(points);
    let b = a,
      c = a;
    if (v128.any_true(v128.and(differing, mask))) {
      b = cellOf(points + 12);
      c = cellOf(points + 24);
      store<i32>(spread + 4 * spreadCount, triangle);
      spreadCount += i32(a !== b) & i32(b !== c) & i32(c !== a);
    }
    store<i32>(cells, a);
    store<i32>(cells, b, 4);
    store<i32>(cells, c, 8);
  }
  return spreadCount;
}

export function countPoints(points: usize, pointCount: i32, counts: usize): void {
  for (const end = points + 12 * pointCount; points < end; points += 12) {
    const at = counts + 4 * cellOf(points);
    store<u32>(at, load<u32>(at) + 1);
  }
}

/** The number of the cell around a lattice point, or −1 if it is new and there is no room. A new cell's sums are 0. */
export function cellOf(point: usize): i32 {
  const x = load<i32>(point) & keyMask,
    y = load<i32>(point, 4) & keyMask,
    z = load<i32>(point, 8) & keyMask;
  // A key's low bits are 0, so its product's top bits are well mixed only if it is taken in 64 bits.
  const hash = u64(u32(x)) * HASH_X + u64(u32(y)) * HASH_Y + u64(u32(z)) * HASH_Z;
  let slot = i32(hash >> (64 - slotBits)),
    cell = load<i32>(slots + 4 * slot);
  while (cell >= 0) {
    const key = keys + 12 * cell;
    if (((load<i32>(key) ^ x) | (load<i32>(key, 4) ^ y) | (load<i32>(key, 8) ^ z)) === 0) break;
    slot = (slot + 1) & ((1 << slotBits) - 1);
    cell = load<i32>(slots + 4 * slot);
  }
  return cell >= 0 ? cell : addCell(slot, x, y, z);
}

function addCell(slot: i32, x: i32, y: i32, z: i32): i32 {
  if (count === capacity) return -1;
  store<i32>(slots + 4 * slot, count);
  store<i32>(keys + 12 * count, x);
  store<i32>(keys + 12 * count, y, 4);
  store<i32>(keys + 12 * count, z, 8);
  for (let at = 0; at < shapeBytes; at += 16) v128.store(shapes + shapeBytes * count + at, i32x4.splat(0));
  return count++;
}
