// Adds triangles to the sums of their corners' cells, which ../cluster/shape-layout.ts describes.
import { AREA_UNIT, CORNERS, DIRECTION, MOMENT, PLANE_BYTES, SHAPE_SIZE } from '../cluster/shape-layout.js';
import { cellOf, keyMask, keys, shapeBytes, shapes } from './cells.js';

/**
 * Adds triangles with lattice corners, `stride` bytes apart, to the three `cells` of each, skipping any that is
 * negative. `planes` is room for `PLANE_BYTES` each.
 */
export function addShapes(points: usize, stride: i32, count: i32, cells: usize, planes: usize): void {
  findPlanes(points, stride, count, planes);
  const inCell = i32x4.splat(~keyMask),
    sums = shapes,
    bytes = 8 * SHAPE_SIZE;
  for (const end = cells + 12 * count; cells < end; cells += 12, points += stride, planes += PLANE_BYTES) {
    const a = load<i32>(cells),
      b = load<i32>(cells, 4),
      c = load<i32>(cells, 8);
    const p = v128.and(v128.load(points), inCell),
      q = v128.and(v128.load(points, 12), inCell),
      r = v128.and(v128.load(points, 24), inCell);
    if (((a ^ b) | (a ^ c)) === 0) {
      if (a >= 0) addCorners(sums + bytes * a, planes, p, i32x4.add(p, i32x4.add(q, r)), 3);
    } else if (a !== b && b !== c && c !== a) {
      if (a >= 0) addLoneCorner(sums + bytes * a, planes, p, points + 12, points + 24);
      if (b >= 0) addLoneCorner(sums + bytes * b, planes, q, points + 24, points);
      if (c >= 0) addLoneCorner(sums + bytes * c, planes, r, points, points + 12);
    } else {
      // Two corners share a cell. They are found by arithmetic, since branches here would be mispredicted.
      const lone = i32(a === c) + 2 * i32(a === b),
        next = (lone + 1) & (i32(lone === 2) - 1),
        last = 3 - lone - next;
      const own = load<i32>(cells + 4 * lone),
        shared = load<i32>(cells + 4 * next);
      const alone = v128.and(v128.load(points + 12 * lone), inCell),
        paired = v128.and(v128.load(points + 12 * next), inCell),
        pair = i32x4.add(paired, v128.and(v128.load(points + 12 * last), inCell));
      if (shared >= 0) addCorners(sums + bytes * shared, planes, paired, pair, 2);
      if (own >= 0) addLoneCorner(sums + bytes * own, planes, alone, points + 12 * next, points + 12 * last);
    }
  }
}

/**
 * Writes each triangle's n = (q − p) × (r − p), and the weight of its plane for each corner, which is area / 3. With n
 * not of unit length and area = |n| / 2, that is 1 / (6 |n|). In a loop of their own, the slow roots overlap.
 */
function findPlanes(points: usize, stride: i32, count: i32, planes: usize): void {
  for (const end = planes + PLANE_BYTES * count; planes < end; planes += PLANE_BYTES, points += stride) {
    const p = v128.load(points),
      u = i32x4.sub(v128.load(points, 12), p),
      v = i32x4.sub(v128.load(points, 24), p);
    // `uYZ` is the pair (u.y, u.z), and so on.
    const uYZ = pairYZ(u),
      uZX = pairZX(u),
      vYZ = pairYZ(v),
      vZX = pairZX(v);
    const nXY = f64x2.sub(f64x2.mul(uYZ, vZX), f64x2.mul(uZX, vYZ)),
      nz = second(uZX) * first(vYZ) - first(uYZ) * second(vZX),
      squares = f64x2.mul(nXY, nXY);
    v128.store(planes, nXY);
    store<f64>(planes, nz, 16);
    store<f64>(planes, 1 / (6 * AREA_UNIT) / sqrt(first(squares) + second(squares) + nz * nz + 1e-9), 24);
  }
}

/** Adds a triangle that has `count` corners in the cell. `o` is one of them and `sum` their sum, both within it. */
function addCorners(cell: usize, plane: usize, o: v128, sum: v128, count: f64): void {
  const nXY = v128.load(plane),
    nYZ = v128.load(plane, 8),
    nz = load<f64>(plane, 16),
    products = f64x2.mul(nXY, pairXY(o));
  const ds = f64x2.splat(-(first(products) + second(products) + nz * f64(i32x4.extract_lane(o, 2)))),
    w = f64x2.splat(count * load<f64>(plane, 24)),
    wXY = f64x2.mul(w, nXY),
    wYZ = f64x2.mul(w, nYZ);
  // The quadric: xx xy, xz yy, yz zz, xd yd, zd dd.
  addPair(cell, 0, f64x2.mul(v128.load64_splat(plane), wXY));
  addPair(cell, 2, f64x2.mul(wXY, v128.shuffle<f64>(nYZ, nYZ, 1, 0)));
  addPair(cell, 4, f64x2.mul(wYZ, v128.load64_splat(plane, 16)));
  addPair(cell, 6, f64x2.mul(wXY, ds));
  addPair(cell, 8, f64x2.mul(f64x2.mul(w, f64x2.replace_lane(ds, 0, nz)), ds));
  // The count, and after it the sum of the corners. A cell is at most 2^29 steps wide, so that fits in 32 bits.
  const counted = i32x4.replace_lane(sum, 3, i32(count));
  addPair(cell, CORNERS, pairXY(v128.shuffle<i32>(counted, counted, 3, 0, 0, 0)));
  addPair(cell, CORNERS + 2, pairYZ(sum));
  if (count === 1) return;
  // All three edges have an end here. Their directions cancel, and their moments sum to n.
  addOne(cell, MOMENT, first(nXY));
  addPair(cell, MOMENT + 1, nYZ);
}

/** Adds a triangle whose only corner in the cell is at `o` within it. The others lie at `next` and `last`. */
function addLoneCorner(cell: usize, plane: usize, o: v128, next: usize, last: usize): void {
  addCorners(cell, plane, o, o, 1);
  const e = i32x4.sub(v128.load(next), v128.load(last));
  const eXY = pairXY(e),
    eZX = pairZX(e),
    oXY = pairXY(o),
    oZX = pairZX(o);
  addPair(cell, DIRECTION, eXY);
  addOne(cell, DIRECTION + 2, first(eZX));
  addOne(cell, MOMENT, second(oXY) * first(eZX) - first(oZX) * second(eXY));
  addPair(cell, MOMENT + 1, f64x2.sub(f64x2.mul(oZX, eXY), f64x2.mul(oXY, eZX)));
}

/** Starts a record for each of `count` cells from `from`, `stride` bytes apart, with its key and its sums as floats. */
export function packSums(from: i32, count: i32, records: usize, stride: i32): void {
  for (let cell = from; cell < from + count; cell++, records += stride) {
    store<u64>(records, load<u64>(keys + 12 * cell));
    store<u32>(records, load<u32>(keys + 12 * cell, 8), 8);
    for (let at = 0; at < shapeBytes; at += 16) {
      const floats = f32x4.demote_f64x2_zero(v128.load(shapes + shapeBytes * cell + at));
      v128.store64_lane(records + 12 + (at >> 1), floats, 0);
    }
  }
}

/** Adds records that `packSums` wrote, and lists their `cells`. Returns whether those fit. */
export function addSums(records: usize, stride: i32, count: i32, cells: usize): bool {
  for (const end = cells + 4 * count; cells < end; cells += 4, records += stride) {
    const cell = cellOf(records);
    if (cell < 0) return false;
    store<i32>(cells, cell);
    for (let at = 0; at < shapeBytes; at += 16)
      addPair(shapes + shapeBytes * cell + at, 0, f64x2.promote_low_f32x4(v128.load64_zero(records + 12 + (at >> 1))));
  }
  return true;
}

function addPair(cell: usize, index: i32, values: v128): void {
  v128.store(cell + 8 * index, f64x2.add(v128.load(cell + 8 * index), values));
}

function addOne(cell: usize, index: i32, value: f64): void {
  store<f64>(cell + 8 * index, load<f64>(cell + 8 * index) + value);
}

function pairXY(point: v128): v128 {
  return f64x2.convert_low_i32x4_s(point);
}

function pairYZ(point: v128): v128 {
  return pairXY(v128.shuffle<i32>(point, point, 1, 2, 0, 0));
}

function pairZX(point: v128): v128 {
  return pairXY(v128.shuffle<i32>(point, point, 2, 0, 0, 0));
}

function first(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0);
}

function second(pair: v128): f64 {
  return f64x2.extract_lane(pair, 1);
}
