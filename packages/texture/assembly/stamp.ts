// A stamp is one triangle as drawn along one axis of a brick. Its fragments share it, and find their colour by it.
import { allocate } from '../../geometry/index.js';
import { addScaled } from './brick.js';
import { Surface } from './fragments.js';
import { Image, samplePhases, toPhases } from './image.js';
import { colourAt, firstImageOf, isDirect, meanColour } from './paint.js';
import { Triangle } from './triangle.js';

/** A texel that spans more texels of the source than this is the mean of several samples. */
const WIDEST_SINGLE_SAMPLE: f32 = 1.8;
const MOST_SAMPLES_ACROSS = 6;
const MOST_STAMPS = 1 << 14;
const STAMP_BYTES = 80;

@unmanaged
export class Stamp extends Surface {
  /**
   * At texel (u, v), `start + u × stepU + v × stepV` is x and y in the image, in its phases, and then the weights `s`
   * and `t` of the triangle's corners 1 and 2.
   */
  start: v128;
  stepU: v128;
  stepV: v128;
  triangle: Triangle;
  /** Set only if a texel's colour is one sample of this image. */
  image: Image;
  samplesAcross: i32;
  samplesDown: i32;
}

let stamps: usize = 0;
let count = 0;

export function openStamps(): void {
  stamps = allocate(MOST_STAMPS * STAMP_BYTES);
}

export function clearStamps(): void {
  count = 0;
}

/** They run out only under many layers of triangles that are each as small as a texel. */
export function hasFreeStamp(): bool {
  return count < MOST_STAMPS;
}

/** It is free until `keepStamp`. */
export function nextStamp(): Stamp {
  return changetype<Stamp>(stamps + count * STAMP_BYTES);
}

/** From a plane of `s` and `t` to one of x, y, `s` and `t`, leaving out the place of corner 0. */
function withImagePlace(weights: v128, edge1: v128, edge2: v128): v128 {
  const s = f32x4.shuffle(weights, weights, 0, 0, 0, 0);
  const t = f32x4.shuffle(weights, weights, 1, 1, 1, 1);
  return f32x4.shuffle(f32x4.add(f32x4.mul(edge1, s), f32x4.mul(edge2, t)), weights, 0, 1, 4, 5);
}

function samplesFor(step: v128): i32 {
  const x = f32x4.extract_lane(step, 0);
  const y = f32x4.extract_lane(step, 1);
  const widest = toPhases(WIDEST_SINGLE_SAMPLE);
  return x * x + y * y <= widest * widest ? 1 : min(MOST_SAMPLES_ACROSS, i32(ceil(sqrt(x * x + y * y) / widest)));
}

/** Finishes the next stamp, whose `start` and steps hold `s` and `t` in their first two lanes. */
export function keepStamp(triangle: Triangle, normal: v128): void {
  const stamp = nextStamp();
  count++;
  stamp.normal = normal;
  stamp.triangle = triangle;
  const image = firstImageOf(triangle);
  const size = image ? image.phases : f32x4.splat(0);
  const corner = f32x4.mul(f32x4(triangle.u0, triangle.v0, 0, 0), size);
  const edge1 = f32x4.mul(f32x4(triangle.u1 - triangle.u0, triangle.v1 - triangle.v0, 0, 0), size);
  const edge2 = f32x4.mul(f32x4(triangle.u2 - triangle.u0, triangle.v2 - triangle.v0, 0, 0), size);
  stamp.start = f32x4.add(withImagePlace(stamp.start, edge1, edge2), corner);
  stamp.stepU = withImagePlace(stamp.stepU, edge1, edge2);
  stamp.stepV = withImagePlace(stamp.stepV, edge1, edge2);
  stamp.samplesAcross = samplesFor(stamp.stepU);
  stamp.samplesDown = samplesFor(stamp.stepV);
  stamp.image = isDirect(triangle) && stamp.samplesAcross + stamp.samplesDown === 2 ? image : changetype<Image>(0);
}

function shadeSlowly(stamp: Stamp, place: v128): v128 {
  const s = f32x4.extract_lane(place, 2);
  const t = f32x4.extract_lane(place, 3);
  if (stamp.samplesAcross + stamp.samplesDown === 2) return colourAt(stamp.triangle, s, t, true);
  const steps = f32x4.shuffle(stamp.stepU, stamp.stepV, 2, 3, 6, 7);
  return meanColour(stamp.triangle, s, t, steps, stamp.samplesAcross, stamp.samplesDown);
}

export function shade(stamp: Stamp, u: i32, v: i32): v128 {
  const place = addScaled(addScaled(stamp.start, stamp.stepU, f32(u)), stamp.stepV, f32(v));
  return stamp.image ? samplePhases(stamp.image, place, 0) : shadeSlowly(stamp, place);
}
