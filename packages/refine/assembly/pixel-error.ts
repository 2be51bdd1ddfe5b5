// How large a node's error looks: Lindstrom 2003, equations 14 and 16, on nested spheres.
// Four nodes are judged at once, one in each lane. Alone, each would wait for its divisions and mispredict its
// branches.
import {
  applyCurvature,
  AXES_SHIFT,
  EVEN,
  MAGNITUDES,
  NORMAL_UNIT,
  ORIENTED_SPREAD,
  SPREAD_SHIFT,
  SPREADS,
} from '../../format/index.js';
import { address, allocate, Doubles, MAX_DEPTH } from '../../geometry/index.js';
import {
  CAMERA_SIZE,
  CLIP,
  EYE,
  FORWARD,
  HALF_HEIGHT,
  HALF_WIDTH,
  ISOTROPIC,
  PIXELS_PER_RADIAN,
  RIGHT,
  TAU,
  UP,
} from '../camera.js';
import { COORDINATE_MASK, NODE_BYTES, TreeNode, Y_SHIFT, Z_SHIFT } from './tree.js';
import { camera, NEAREST_SHARE } from './view-space.js';

/** A collapsed node's vertex is shared with its neighbours' triangles, so nodes just off screen still count. */
const FRUSTUM_MARGIN: f32 = 1.5;
/**
 * An error on an outline shows at full contrast, and few nodes lie on one. More would fetch whole pages for a thin
 * band.
 */
const OUTLINE_WEIGHT: f32 = 1.5;
/**
 * A node may lie on an outline if its normals' mean squared cosine with the line of sight is within this many spreads.
 */
const OUTLINE_SPREADS: f32 = 2.5;
/** An error along the line of sight moves no pixel, but changes the shading: an inscription has nothing else. */
const HEAD_ON_WEIGHT: f32 = 0.6;

// Floats cannot hold the eye precisely, so positions are first taken from the lattice point nearest to it.
const LATTICE_POINT = CAMERA_SIZE;
/**
 * After that point's three coordinates: four magnitudes that differ from the rest only in their exponents, and a spread
 * that does.
 */
const FIRST_MAGNITUDES = LATTICE_POINT + 3;
const FIRST_SPREAD = FIRST_MAGNITUDES + 1;
/** The camera's numbers and the above, each in all four lanes. */
const constants = allocate(16 * (FIRST_SPREAD + 1));
for (let code = 0; code < 4; code++)
  store<f32>(constants + 16 * FIRST_MAGNITUDES + 4 * code, f32(MAGNITUDES[4 + code] / 2));
v128.store(constants + 16 * FIRST_SPREAD, f32x4.splat(f32(SPREADS[1] / 2)));

const lanes = allocate(16 * 5);
const sight = new Doubles(4);
const loneNode = changetype<TreeNode>(allocate(i32(NODE_BYTES)));

/** Call it after writing the camera. */
export function aimCamera(): void {
  for (let at = 0; at < CAMERA_SIZE; at++) v128.store(constants + 16 * at, f32x4.splat(f32(camera[at])));
  for (let axis = 0; axis < 3; axis++) {
    const point = i32(max(0, min(f64(1 << MAX_DEPTH), camera[EYE + axis])));
    v128.store(constants + 16 * (LATTICE_POINT + axis), i32x4.splat(point));
    v128.store(constants + 16 * (EYE + axis), f32x4.splat(f32(camera[EYE + axis] - point)));
  }
}

/** Whether the error of one inner node, given by its words, is at least tau. */
export function exceedsTau(x: i32, y: i32, z: i32, normal: i32, sizes: i32): bool {
  loneNode.place(x, y, z);
  loneNode.normal = normal;
  store<i32>(address(loneNode), sizes, offsetof<TreeNode>('errorCode'));
  const pixels = pixelErrors(loneNode, loneNode, loneNode, loneNode, false);
  return i32x4.bitmask(pixels) === 0 && f32x4.extract_lane(pixels, 0) >= f32(camera[TAU]);
}

/** In pixels, with the sign bit set for a node that is out of sight. */
export function pixelErrors(a: TreeNode, b: TreeNode, c: TreeNode, d: TreeNode, isotropic: bool): v128 {
  const wordsA = v128.load(address(a)),
    wordsB = v128.load(address(b)),
    wordsC = v128.load(address(c)),
    wordsD = v128.load(address(d));
  const lowAb = v128.shuffle<i32>(wordsA, wordsB, 0, 4, 1, 5),
    lowCd = v128.shuffle<i32>(wordsC, wordsD, 0, 4, 1, 5);
  const highAb = v128.shuffle<i32>(wordsA, wordsB, 2, 6, 3, 7),
    highCd = v128.shuffle<i32>(wordsC, wordsD, 2, 6, 3, 7);
  const low = v128.shuffle<i64>(lowAb, lowCd, 0, 2),
    high = v128.shuffle<i64>(lowAb, lowCd, 1, 3);
  const normals = v128.shuffle<i64>(highAb, highCd, 0, 2),
    sizes = v128.shuffle<i64>(highAb, highCd, 1, 3);
  const x = fromEye(bitsOf(low, 0, COORDINATE_MASK), 0),
    y = fromEye(bitsOf(v128.or(i32x4.shr_u(low, Y_SHIFT), i32x4.shl(high, 32 - Y_SHIFT)), 0, COORDINATE_MASK), 1),
    z = fromEye(i32x4.shr_u(high, Z_SHIFT), 2);

  const radius = magnitudeOf(sizes, 8);
  const isOutOfSight = f32x4.gt(
    beyondSight(along(RIGHT, x, y, z), along(UP, x, y, z), along(FORWARD, x, y, z)),
    times(FRUSTUM_MARGIN, radius),
  );
  const squared = dot(x, y, z, x, y, z),
    distance = f32x4.add(f32x4.sqrt(squared), f32x4.splat(1e-9));
  const scale = f32x4.div(
    constant(PIXELS_PER_RADIAN),
    f32x4.pmax(f32x4.sub(distance, radius), times(f32(NEAREST_SHARE), distance)),
  );

  let error = magnitudeOf(sizes, 0);
  if (!isotropic && camera[ISOTROPIC] === 0) {
    const codes = bitsOf(normals, SPREAD_SHIFT, 15),
      spread = scaled(constant(FIRST_SPREAD), codes, codes);
    let facing = facingOf(normals, spread, x, y, z);
    const oriented = v128.andnot(
      i32x4.ge_s(codes, i32x4.splat(ORIENTED_SPREAD)),
      i32x4.eq(bitsOf(normals, AXES_SHIFT + 3, 3), i32x4.splat(EVEN)),
    );
    if (v128.any_true(oriented)) facing = withOrientedSpreads(facing, i32x4.bitmask(oriented), normals, x, y, z);
    // Somewhere in the sphere the line of sight differs by up to radius / distance.
    const sideways = f32x4.div(f32x4.add(f32x4.sqrt(f32x4.abs(f32x4.sub(squared, facing))), radius), distance);
    const onOutline = f32x4.le(
      facing,
      f32x4.add(times(OUTLINE_SPREADS, f32x4.mul(spread, squared)), f32x4.mul(radius, radius)),
    );
    error = f32x4.mul(
      v128.bitselect(times(OUTLINE_WEIGHT, error), error, onOutline),
      f32x4.pmin(f32x4.splat(1), f32x4.pmax(f32x4.splat(HEAD_ON_WEIGHT), sideways)),
    );
  }
  const pixels = f32x4.mul(scale, f32x4.pmax(error, magnitudeOf(sizes, 16)));
  return v128.or(pixels, i32x4.shl(isOutOfSight, 31));
}

/** How far points in view space are outside the frustum, or past the plane that cuts the model away. */
function beyondSight(x: v128, y: v128, z: v128): v128 {
  const outsideSides = f32x4.pmax(outside(HALF_WIDTH, x, z), outside(HALF_HEIGHT, y, z));
  return f32x4.pmax(f32x4.pmax(f32x4.neg(z), outsideSides), f32x4.add(along(CLIP, x, y, z), constant(CLIP + 3)));
}

/** The mean squared dot product of each line of sight with its node's normals, if they spread evenly: |v|² − vᵀKv. */
function facingOf(normals: v128, spread: v128, x: v128, y: v128, z: v128): v128 {
  const unit = i32x4.splat(NORMAL_UNIT),
    u = i32x4.sub(bitsOf(normals, 0, 255), unit),
    v = i32x4.sub(bitsOf(normals, 8, 255), unit);
  const height = i32x4.sub(unit, i32x4.add(i32x4.abs(u), i32x4.abs(v))),
    fold = i32x4.min_s(height, i32x4.splat(0));
  const nx = unfolded(u, fold),
    ny = unfolded(v, fold),
    nz = f32x4.convert_i32x4_s(height),
    product = dot(x, y, z, nx, ny, nz);
  const main = f32x4.div(f32x4.mul(product, product), dot(nx, ny, nz, nx, ny, nz));
  return f32x4.add(main, f32x4.mul(spread, f32x4.sub(times(0.5, dot(x, y, z, x, y, z)), times(1.5, main))));
}

/** Few nodes say how their spread is oriented, so those are corrected one by one. */
function withOrientedSpreads(facing: v128, oriented: i32, normals: v128, x: v128, y: v128, z: v128): v128 {
  v128.store(lanes, x);
  v128.store(lanes, y, 16);
  v128.store(lanes, z, 32);
  v128.store(lanes, normals, 48);
  v128.store(lanes, facing, 64);
  for (; oriented !== 0; oriented &= oriented - 1) {
    const lane = lanes + 4 * ctz(oriented);
    for (let axis = 0; axis < 3; axis++) sight[axis] = load<f32>(lane + 16 * axis);
    applyCurvature(load<i32>(lane, 48), sight);
    store<f32>(lane, f32(sight[0] * sight[0] + sight[1] * sight[1] + sight[2] * sight[2] - sight[3]), 64);
  }
  return v128.load(lanes, 64);
}

function constant(index: i32): v128 {
  return v128.load(constants + 16 * index);
}

function times(factor: f32, values: v128): v128 {
  return f32x4.mul(f32x4.splat(factor), values);
}

function dot(x: v128, y: v128, z: v128, otherX: v128, otherY: v128, otherZ: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.mul(x, otherX), f32x4.mul(y, otherY)), f32x4.mul(z, otherZ));
}

function along(direction: i32, x: v128, y: v128, z: v128): v128 {
  return dot(x, y, z, constant(direction), constant(direction + 1), constant(direction + 2));
}

/** The distance past the nearer of two opposite sides of the frustum. */
function outside(angle: i32, aside: v128, ahead: v128): v128 {
  return f32x4.sub(f32x4.mul(f32x4.abs(aside), constant(angle + 1)), f32x4.mul(ahead, constant(angle)));
}

function fromEye(coordinates: v128, axis: i32): v128 {
  return f32x4.sub(f32x4.convert_i32x4_s(i32x4.sub(coordinates, constant(LATTICE_POINT + axis))), constant(EYE + axis));
}

function bitsOf(words: v128, shift: i32, mask: i32): v128 {
  return v128.and(i32x4.shr_u(words, shift), i32x4.splat(mask));
}

/** Times 2 to a power, or zero where the code is. */
function scaled(values: v128, powers: v128, codes: v128): v128 {
  return v128.andnot(i32x4.add(values, i32x4.shl(powers, 23)), i32x4.eq(codes, i32x4.splat(0)));
}

function magnitudeOf(sizes: v128, shift: i32): v128 {
  const codes = bitsOf(sizes, shift, 255),
    bytes = i32x4.add(i32x4.mul(bitsOf(codes, 0, 3), i32x4.splat(0x04040404)), i32x4.splat(0x03020100));
  return scaled(i8x16.swizzle(constant(FIRST_MAGNITUDES), bytes), i32x4.shr_u(codes, 2), codes);
}

/** As `normalAcross`. */
function unfolded(flat: v128, fold: v128): v128 {
  const sign = i32x4.shr_s(flat, 31);
  return f32x4.convert_i32x4_s(i32x4.add(flat, i32x4.sub(v128.xor(fold, sign), sign)));
}
