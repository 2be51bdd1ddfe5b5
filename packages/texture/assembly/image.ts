// Samples decoded images, of any number and size, through a cache of their tiles.
import { allocate, allocateZeroed, element } from '../../geometry/index.js';
import { roundToInts, scaled, unpackColour } from './brick.js';
import { loadTile } from './host.js';

/** As in `mesh-io/textures/tiled-image.ts`. */
const TILE_SHIFT = 6;
const TILE_SIDE = 1 << TILE_SHIFT;
const TILE_ROW_BYTES = 3 * TILE_SIDE;
const TILE_BYTES = TILE_SIDE * TILE_ROW_BYTES;
/** The cache is a window of 32 × 32 tiles that wraps round, so tiles near each other never share a slot. */
const WINDOW_SHIFT = 5;
const WINDOW_MASK = (1 << WINDOW_SHIFT) - 1;
const SLOTS = 1 << (2 * WINDOW_SHIFT);
/** Filter weights are tabulated for this many places, or phases, from one texel to the next. */
const PHASE_SHIFT = 5;
const PHASES = 1 << PHASE_SHIFT;
/** The sum of the weights along a row, and down a column, where a sum of bytes must fit in 16 bits. */
const ROW_UNIT = 4096;
const COLUMN_UNIT = 96;

@unmanaged
export class Image {
  /** Its width and height in phases. */
  phases: v128;
  number: i32;
  width: i32;
  height: i32;
  /** `u + 10v` of the UDIM tile that it covers. */
  udim: i32;
}

/** The four weights of a Catmull-Rom filter, as 16-bit numbers. */
@unmanaged
class Phase {
  /** For a column: each weight in all lanes. */
  down0: v128;
  down1: v128;
  down2: v128;
  down3: v128;
  /** For a row: weights 0 and 2 in turn, and weights 1 and 3. */
  acrossEven: v128;
  acrossOdd: v128;
}

let images: usize = 0;
let imageCount = 0;
let tiles: usize = 0;
/** For each slot, `(image + 1) << 32 | tile`. */
let held: usize = 0;
let phases: usize = 0;
/** Four rows of 16 bytes, for a footprint that crosses the edge of a tile. */
let gathered: usize = 0;

export function openImages(count: i32): void {
  images = allocate(count * offsetof<Image>());
  // A row is loaded as 16 bytes, of which 12 are used.
  tiles = allocate(SLOTS * TILE_BYTES + 16);
  held = allocateZeroed(8 * SLOTS);
  gathered = allocate(64 + 16);
  phases = allocate(PHASES * offsetof<Phase>());
  for (let step = 0; step < PHASES; step++) {
    const phase = element<Phase>(phases, step);
    const down = catmullRom(f32(step) / f32(PHASES), COLUMN_UNIT);
    phase.down0 = i16x8.shuffle(down, down, 0, 0, 0, 0, 0, 0, 0, 0);
    phase.down1 = i16x8.shuffle(down, down, 2, 2, 2, 2, 2, 2, 2, 2);
    phase.down2 = i16x8.shuffle(down, down, 4, 4, 4, 4, 4, 4, 4, 4);
    phase.down3 = i16x8.shuffle(down, down, 6, 6, 6, 6, 6, 6, 6, 6);
    const across = catmullRom(f32(step) / f32(PHASES), ROW_UNIT);
    phase.acrossEven = i16x8.shuffle(across, across, 0, 4, 0, 4, 0, 4, 0, 4);
    phase.acrossOdd = i16x8.shuffle(across, across, 2, 6, 2, 6, 2, 6, 2, 6);
  }
}

/** The weights of the texels at −1, 0, 1 and 2 for the place `t`, as whole numbers that sum to `unit`. */
function catmullRom(t: f32, unit: i32): v128 {
  const half = f32(unit) / 2;
  const w0 = i32(nearest(half * t * ((f32(2) - t) * t - 1)));
  const w2 = i32(nearest(half * t * ((f32(4) - t * 3) * t + 1)));
  const w3 = i32(nearest(half * t * t * (t - 1)));
  return i32x4(w0, unit - w0 - w2 - w3, w2, w3);
}

export function toPhases(texels: f32): f32 {
  return texels * f32(PHASES);
}

export function addImage(width: i32, height: i32, udim: i32): void {
  const image = imageAt(imageCount);
  image.number = imageCount++;
  image.phases = f32x4(toPhases(f32(width)), toPhases(f32(height)), 0, 0);
  image.width = width;
  image.height = height;
  image.udim = udim;
}

export function imageAt(number: i32): Image {
  return element<Image>(images, number);
}

/** Valid until the next call. */
function texelAddress(image: Image, x: i32, y: i32): usize {
  assert(u32(x) < u32(image.width) && u32(y) < u32(image.height));
  const column = x >> TILE_SHIFT;
  const row = y >> TILE_SHIFT;
  const tile = row * ((image.width + TILE_SIDE - 1) >> TILE_SHIFT) + column;
  // Each image has its window in another place.
  const slot = ((((row & WINDOW_MASK) << WINDOW_SHIFT) | (column & WINDOW_MASK)) + 397 * image.number) & (SLOTS - 1);
  const key = (u64(image.number + 1) << 32) | u64(tile);
  const start = tiles + slot * TILE_BYTES;
  if (load<u64>(held + 8 * slot) !== key) {
    loadTile(image.number, tile, start);
    store<u64>(held + 8 * slot, key);
  }
  return start + (y & (TILE_SIDE - 1)) * TILE_ROW_BYTES + 3 * (x & (TILE_SIDE - 1));
}

function inside(index: i32, size: i32, wraps: i32): i32 {
  return wraps ? (index + 2 * size) % size : min(size - 1, max(0, index));
}

function gather(image: Image, left: i32, top: i32, wraps: i32): void {
  for (let row = 0; row < 4; row++) {
    const y = inside(top + row, image.height, wraps & 2);
    if (left >= 0 && left + 3 < image.width && (left & (TILE_SIDE - 1)) <= TILE_SIDE - 4) {
      v128.store(gathered + 16 * row, v128.load(texelAddress(image, left, y)));
      continue;
    }
    for (let column = 0; column < 4; column++) {
      const x = inside(left + column, image.width, wraps & 1);
      store<u32>(gathered + 16 * row + 3 * column, load<u32>(texelAddress(image, x, y)));
    }
  }
}

/** Filters down the columns of two texels, which gives their red, green and blue in the first six lanes. */
function filterColumns(start: usize, stride: usize, phase: Phase): v128 {
  const first = i16x8.mul(v128.load8x8_u(start), phase.down0);
  const second = i16x8.mul(v128.load8x8_u(start + stride), phase.down1);
  const third = i16x8.mul(v128.load8x8_u(start + 2 * stride), phase.down2);
  const fourth = i16x8.mul(v128.load8x8_u(start + 3 * stride), phase.down3);
  return i16x8.add(i16x8.add(first, second), i16x8.add(third, fourth));
}

/**
 * Catmull-Rom, at the x and y that start `place`, in phases from the image's corner.
 * Bits 0 and 1 of `wraps` join the image's opposite edges along them.
 */
export function samplePhases(image: Image, place: v128, wraps: i32): v128 {
  const rounded = roundToInts(f32x4.pmin(f32x4.pmax(f32x4.splat(0), place), image.phases));
  // The filter starts 1.5 texels before the place.
  const x = i32x4.extract_lane(rounded, 0) - (3 * PHASES) / 2;
  const y = i32x4.extract_lane(rounded, 1) - (3 * PHASES) / 2;
  const left = x >> PHASE_SHIFT;
  const top = y >> PHASE_SHIFT;
  let start = gathered;
  let stride: usize = 16;
  const inOneTile = max(left & (TILE_SIDE - 1), top & (TILE_SIDE - 1)) <= TILE_SIDE - 4;
  if (inOneTile && left + 3 < image.width && top + 3 < image.height) {
    start = texelAddress(image, left, top);
    stride = TILE_ROW_BYTES;
  } else gather(image, left, top, wraps);
  const down = element<Phase>(phases, y & (PHASES - 1));
  const across = element<Phase>(phases, x & (PHASES - 1));
  const leftPair = filterColumns(start, stride, down);
  const rightPair = filterColumns(start + 6, stride, down);
  // Each channel of columns 0 and 2 side by side, and then of columns 1 and 3.
  const low = i16x8.shuffle(leftPair, rightPair, 0, 8, 1, 9, 2, 10, 3, 11);
  const high = i16x8.shuffle(leftPair, rightPair, 4, 12, 5, 13, 6, 14, 7, 15);
  const odd = i32x4.shuffle(low, high, 3, 4, 5, 6);
  const sum = i32x4.add(i32x4.dot_i16x8_s(low, across.acrossEven), i32x4.dot_i16x8_s(odd, across.acrossOdd));
  return scaled(f32x4.convert_i32x4_s(sum), f32(1) / f32(ROW_UNIT * COLUMN_UNIT));
}

/** For `u` and `v` from 0 to 1. */
export function sampleImage(image: Image, u: f32, v: f32, wraps: i32): v128 {
  return samplePhases(image, f32x4.mul(f32x4(u, v, 0, 0), image.phases), wraps);
}

export function nearestTexel(image: Image, u: f32, v: f32): v128 {
  const x = min(image.width - 1, i32(u * f32(image.width)));
  const y = min(image.height - 1, i32(v * f32(image.height)));
  return unpackColour(load<u32>(texelAddress(image, x, y)));
}
