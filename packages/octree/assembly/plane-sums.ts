// Adds a triangle to the `Sums` of its three corners. It is the build's hottest code, so it is all in SIMD, with no
// loop.
import { address, MAX_DEPTH } from '../../geometry/index.js';
import { cornerX } from './corner.js';
import type { Sums } from './leaf-sums.js';

/** V8 builds a vector constant anew at each use, in three or four steps. A load is one. */
@unmanaged
class Constants {
  /** Each keeps a coordinate's bits in one lane. */
  xBits: v128;
  yBits: v128;
  zBits: v128;
  /** A fine cell's place in its leaf, and the leaf's centre in those terms. */
  placeBits: v128;
  centre: v128;
  lastLane: v128;
  ones: v128;
  sixths: v128;
  floatOnes: v128;
  floatSixths: v128;
}

const constants = changetype<Constants>(memory.data(i32(offsetof<Constants>()), 16));

/** A leaf is 2^bits fine cells wide. */
export function setCellBits(bits: i32): void {
  const coordinate = cornerX(u64.MAX_VALUE),
    within = (1 << bits) - 1;
  constants.xBits = i32x4(coordinate, 0, 0, 0);
  constants.yBits = i32x4(0, coordinate, 0, 0);
  constants.zBits = i32x4(0, 0, coordinate, 0);
  constants.placeBits = i32x4.splat(within);
  constants.centre = f32x4(0.5 * f32(within), 0.5 * f32(within), 0.5 * f32(within), 0);
  constants.lastLane = i32x4(0, 0, 0, -1);
  constants.ones = f64x2.splat(1);
  constants.sixths = f64x2.splat(1.0 / 6);
  constants.floatOnes = f32x4.splat(1);
  constants.floatSixths = f32x4.splat(1.0 / 6);
}

/** A corner's x, y, z and 0. */
function pointAt(corner: usize): v128 {
  const both = v128.load64_splat(corner);
  return v128.or(
    v128.or(v128.and(both, constants.xBits), v128.and(i64x2.shl(both, 32 - MAX_DEPTH), constants.yBits)),
    v128.and(i64x2.shr_u(both, 2 * MAX_DEPTH), constants.zBits),
  );
}

// Two lanes of a point, as doubles.
function xyOf(point: v128): v128 {
  return f64x2.convert_low_i32x4_s(point);
}

function yzOf(point: v128): v128 {
  return xyOf(i32x4.shuffle(point, point, 1, 2, 0, 3));
}

function zxOf(point: v128): v128 {
  return xyOf(i32x4.shuffle(point, point, 2, 0, 1, 3));
}

function swapped(pair: v128): v128 {
  return i32x4.shuffle(pair, pair, 2, 3, 0, 1);
}

/** In all lanes: the square of the longest of three edges. */
function longestSquare(a: v128, b: v128, c: v128): v128 {
  const squareA = squaresOf(a),
    squareB = squaresOf(b),
    squareC = squaresOf(c);
  // Lanes: a.x + a.z, b.x + b.z, a.y, b.y, and the same for c twice.
  const ab = f32x4.add(f32x4.shuffle(squareA, squareB, 0, 4, 1, 5), f32x4.shuffle(squareA, squareB, 2, 6, 3, 7)),
    cc = f32x4.add(f32x4.shuffle(squareC, squareC, 0, 0, 1, 1), f32x4.shuffle(squareC, squareC, 2, 2, 3, 3));
  const longer = f32x4.pmax(f32x4.add(ab, swapped(ab)), f32x4.add(cc, swapped(cc)));
  return f32x4.pmax(longer, f32x4.shuffle(longer, longer, 1, 0, 3, 2));
}

function squaresOf(edge: v128): v128 {
  const floats = f32x4.convert_i32x4_s(edge);
  return f32x4.mul(floats, floats);
}

/**
 * Gives each corner the triangle's plane, weighted by a third of its area, so that a quadric's trace is an area.
 * Returns the area.
 */
export function sumPlane(record: usize, flags: i32, a: Sums, b: Sums, c: Sums): f64 {
  const pointA = pointAt(record),
    pointB = pointAt(record + 8),
    pointC = pointAt(record + 16);
  const edgeA = i32x4.sub(pointB, pointC),
    edgeB = i32x4.sub(pointC, pointA),
    edgeC = i32x4.sub(pointA, pointB);
  // n = edgeB × edgeC, exactly, as the pairs x, y and z, 0.
  const xy = f64x2.sub(f64x2.mul(yzOf(edgeB), zxOf(edgeC)), f64x2.mul(zxOf(edgeB), yzOf(edgeC))),
    crossed = f64x2.mul(xyOf(edgeB), swapped(xyOf(edgeC))),
    z0 = i64x2.shuffle(f64x2.sub(crossed, swapped(crossed)), i32x4.splat(0), 0, 2);
  const squares = f64x2.add(f64x2.mul(xy, xy), f64x2.mul(z0, z0)),
    length = f64x2.sqrt(f64x2.add(squares, swapped(squares)));
  // The sides are whole numbers, so a length that is not zero is at least one.
  const inverse = f64x2.div(constants.ones, f64x2.pmax(length, constants.ones)),
    weight = f64x2.mul(inverse, constants.sixths);
  const weightedXY = f64x2.mul(xy, weight),
    weightedZ = f64x2.mul(i64x2.shuffle(z0, z0, 0, 0), weight);
  const xxXy = f64x2.mul(weightedXY, i64x2.shuffle(xy, xy, 0, 0)),
    xzYy = f64x2.mul(weightedXY, i64x2.shuffle(z0, xy, 0, 3)),
    yzZz = f64x2.mul(weightedZ, i64x2.shuffle(swapped(xy), z0, 0, 2));
  addMatrix(a, xxXy, xzYy, yzZz);
  addMatrix(b, xxXy, xzYy, yzZz);
  addMatrix(c, xxXy, xzYy, yzZz);

  // The last lane of the unit normal is length / length, which counts it.
  const normalAndLength = i64x2.shuffle(
      f32x4.demote_f64x2_zero(xy),
      f32x4.demote_f64x2_zero(i64x2.shuffle(z0, length, 0, 2)),
      0,
      2,
    ),
    single = f32x4.demote_f64x2_zero(inverse);
  const unit = f32x4.mul(normalAndLength, f32x4.shuffle(single, single, 0, 0, 0, 0)),
    normal = v128.andnot(normalAndLength, constants.lastLane),
    flagged = v128.and(i32x4.splat(flags), constants.lastLane);
  const weighted = f32x4.mul(normalAndLength, constants.floatSixths);
  addOffset(a, pointA, unit, weighted);
  addOffset(b, pointB, unit, weighted);
  addOffset(c, pointC, unit, weighted);
  // NaN in the normal's lanes, which `pmax` then leaves alone.
  const reach = v128.or(longestSquare(edgeA, edgeB, edgeC), v128.not(constants.lastLane));
  addShape(a, normal, reach, unit, edgeA, flagged);
  addShape(b, normal, reach, unit, edgeB, flagged);
  addShape(c, normal, reach, unit, edgeC, flagged);
  return 0.5 * f64x2.extract_lane(length, 0);
}

function addMatrix(sums: Sums, xxXy: v128, xzYy: v128, yzZz: v128): void {
  const to = address(sums);
  v128.store(to, f64x2.add(v128.load(to), xxXy));
  v128.store(to, f64x2.add(v128.load(to, 16), xzYy), 16);
  v128.store(to, f64x2.add(v128.load(to, 32), yzZz), 32);
}

/** With d = unit · (the leaf's centre − the corner), and `weighted` = w · (unit, 1): b += w d unit, and c += w d². */
function addOffset(sums: Sums, point: v128, unit: v128, weighted: v128): void {
  const terms = f32x4.mul(
      unit,
      f32x4.sub(constants.centre, f32x4.convert_i32x4_s(v128.and(point, constants.placeBits))),
    ),
    halves = f32x4.add(terms, swapped(terms)),
    d = f32x4.add(halves, f32x4.shuffle(halves, halves, 1, 0, 3, 2));
  const added = f32x4.mul(f32x4.mul(weighted, d), f32x4.shuffle(constants.floatOnes, d, 0, 1, 2, 7));
  v128.store(address(sums), f32x4.add(v128.load(address(sums), 48), added), 48);
}

function addShape(sums: Sums, normal: v128, reach: v128, unit: v128, edge: v128, flagged: v128): void {
  const to = address(sums);
  v128.store(to, f32x4.pmax(f32x4.add(v128.load(to, 64), normal), reach), 64);
  v128.store(to, f32x4.add(v128.load(to, 80), unit), 80);
  v128.store(to, v128.or(i32x4.add(v128.load(to, 96), edge), flagged), 96);
}
