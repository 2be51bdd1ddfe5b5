// A brick's surface as seen along each axis. Every texel lists the layers of surface behind it: its fragments.
import { allocate } from '../../geometry/index.js';
import { SIDE } from './brick.js';
import { Triangle } from './triangle.js';

/** Enough for the top and the bottom layer of four cells and two margins. */
export const MOST_LAYERS = 12;
export const AXIS_TEXELS = SIDE * SIDE;
const TEXELS = 3 * AXIS_TEXELS;
const FRAGMENT_BYTES = 80;

/** Its normal points along the axis, not against it. */
export const FACES_UP = 1;
/** It is seen edge on, or covers little of its texel, so it shows only where nothing else does. */
export const WEAK = 2;
/** It has no texture. */
export const PLAIN = 4;
/** Its `colour` is known. */
export const SHADED = 8;
/** It has gone to the parent brick, as seen from along or against the axis. */
export const PASSED_UP = 16;
export const PASSED_DOWN = 32;

@unmanaged
export class Fragment {
  /** Red, green, blue, and the share of the texel that it covers. */
  colour: v128;
  /** In the patch's axes: u, v and depth. */
  normal: v128;
  /** From here to `samples`, until it is shaded: the arguments of `meanColour`. */
  steps: v128;
  triangle: Triangle;
  s: f32;
  t: f32;
  samplesAcross: u8;
  samplesDown: u8;
  flags: u8;
  depth: f32;
}

let counts: usize = 0;
let fragments: usize = 0;

export function openFragments(): void {
  counts = allocate(TEXELS);
  fragments = allocate(MOST_LAYERS * TEXELS * FRAGMENT_BYTES);
}

export function clearFragments(): void {
  memory.fill(counts, 0, TEXELS);
}

export function texelAt(axis: i32, u: i32, v: i32): i32 {
  assert(u32(u) < u32(SIDE) && u32(v) < u32(SIDE));
  return axis * AXIS_TEXELS + v * SIDE + u;
}

export function layersAt(texel: i32): i32 {
  return load<u8>(counts + texel);
}

/** Layers are in no order. The first ones of all texels lie together, since most texels have no other. */
export function fragmentAt(texel: i32, layer: i32): Fragment {
  return changetype<Fragment>(fragments + (layer * TEXELS + texel) * FRAGMENT_BYTES);
}

/** The caller sets its fields. */
export function addFragment(texel: i32): Fragment {
  const layer = layersAt(texel);
  assert(layer < MOST_LAYERS);
  store<u8>(counts + texel, layer + 1);
  return fragmentAt(texel, layer);
}

/** The texel must have one. */
export function nearestFragment(texel: i32, depth: f32): Fragment {
  let nearest = fragmentAt(texel, 0);
  for (let layer = 1; layer < layersAt(texel); layer++) {
    const other = fragmentAt(texel, layer);
    if (abs(other.depth - depth) < abs(nearest.depth - depth)) nearest = other;
  }
  return nearest;
}
