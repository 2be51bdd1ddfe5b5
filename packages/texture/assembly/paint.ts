// The colour of a point on a triangle. A point is given by the weights `s` and `t` of corners 1 and 2.
import { allocate, element, Ints } from '../../geometry/index.js';
import { addScaled, packColour, scaled, unpackColour } from './brick.js';
import { Image, imageAt, nearestTexel, sampleImage } from './image.js';
import { Triangle } from './triangle.js';

/** As `WRAPS` in `../paints.ts`. */
const REPEAT = 0;
const MIRROR = 2;
const UDIM_COLUMNS = 10;
/** A corner's mean colour takes one sample for this many texels, within these bounds. */
const TEXELS_PER_CORNER_SAMPLE: f32 = 6;
const FEWEST_CORNER_SAMPLES = 2;
const MOST_CORNER_SAMPLES = 4096;

/** One image, or the images of a UDIM set, and how they are applied. */
@unmanaged
class Paint {
  firstImage: i32;
  imageCount: i32;
  isUdimSet: bool;
  wrapU: i32;
  wrapV: i32;
  /** Whether the corners' colours multiply the image. */
  modulates: bool;
  /** For a tile that the set lacks. */
  fallback: u32;
}

let paints: usize = 0;
let paintCount = 0;

export function openPaints(count: i32): void {
  paints = allocate(count * offsetof<Paint>());
}

/** Paints are numbered in this order. */
export function addPaint(
  firstImage: i32,
  imageCount: i32,
  isUdimSet: bool,
  wrapU: i32,
  wrapV: i32,
  modulates: bool,
  fallback: u32,
): void {
  const paint = element<Paint>(paints, paintCount++);
  paint.firstImage = firstImage;
  paint.imageCount = imageCount;
  paint.isUdimSet = isUdimSet;
  paint.wrapU = wrapU;
  paint.wrapV = wrapV;
  paint.modulates = modulates;
  paint.fallback = fallback;
}

function clamped(coordinate: f32): f32 {
  return coordinate > 0 ? (coordinate < 1 ? coordinate : 1) : 0;
}

function wrapped(coordinate: f32, wrap: i32): f32 {
  if (wrap === REPEAT) return clamped(coordinate - floor(coordinate));
  return clamped(wrap === MIRROR ? abs(coordinate - 2 * nearest(coordinate / 2)) : coordinate);
}

function lookUp(image: Image, u: f32, v: f32, wraps: i32, filtered: bool): v128 {
  return filtered ? sampleImage(image, u, v, wraps) : nearestTexel(image, u, v);
}

function repeatedColour(paint: Paint, u: f32, v: f32, filtered: bool): v128 {
  if (!paint.isUdimSet) {
    const wraps = i32(paint.wrapU === REPEAT) | (i32(paint.wrapV === REPEAT) << 1);
    return lookUp(imageAt(paint.firstImage), wrapped(u, paint.wrapU), wrapped(v, paint.wrapV), wraps, filtered);
  }
  // UDIM rows count upward.
  const udim = i32(floor(u)) - UDIM_COLUMNS * i32(floor(v));
  for (let i = 0; i < paint.imageCount; i++) {
    const image = imageAt(paint.firstImage + i);
    if (image.udim === udim) return lookUp(image, wrapped(u, REPEAT), wrapped(v, REPEAT), 0, filtered);
  }
  return unpackColour(paint.fallback);
}

function cornerBlend(triangle: Triangle, s: f32, t: f32): v128 {
  const first = scaled(unpackColour(triangle.colour0), 1 - s - t);
  return addScaled(addScaled(first, unpackColour(triangle.colour1), s), unpackColour(triangle.colour2), t);
}

/** Red, green and blue from 0 to 255. */
export function colourAt(triangle: Triangle, s: f32, t: f32, filtered: bool): v128 {
  if (triangle.paint < 0) return cornerBlend(triangle, s, t);
  const paint = element<Paint>(paints, triangle.paint);
  const u = triangle.u0 + s * (triangle.u1 - triangle.u0) + t * (triangle.u2 - triangle.u0);
  const v = triangle.v0 + s * (triangle.v1 - triangle.v0) + t * (triangle.v2 - triangle.v0);
  const colour = triangle.repeats
    ? repeatedColour(paint, u, v, filtered)
    : lookUp(imageAt(paint.firstImage), clamped(u), clamped(v), 0, filtered);
  return paint.modulates ? f32x4.mul(colour, scaled(cornerBlend(triangle, s, t), f32(1) / 255)) : colour;
}

/** 0 if it has no texture. The images of a UDIM set are taken to be of one size. */
export function firstImageOf(triangle: Triangle): Image {
  return triangle.paint < 0 ? changetype<Image>(0) : imageAt(element<Paint>(paints, triangle.paint).firstImage);
}

/** Whether its colour is just that of its first image. */
export function isDirect(triangle: Triangle): bool {
  return triangle.paint >= 0 && !triangle.repeats && !element<Paint>(paints, triangle.paint).modulates;
}

/**
 * The mean of `across` × `down` samples over a texel. `steps` is ds/du, dt/du, ds/dv and dt/dv. Samples are kept on the
 * triangle, since beyond it the atlas may hold anything.
 */
export function meanColour(triangle: Triangle, s: f32, t: f32, steps: v128, across: i32, down: i32): v128 {
  let sum = f32x4.splat(0);
  for (let row = 0; row < down; row++) {
    const dv = (f32(row) + 0.5) / f32(down) - 0.5;
    for (let column = 0; column < across; column++) {
      const du = (f32(column) + 0.5) / f32(across) - 0.5;
      const sampleS = clamped(s + du * f32x4.extract_lane(steps, 0) + dv * f32x4.extract_lane(steps, 2));
      const sampleT = clamped(t + du * f32x4.extract_lane(steps, 1) + dv * f32x4.extract_lane(steps, 3));
      const shrink: f32 = sampleS + sampleT > 1 ? f32(1) / (sampleS + sampleT) : 1;
      sum = f32x4.add(sum, colourAt(triangle, sampleS * shrink, sampleT * shrink, true));
    }
  }
  return scaled(sum, f32(1) / f32(across * down));
}

/** Gives each corner the mean colour of the third of the triangle that is nearest to it. */
export function writeCornerColours(triangle: Triangle, colours: Ints): void {
  if (triangle.paint < 0) {
    colours[0] = triangle.colour0;
    colours[1] = triangle.colour1;
    colours[2] = triangle.colour2;
    return;
  }
  const wanted = i32(triangle.texels / (3 * TEXELS_PER_CORNER_SAMPLE));
  const samples = max(FEWEST_CORNER_SAMPLES, min(MOST_CORNER_SAMPLES, wanted));
  let sum0 = f32x4.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  for (let i: u32 = 0; i < u32(samples); i++) {
    // The R2 sequence, in 32-bit fractions. Unlike a grid, it does not beat against a regular pattern.
    const index = i + 7 * triangle.number;
    let a = f32((index * 0xc13fa9a9) >> 8) / 0x1000000;
    let b = f32((index * 0x91e10da5) >> 8) / 0x1000000;
    if (a + b > 1) {
      a = 1 - a;
      b = 1 - b;
    }
    // Rotated so that `a` is the largest of the three weights, and then given to each corner in turn.
    let c: f32 = 1 - a - b;
    for (let turns = 0; turns < 2 && (a < b || a < c); turns++) {
      const first = a;
      a = b;
      b = c;
      c = first;
    }
    sum0 = f32x4.add(sum0, colourAt(triangle, b, c, false));
    sum1 = f32x4.add(sum1, colourAt(triangle, a, b, false));
    sum2 = f32x4.add(sum2, colourAt(triangle, c, a, false));
  }
  const share = f32(1) / f32(samples);
  colours[0] = packColour(scaled(sum0, share)) & 0xffffff;
  colours[1] = packColour(scaled(sum1, share)) & 0xffffff;
  colours[2] = packColour(scaled(sum2, share)) & 0xffffff;
}
