// Draws surfels into the fragments of their parent brick. Each is shared among the four texels around it.
import { addScaled, CELLS, CELLS_PER_TEXEL, scaled, SIDE, SPAN, toPatchAxes } from './brick.js';
import { chooseDirections, vote } from './directions.js';
import { addFragment, clearFragments, FACES_UP, Fragment, fragmentAt, layersAt, MOST_LAYERS } from './fragments.js';
import { nearestFragment, PLAIN, SHADED, texelAt, WEAK } from './fragments.js';
import { setSurfelCount, surfelAt, surfelCount } from './surfels.js';

/** A surfel is not drawn along an axis whose cosine with its normal is below this. */
const EDGE_ON: f32 = 0.15;
/** In texels. Surfels that face the same way and are this close in depth are one layer. More on a slope. */
const LAYER_THICKNESS: f32 = 1.25;
/** A cell with less surface than this, in texels, is left to the next coarser level. */
const LEAST_CELL_AREA: f32 = 0.25;
/** A fragment that covers less of its texel is weak. */
const STRONG_COVERAGE: f32 = 0.45;

// The surfel in hand. The colour's fourth lane is 1, so that sums of it count the weight.
let colour = f32x4.splat(0);
let normal = f32x4.splat(0);
let flags = 0;
let thickness: f32 = 0;

function layerFor(texel: i32, depth: f32): Fragment {
  const layers = layersAt(texel);
  for (let layer = 0; layer < layers; layer++) {
    const other = fragmentAt(texel, layer);
    if (!((other.flags ^ flags) & FACES_UP) && abs(other.depth - depth) < thickness) return other;
  }
  if (layers === MOST_LAYERS) return nearestFragment(texel, depth);
  const fragment = addFragment(texel);
  fragment.colour = fragment.normal = f32x4.splat(0);
  fragment.flags = u8(flags | PLAIN);
  fragment.depth = depth;
  return fragment;
}

/** Until `resolve`, a fragment holds weighted sums. That of depth is in the normal's fourth lane. */
function deposit(texel: i32, depth: f32, weight: f32): void {
  const fragment = layerFor(texel, depth);
  fragment.colour = addScaled(fragment.colour, colour, weight);
  fragment.normal = addScaled(fragment.normal, f32x4.replace_lane(normal, 3, depth), weight);
  fragment.flags &= u8(flags | ~PLAIN);
}

function splat(first: i32, axis: i32): void {
  for (let i = first, end = surfelCount(); i < end; i++) {
    const surfel = surfelAt(i);
    normal = toPatchAxes(surfel.normal, axis);
    const cosine = f32x4.extract_lane(normal, 2);
    if (abs(cosine) < EDGE_ON) continue;
    colour = f32x4.replace_lane(surfel.colour, 3, 1);
    flags = (cosine > 0 ? FACES_UP : 0) | (surfel.isPlain ? PLAIN : 0);
    const slopes = f32x4.div(normal, f32x4.splat(-cosine));
    const slopeU = f32x4.extract_lane(slopes, 0);
    const slopeV = f32x4.extract_lane(slopes, 1);
    thickness = LAYER_THICKNESS + (abs(slopeU) + abs(slopeV)) / 2;

    const place = toPatchAxes(surfel.place, axis);
    const whole = f32x4.floor(place);
    const fraction = f32x4.sub(place, whole);
    const right = f32x4.extract_lane(fraction, 0);
    const below = f32x4.extract_lane(fraction, 1);
    const texel = texelAt(axis, i32(f32x4.extract_lane(whole, 0)), i32(f32x4.extract_lane(whole, 1)));
    // The depth of the surfel's plane at the first of its texels.
    const depth = f32x4.extract_lane(place, 2) - right * slopeU - below * slopeV;
    const weight = f32x4.extract_lane(place, 3) * abs(cosine);
    deposit(texel, depth, weight * (1 - right) * (1 - below));
    if (right > 0) deposit(texel + 1, depth + slopeU, weight * right * (1 - below));
    if (below === 0) continue;
    deposit(texel + SIDE, depth + slopeV, weight * (1 - right) * below);
    if (right > 0) deposit(texel + SIDE + 1, depth + slopeU + slopeV, weight * right * below);
  }
}

/** Turns sums into means. */
function resolve(axis: i32): void {
  for (let v = 0; v < SIDE; v++) {
    for (let u = 0; u < SIDE; u++) {
      const texel = texelAt(axis, u, v);
      for (let layer = 0, layers = layersAt(texel); layer < layers; layer++) {
        const fragment = fragmentAt(texel, layer);
        const weight = f32x4.extract_lane(fragment.colour, 3) + f32(1e-30);
        // Half of a texel on the brick's face lies outside it.
        const coverage = weight * (u === 0 || u === SPAN ? 2 : 1) * (v === 0 || v === SPAN ? 2 : 1);
        const mean = scaled(fragment.normal, 1 / weight);
        const squares = f32x4.mul(mean, mean);
        const length = sqrt(
          f32x4.extract_lane(squares, 0) + f32x4.extract_lane(squares, 1) + f32x4.extract_lane(squares, 2),
        );
        fragment.colour = f32x4.replace_lane(scaled(fragment.colour, 1 / weight), 3, coverage < 1 ? coverage : 1);
        fragment.normal = length > 0.01 ? scaled(mean, 1 / length) : f32x4(0, 0, fragment.flags & FACES_UP ? 1 : -1, 0);
        fragment.depth = f32x4.extract_lane(mean, 3);
        fragment.flags |= u8(SHADED | (coverage < STRONG_COVERAGE ? WEAK : 0));
      }
    }
  }
}

/** Takes the surfels from `first` on off the stack, fills a brick's fragments from them, and chooses its directions. */
export function splatSurfels(first: i32): i32 {
  for (let i = first, end = surfelCount(); i < end; i++) {
    const surfel = surfelAt(i);
    const cell = i32x4.min_s(i32x4.trunc_sat_f32x4_s(scaled(surfel.place, CELLS_PER_TEXEL)), i32x4.splat(CELLS - 1));
    const number =
      i32x4.extract_lane(cell, 0) + CELLS * (i32x4.extract_lane(cell, 1) + CELLS * i32x4.extract_lane(cell, 2));
    vote(number, surfel.normal, f32x4.extract_lane(surfel.place, 3));
  }
  const directions = chooseDirections(LEAST_CELL_AREA);
  clearFragments();
  for (let axis = 0; axis < 3; axis++) {
    if (!((directions | (directions >> 3)) & (1 << axis))) continue;
    splat(first, axis);
    resolve(axis);
  }
  setSurfelCount(first);
  return directions;
}
