// A brick's surface as seen along each axis. Every texel lists the layers of surface behind it: its fragments.
import { address, allocate } from '../../geometry/index.js';
import { SIDE } from './brick.js';

/** Enough for the top and the bottom layer of four cells and two margins. */
export const MOST_LAYERS = 12;
const TEXELS = 3 * SIDE * SIDE;
const FRAGMENT_BYTES = 32;
const ALL_BYTES = MOST_LAYERS * TEXELS * FRAGMENT_BYTES;

/** Its normal points along the axis, not against it. */
export const FACES_UP = 1;
/** It is seen edge on, or covers little of its texel, so it shows only where nothing else does. */
export const WEAK = 2;
/** It has no texture. */
export const PLAIN = 4;
/** Its `colour` is known. */
export const SHADED = 8;
/** It has gone to the parent brick. */
export const PASSED = 16;
/** It is made of surfels from the children in the upper half of the brick, along the axis. */
export const UPPER_HALF = 32;

/** The surface that a fragment is part of. */
@unmanaged
export class Surface {
  /** In the patch's axes: u, v and depth. */
  normal: v128;
}

@unmanaged
export class Fragment {
  /** Red, green and blue. Above the finest level, the fourth lane is the share of the texel that it covers. */
  colour: v128;
  depth: f32;
  flags: i32;
  surface: Surface;
}

let counts: usize = 0;
let fragments: usize = 0;

export function openFragments(): void {
  counts = allocate(TEXELS);
  fragments = allocate(2 * ALL_BYTES);
}

export function clearFragments(): void {
  memory.fill(counts, 0, TEXELS);
}

export function texelAt(axis: i32, u: i32, v: i32): i32 {
  assert(u32(u) < u32(SIDE) && u32(v) < u32(SIDE));
  return (axis * SIDE + v) * SIDE + u;
}

export function layersAt(texel: i32): i32 {
  return load<u8>(counts + texel);
}

/** Whether any of the eight texels from this one on has more than one. */
export function hasLayersInRow(texel: i32): bool {
  return (load<u64>(counts + texel) & ~(u64.MAX_VALUE / 255)) !== 0;
}

/** Layers are in no order. The first ones of all texels lie together, since most texels have no other. */
export function fragmentAt(texel: i32, layer: i32): Fragment {
  return changetype<Fragment>(fragments + (layer * TEXELS + texel) * FRAGMENT_BYTES);
}

/** The same layer's place in a texel `du` and `dv` away. */
export function fragmentBeside(fragment: Fragment, du: i32, dv: i32): Fragment {
  return changetype<Fragment>(address(fragment) + (dv * SIDE + du) * FRAGMENT_BYTES);
}

/** Room for a surface that is one fragment's alone. */
export function ownSurface(fragment: Fragment): Surface {
  return changetype<Surface>(address(fragment) + ALL_BYTES);
}

/** `layers` is how many the texel has. The caller sets the new one's fields. */
export function addFragment(texel: i32, layers: i32): Fragment {
  assert(layers === layersAt(texel) && layers < MOST_LAYERS);
  store<u8>(counts + texel, layers + 1);
  return fragmentAt(texel, layers);
}

/** The last layer takes its place. */
export function removeFragment(texel: i32, layer: i32): void {
  const layers = layersAt(texel) - 1;
  const fragment = fragmentAt(texel, layer);
  memory.copy(address(fragment), address(fragmentAt(texel, layers)), FRAGMENT_BYTES);
  ownSurface(fragment).normal = ownSurface(fragmentAt(texel, layers)).normal;
  store<u8>(counts + texel, layers);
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
