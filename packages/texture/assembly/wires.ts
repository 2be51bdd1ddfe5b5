// A triangle that is narrower than a texel, as of a wire or a railing, can miss every texel's centre.
// So its longest edge is drawn as a row of points, wherever no other surface is near.
import { Doubles } from '../../geometry/index.js';
import { BRICK_LENGTH, cellOf, CELLS, MARGIN, nextAxis, SPAN, toPatchAxes } from './brick.js';
import { vote } from './directions.js';
import { addFragment, FACES_UP, layersAt, MOST_LAYERS, nearestFragment, PLAIN, texelAt, WEAK } from './fragments.js';
import { hasFreeStamp, keepStamp, nextStamp } from './stamp.js';
import { crossAlong, Triangle } from './triangle.js';

/** In texels. */
const NARROW: f64 = 1.5;

/** Of the edge that faces a corner. */
function squaredLength(p: Doubles, apex: i32): f64 {
  const from = 3 * nextAxis(apex);
  const to = 3 * nextAxis(nextAxis(apex));
  const x = p[to] - p[from];
  const y = p[to + 1] - p[from + 1];
  const z = p[to + 2] - p[from + 2];
  return x * x + y * y + z * z;
}

export function isNarrow(p: Doubles, doubledArea: f64): bool {
  const limit = (doubledArea * doubledArea) / (NARROW * NARROW);
  return squaredLength(p, 0) > limit || squaredLength(p, 1) > limit || squaredLength(p, 2) > limit;
}

/** Narrows `span` to the values of `x` for which `start + slope × x >= 0`. */
function narrowed(span: v128, start: f64, slope: f64): v128 {
  if (slope > 0) return f64x2.pmax(span, f64x2(-start / slope, -Infinity));
  if (slope < 0) return f64x2.pmin(span, f64x2(Infinity, -start / slope));
  return start >= 0 ? span : f64x2(1, 0);
}

/** `point` is x, y and z. `weights` is `s` and `t`, and then the area that the point stands for. */
function drawPoint(triangle: Triangle, point: v128, weights: v128, normal: v128, axis: i32): void {
  const outside = v128.or(f32x4.lt(point, f32x4.splat(0)), f32x4.gt(point, f32x4.splat(BRICK_LENGTH)));
  if (v128.any_true(outside) || !hasFreeStamp()) return;
  const place = toPatchAxes(point, axis);
  const depth = f32x4.extract_lane(place, 2);
  const texel = texelAt(axis, i32(f32x4.extract_lane(place, 0) + 0.5), i32(f32x4.extract_lane(place, 1) + 0.5));
  const layers = layersAt(texel);
  if (layers === MOST_LAYERS || (layers > 0 && abs(nearestFragment(texel, depth).depth - depth) < MARGIN)) return;
  const stamp = nextStamp();
  stamp.start = weights;
  stamp.stepU = stamp.stepV = f32x4.splat(0);
  keepStamp(triangle, toPatchAxes(normal, axis));
  const fragment = addFragment(texel, layers);
  fragment.depth = depth;
  fragment.flags = WEAK | (f32x4.extract_lane(stamp.normal, 2) > 0 ? FACES_UP : 0) | (triangle.paint < 0 ? PLAIN : 0);
  fragment.surface = stamp;
  const cellZ = cellOf(f32x4.extract_lane(point, 2));
  const cell = cellOf(f32x4.extract_lane(point, 0)) + CELLS * (cellOf(f32x4.extract_lane(point, 1)) + CELLS * cellZ);
  vote(cell, normal, f32x4.extract_lane(weights, 2));
}

export function drawWire(triangle: Triangle, p: Doubles, normal: v128, axis: i32): void {
  let apex = squaredLength(p, 1) > squaredLength(p, 0) ? 1 : 0;
  if (squaredLength(p, 2) > squaredLength(p, apex)) apex = 2;
  const from = nextAxis(apex);
  const to = nextAxis(from);
  // The stretch of the edge that is near the brick, as shares of it.
  let span = f64x2(0, 1);
  for (let along = 0; along < 3; along++) {
    const start = p[3 * from + along];
    const slope = p[3 * to + along] - start;
    span = narrowed(narrowed(span, start + 1, slope), SPAN + 1 - start, -slope);
  }
  const first = f64x2.extract_lane(span, 0);
  const share = f64x2.extract_lane(span, 1) - first;
  const points = i32(ceil(share * sqrt(squaredLength(p, apex))));
  const area = f32((abs(crossAlong(p, axis)) * share) / (2 * points));
  for (let i = 0; i < points; i++) {
    const toWeight = first + (share * (i + 0.5)) / points;
    const s = apex === 1 ? 0 : to === 1 ? toWeight : 1 - toWeight;
    const t = apex === 2 ? 0 : to === 2 ? toWeight : 1 - toWeight;
    const x = p[0] + s * (p[3] - p[0]) + t * (p[6] - p[0]);
    const y = p[1] + s * (p[4] - p[1]) + t * (p[7] - p[1]);
    const z = p[2] + s * (p[5] - p[2]) + t * (p[8] - p[2]);
    drawPoint(triangle, f32x4(f32(x), f32(y), f32(z), 0), f32x4(f32(s), f32(t), area, 0), normal, axis);
  }
}
