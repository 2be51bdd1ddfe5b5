// Adds a triangle to the sums of its corners' cells, which ../cluster/shape-layout.ts describes.
import { AREA_UNIT, CORNERS, DIRECTION, MOMENT, SHAPE_SIZE } from '../cluster/shape-layout.js';

/** Adds the triangle with lattice corners at `points` to the cells `a`, `b` and `c`, skipping any that is negative. */
export function addShape(points: usize, shift: i32, sums: usize, a: i32, b: i32, c: i32): void {
  const inCell = (1 << shift) - 1,
    bytes = 8 * SHAPE_SIZE;
  const p = v128.load(points),
    q = v128.load(points, 12),
    r = v128.load(points, 24);
  if (a >= 0) addCorner(sums + bytes * a, inCell, p, q, r, i32(b === a), i32(c === a));
  if (((a ^ b) | (a ^ c)) === 0) return;
  if (b >= 0 && b !== a) addCorner(sums + bytes * b, inCell, q, r, p, i32(c === b), 0);
  if (c >= 0 && c !== a && c !== b) addCorner(sums + bytes * c, inCell, r, p, q, 0, 0);
}

/** Adds the triangle p, q, r to the cell of p. `hasQ` and `hasR` are 1 if that corner is in the cell too. */
function addCorner(cell: usize, inCell: i32, p: v128, q: v128, r: v128, hasQ: i32, hasR: i32): void {
  // The corner is at o in its cell, and has the sides u and v. `uYZ` is the pair (u.y, u.z), and so on.
  const o = v128.and(p, i32x4.splat(inCell)),
    u = i32x4.sub(q, p),
    v = i32x4.sub(r, p);
  const oXY = pairXY(o),
    oZX = pairZX(o),
    uYZ = pairYZ(u),
    uZX = pairZX(u),
    vYZ = pairYZ(v),
    vZX = pairZX(v);
  const nXY = f64x2.sub(f64x2.mul(uYZ, vZX), f64x2.mul(uZX, vYZ));
  const nx = first(nXY),
    ny = second(nXY),
    nz = second(uZX) * first(vYZ) - first(uYZ) * second(vZX),
    d = -(nx * first(oXY) + ny * second(oXY) + nz * first(oZX)),
    count = f64(1 + hasQ + hasR);
  // The plane's weight is count · area / 3. With n not of unit length and area = |n| / 2, that is count / (6 |n|).
  const w = f64x2.splat(count / (6 * AREA_UNIT * sqrt(nx * nx + ny * ny + nz * nz + 1e-9)));
  const nYZ = f64x2(ny, nz),
    nZD = f64x2(nz, d),
    ds = f64x2.splat(d),
    wXY = f64x2.mul(w, nXY);
  // The quadric: xx xy, xz yy, yz zz, xd yd, zd dd.
  addPair(cell, 0, f64x2.mul(f64x2.splat(first(wXY)), nXY));
  addPair(cell, 2, f64x2.mul(wXY, f64x2(nz, ny)));
  addPair(cell, 4, f64x2.mul(f64x2.mul(w, nYZ), f64x2.splat(nz)));
  addPair(cell, 6, f64x2.mul(wXY, ds));
  addPair(cell, 8, f64x2.mul(f64x2.mul(w, nZD), ds));

  // The count, and after it the sum of the corners in the cell. The sum of two sides fits in 32 bits.
  const sides = i32x4.add(v128.and(u, i32x4.splat(-hasQ)), v128.and(v, i32x4.splat(-hasR)));
  addPair(cell, CORNERS, f64x2(count, count * first(oXY) + f64(i32x4.extract_lane(sides, 0))));
  addPair(cell, CORNERS + 2, f64x2.add(f64x2.mul(f64x2.splat(count), pairYZ(o)), pairYZ(sides)));

  if (hasQ | hasR) {
    addOne(cell, MOMENT, nx);
    addPair(cell, MOMENT + 1, nYZ);
  } else {
    const e = i32x4.sub(q, r);
    const eXY = pairXY(e),
      eZX = pairZX(e);
    addPair(cell, DIRECTION, eXY);
    addOne(cell, DIRECTION + 2, first(eZX));
    addOne(cell, MOMENT, second(oXY) * first(eZX) - first(oZX) * second(eXY));
    addPair(cell, MOMENT + 1, f64x2.sub(f64x2.mul(oZX, eXY), f64x2.mul(oXY, eZX)));
  }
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
