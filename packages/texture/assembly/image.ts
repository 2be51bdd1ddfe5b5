// Samples decoded images, of any number and size, through a cache of their tiles.
import { address, allocate, allocateZeroed, element } from '../../geometry/index.js';
import { addScaled, scaled, unpackColour } from './brick.js';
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
/** Filter weights are tabulated for this many places between two texels, as whole numbers that sum to `UNIT`. */
const PHASES = 64;
const UNIT = 4096;

@unmanaged
export class Image {
  number: i32;
  width: i32;
  height: i32;
  /** `u + 10v` of the UDIM tile that it covers. */
  udim: i32;
}

/** The four weights of a Catmull-Rom filter. */
@unmanaged
class Phase {
  /** For a row: two 16-bit weights in each. */
  firstPair: i32;
  secondPair: i32;
  /** For a column, divided by `UNIT`. */
  weight0: f32;
  weight1: f32;
  weight2: f32;
  weight3: f32;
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
  phases = allocate((PHASES + 1) * offsetof<Phase>());
  for (let step = 0; step <= PHASES; step++) {
    const t = f64(step) / PHASES;
    const w0 = i32(nearest(UNIT * 0.5 * t * ((2 - t) * t - 1)));
    const w2 = i32(nearest(UNIT * 0.5 * t * ((4 - 3 * t) * t + 1)));
    const w3 = i32(nearest(UNIT * 0.5 * t * t * (t - 1)));
    const w1 = UNIT - w0 - w2 - w3;
    const phase = element<Phase>(phases, step);
    phase.firstPair = (w0 & 0xffff) | (w1 << 16);
    phase.secondPair = (w2 & 0xffff) | (w3 << 16);
    v128.store(address(phase), scaled(f32x4.convert_i32x4_s(i32x4(w0, w1, w2, w3)), 1 / f32(UNIT * UNIT)), 8);
  }
}

export function addImage(width: i32, height: i32, udim: i32): void {
  const image = imageAt(imageCount);
  image.number = imageCount++;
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

/** The weighted sum of four texels in a row, as red, green and blue. */
function filterRow(start: usize, firstPair: v128, secondPair: v128): v128 {
  const bytes = v128.load(start);
  const first = i8x16.swizzle(bytes, i8x16(0, -1, 3, -1, 1, -1, 4, -1, 2, -1, 5, -1, -1, -1, -1, -1));
  const second = i8x16.swizzle(bytes, i8x16(6, -1, 9, -1, 7, -1, 10, -1, 8, -1, 11, -1, -1, -1, -1, -1));
  return f32x4.convert_i32x4_s(i32x4.add(i32x4.dot_i16x8_s(first, firstPair), i32x4.dot_i16x8_s(second, secondPair)));
}

/** Catmull-Rom, for `u` and `v` from 0 to 1. Bits 0 and 1 of `wraps` join the image's opposite edges along them. */
export function sampleImage(image: Image, u: f32, v: f32, wraps: i32): v128 {
  // In phases from the centre of texel −1, which keeps them positive.
  const x = i32((u * f32(image.width) + 0.5) * f32(PHASES) + 0.5);
  const y = i32((v * f32(image.height) + 0.5) * f32(PHASES) + 0.5);
  const left = i32(u32(x) / PHASES) - 2;
  const top = i32(u32(y) / PHASES) - 2;
  let start = gathered;
  let stride: usize = 16;
  const inOneTile = max(left & (TILE_SIDE - 1), top & (TILE_SIDE - 1)) <= TILE_SIDE - 4;
  if (inOneTile && left + 3 < image.width && top + 3 < image.height) {
    start = texelAddress(image, left, top);
    stride = TILE_ROW_BYTES;
  } else gather(image, left, top, wraps);
  const across = element<Phase>(phases, x & (PHASES - 1));
  const down = element<Phase>(phases, y & (PHASES - 1));
  const firstPair = i32x4.splat(across.firstPair);
  const secondPair = i32x4.splat(across.secondPair);
  let sum = scaled(filterRow(start, firstPair, secondPair), down.weight0);
  sum = addScaled(sum, filterRow(start + stride, firstPair, secondPair), down.weight1);
  sum = addScaled(sum, filterRow(start + 2 * stride, firstPair, secondPair), down.weight2);
  return addScaled(sum, filterRow(start + 3 * stride, firstPair, secondPair), down.weight3);
}

export function nearestTexel(image: Image, u: f32, v: f32): v128 {
  const x = min(image.width - 1, i32(u * f32(image.width)));
  const y = min(image.height - 1, i32(v * f32(image.height)));
  return unpackColour(load<u32>(texelAddress(image, x, y)));
}
