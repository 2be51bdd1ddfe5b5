// Passes the surface that a side shows on to the parent brick, as surfels.
// The finest level has most of all texels, so there they are first filtered down to the parent's spacing.
import { allocateZeroed } from '../../geometry/index.js';
import {
  addScaled,
  BRICK_LENGTH,
  cellOf,
  cellStride,
  fromPatchAxes,
  MARGIN,
  normalised,
  scaled,
  shareInBrick,
  SIDE,
  SPAN,
} from './brick.js';
import { bestDirection, directionsOf } from './directions.js';
import { Fragment, fragmentAt, fragmentBeside, PLAIN, texelAt } from './fragments.js';
import { axis, direction } from './side.js';
import { pushSurfel } from './surfels.js';

/** A fragment that is seen nearly edge on stands for at most this many texels of surface. */
const MOST_AREA: f32 = 4;

/** Bit `u + 1` of word `v + 1` is set if that texel's first fragment waits for `filterWaiting`. */
let waiting: usize = 0;

export function openPassing(): void {
  waiting = allocateZeroed(4 * (SIDE + 2));
}

/** `place` is u, v, depth and the area as seen along the axis. */
function push(place: v128, colour: v128, normal: v128, flags: i32): void {
  const slant = f32(1) / abs(f32x4.extract_lane(normal, 2));
  const limits = f32x4(BRICK_LENGTH, BRICK_LENGTH, BRICK_LENGTH, Infinity);
  const onSurface = f32x4.mul(place, f32x4(1, 1, 1, slant < MOST_AREA ? slant : MOST_AREA));
  const inBrick = f32x4.pmin(f32x4.pmax(onSurface, f32x4.splat(0)), limits);
  pushSurfel(fromPatchAxes(inBrick, axis), colour, fromPatchAxes(normal, axis), (flags & PLAIN) !== 0);
}

function pushFragment(fragment: Fragment, u: i32, v: i32, share: f32): void {
  const place = f32x4(f32(u), f32(v), fragment.depth, share * shareInBrick(u) * shareInBrick(v));
  push(place, fragment.colour, fragment.surface.normal, fragment.flags);
}

/** Whether a viewer would take a fragment's colour from this side. `column` is that of its patch. */
export function isShownHere(fragment: Fragment, column: i32): bool {
  const directions = directionsOf(column + cellOf(fragment.depth) * cellStride(axis)) | (1 << direction);
  return bestDirection(directions, fromPatchAxes(fragment.surface.normal, axis)) === direction;
}

export function passOn(fragment: Fragment, u: i32, v: i32, isFinest: bool): void {
  if (!isFinest) pushFragment(fragment, u, v, f32x4.extract_lane(fragment.colour, 3));
  else if (fragment !== fragmentAt(texelAt(axis, u, v), 0)) pushFragment(fragment, u, v, 1);
  else store<u32>(waiting + 4 * v, load<u32>(waiting + 4 * v, 4) | (2 << u), 4);
}

function rowSum(middle: Fragment): v128 {
  const sides = f32x4.add(fragmentBeside(middle, -1, 0).colour, fragmentBeside(middle, 1, 0).colour);
  return f32x4.add(sides, f32x4.add(middle.colour, middle.colour));
}

/** Whether a fragment lies about half way between two opposite neighbours, as it does on a smooth surface. */
function isBetween(middle: Fragment, du: i32, dv: i32): bool {
  const before = fragmentBeside(middle, -du, -dv);
  const after = fragmentBeside(middle, du, dv);
  const isAlike = !(((before.flags ^ middle.flags) | (after.flags ^ middle.flags)) & PLAIN);
  return isAlike && abs(before.depth + after.depth - 2 * middle.depth) < 1;
}

/** The general case of `filterWaiting`. `around` has bit `du + 1 + 3(dv + 1)` for each texel that waits. */
function filterUneven(middle: Fragment, u: i32, v: i32, around: i32): void {
  let colour = f32x4.splat(0);
  let normal = colour;
  let depthSum: f32 = 0;
  let weight: f32 = 0;
  let plain = PLAIN;
  let firstDepth: f32 = 0;
  for (; around !== 0; around &= around - 1) {
    const dv = ((ctz(around) * 11) >> 5) - 1;
    const du = ctz(around) - 3 * dv - 4;
    const fragment = fragmentBeside(middle, du, dv);
    const tent = f32(1) / f32(i32(1) << ((du & 1) + (dv & 1)));
    const own = fragment.surface.normal;
    // The depth of its plane at the middle texel.
    const rise =
      (f32(du) * f32x4.extract_lane(own, 0) + f32(dv) * f32x4.extract_lane(own, 1)) / f32x4.extract_lane(own, 2);
    const depth = fragment.depth + rise;
    if (weight === 0) firstDepth = depth;
    if (abs(depth - firstDepth) > MARGIN) {
      pushFragment(fragment, u + du, v + dv, tent);
      continue;
    }
    const share = tent * shareInBrick(u + du) * shareInBrick(v + dv);
    colour = addScaled(colour, fragment.colour, share);
    normal = addScaled(normal, own, share);
    depthSum += share * depth;
    weight += share;
    plain &= fragment.flags;
  }
  const inverse = f32(1) / weight;
  push(f32x4(f32(u), f32(v), depthSum * inverse, weight), scaled(colour, inverse), normalised(normal), plain);
}

/** Makes a surfel of each 3 × 3 waiting texels around one of the parent's, with the weights 1, 2, 1 each way. */
export function filterWaiting(): void {
  for (let v = 0; v <= SPAN; v += 2) {
    const above = load<u32>(waiting + 4 * v);
    const level = load<u32>(waiting + 4 * v, 4);
    const below = load<u32>(waiting + 4 * v, 8);
    for (let u = 0; (above | level | below) >> u !== 0 && u <= SPAN; u += 2) {
      const around = ((above >> u) & 7) | (((level >> u) & 7) << 3) | (((below >> u) & 7) << 6);
      if (around === 0) continue;
      const middle = fragmentAt(texelAt(axis, u, v), 0);
      if (around !== 511 || !isBetween(middle, 1, 1) || !isBetween(middle, 1, -1)) {
        filterUneven(middle, u, v, around);
        continue;
      }
      const outer = f32x4.add(rowSum(fragmentBeside(middle, 0, -1)), rowSum(fragmentBeside(middle, 0, 1)));
      const colour = scaled(addScaled(outer, rowSum(middle), 2), 0.0625);
      push(f32x4(f32(u), f32(v), middle.depth, 4), colour, middle.surface.normal, middle.flags);
    }
  }
  memory.fill(waiting, 0, 4 * (SIDE + 2));
}
