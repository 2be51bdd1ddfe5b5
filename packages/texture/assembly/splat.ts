// Draws surfels into the fragments of their parent brick. Each is shared among the four texels around it.
import {
  addScaled,
  BRICK_LENGTH,
  CELLS,
  CELLS_PER_TEXEL,
  EDGE_ON,
  normalised,
  roundToInts,
  scaled,
  shareInBrick,
  SIDE,
  toPatchAxes,
} from './brick.js';
import { chooseDirections, neededTexels, vote } from './directions.js';
import { addFragment, clearFragments, FACES_UP, Fragment, fragmentAt, layersAt, MOST_LAYERS } from './fragments.js';
import { nearestFragment, ownSurface, PLAIN, removeFragment, texelAt, UPPER_HALF, WEAK } from './fragments.js';
import { setSurfelCount, surfelAt, surfelCount } from './surfels.js';

/** In texels. Surfels that face the same way and are this close in depth are one layer. More on a slope. */
const LAYER_THICKNESS: f32 = 1.25;
/** A cell with less surface than this, in texels, is left to the next coarser level. */
const LEAST_CELL_AREA: f32 = 0.25;
/** A fragment that covers less of its texel is weak. */
const STRONG_COVERAGE: f32 = 0.45;
/** Added to a weight that may have rounded to zero. */
const TINY: f32 = 1e-20;

/** The fragment of a texel that a surfel at this depth is part of, within `thickness`. */
function layerFor(texel: i32, depth: f32, flags: i32, thickness: f32): Fragment {
  const layers = layersAt(texel);
  for (let layer = 0; layer < layers; layer++) {
    const other = fragmentAt(texel, layer);
    if (!((other.flags ^ flags) & (FACES_UP | UPPER_HALF)) && abs(other.depth - depth) < thickness) return other;
  }
  if (layers === MOST_LAYERS) return nearestFragment(texel, depth);
  const fragment = addFragment(texel, layers);
  fragment.colour = ownSurface(fragment).normal = f32x4.splat(0);
  fragment.flags = flags;
  fragment.depth = depth;
  return fragment;
}

/** Until `resolve`, a fragment holds weighted sums. Its colour ends with the weight, its normal with depth. */
function splat(first: i32, axis: i32, window: v128): void {
  // A surfel reaches one texel each way, and sharpening looks one further.
  const reach = f32x4.sub(window, f32x4.splat(2));
  for (let i = first, end = surfelCount(); i < end; i++) {
    const surfel = surfelAt(i);
    const place = toPatchAxes(surfel.place, axis);
    if (!i32x4.all_true(f32x4.gt(f32x4.shuffle(place, f32x4.neg(place), 0, 1, 4, 5), reach))) continue;
    const normal = toPatchAxes(surfel.normal, axis);
    const cosine = f32x4.extract_lane(normal, 2);
    if (abs(cosine) < EDGE_ON) continue;
    const colour = f32x4.replace_lane(surfel.colour, 3, 1);
    const isUpper = f32x4.extract_lane(place, 2) > BRICK_LENGTH / 2;
    const flags = (cosine > 0 ? FACES_UP : 0) | (surfel.isPlain ? PLAIN : 0) | (isUpper ? UPPER_HALF : 0);
    const slopes = f32x4.div(normal, f32x4.splat(-cosine));
    const slopeU = f32x4.extract_lane(slopes, 0);
    const slopeV = f32x4.extract_lane(slopes, 1);
    const thickness = LAYER_THICKNESS + (abs(slopeU) + abs(slopeV)) / 2;

    const whole = f32x4.floor(place);
    const corner = roundToInts(whole);
    const right = f32x4.extract_lane(f32x4.sub(place, whole), 0);
    const below = f32x4.extract_lane(f32x4.sub(place, whole), 1);
    const firstTexel = texelAt(axis, i32x4.extract_lane(corner, 0), i32x4.extract_lane(corner, 1));
    const area = f32x4.extract_lane(place, 3) * abs(cosine);
    for (let dv = 0; dv <= i32(below > 0); dv++) {
      for (let du = 0; du <= i32(right > 0); du++) {
        const offsetU = f32(du) - right;
        const offsetV = f32(dv) - below;
        const weight = f32x4.splat(area * (f32(1) - abs(offsetU)) * (f32(1) - abs(offsetV)));
        const depth = f32x4.extract_lane(place, 2) + offsetU * slopeU + offsetV * slopeV;
        const fragment = layerFor(firstTexel + dv * SIDE + du, depth, flags, thickness);
        const surface = ownSurface(fragment);
        fragment.colour = f32x4.add(fragment.colour, f32x4.mul(colour, weight));
        surface.normal = f32x4.add(surface.normal, f32x4.mul(f32x4.replace_lane(normal, 3, depth), weight));
        fragment.flags &= flags | ~PLAIN;
      }
    }
  }
}

/** The nearest layer that faces the same way and came from the other half of the brick, or -1 if none is near. */
function layerAcrossHalves(texel: i32, fragment: Fragment): i32 {
  let nearest = -1;
  let leastGap = LAYER_THICKNESS * 2;
  for (let layer = 0; layer < layersAt(texel); layer++) {
    const other = fragmentAt(texel, layer);
    const gap = abs(other.depth - fragment.depth);
    if (gap >= leastGap || ((other.flags ^ fragment.flags) & (FACES_UP | UPPER_HALF)) !== UPPER_HALF) continue;
    nearest = layer;
    leastGap = gap;
  }
  return nearest;
}

/**
 * Makes one fragment of two that lie close, but came from children on top of each other. They may be one surface, or a
 * poster and the wall that it hides, so the inner one gets only the weight that the outer leaves of `full`.
 */
function joinHalves(texel: i32, full: f32): void {
  for (let layer = layersAt(texel) - 1; layer >= 0; layer--) {
    const inner = fragmentAt(texel, layer);
    const partner = !(inner.flags & UPPER_HALF) === !(inner.flags & FACES_UP) ? -1 : layerAcrossHalves(texel, inner);
    if (partner < 0) continue;
    const outer = fragmentAt(texel, partner);
    if (layerAcrossHalves(texel, outer) !== layer) continue;
    const room = max<f32>(0, full - f32x4.extract_lane(outer.colour, 3));
    const share = min<f32>(1, room / (f32x4.extract_lane(inner.colour, 3) + TINY));
    outer.colour = addScaled(outer.colour, inner.colour, share);
    ownSurface(outer).normal = addScaled(ownSurface(outer).normal, ownSurface(inner).normal, share);
    outer.flags &= inner.flags | ~PLAIN;
    removeFragment(texel, layer);
  }
}

/** Turns sums into means. */
function resolve(axis: i32): void {
  for (let v = 0; v < SIDE; v++) {
    for (let u = 0; u < SIDE; u++) {
      const texel = texelAt(axis, u, v);
      if (layersAt(texel) === 0) continue;
      const full = shareInBrick(u) * shareInBrick(v);
      if (layersAt(texel) > 1) joinHalves(texel, full);
      for (let layer = 0, layers = layersAt(texel); layer < layers; layer++) {
        const fragment = fragmentAt(texel, layer);
        const weight = f32x4.extract_lane(fragment.colour, 3) + TINY;
        const coverage = weight / full;
        const inverse = f32(1) / weight;
        const surface = (fragment.surface = ownSurface(fragment));
        const mean = scaled(surface.normal, inverse);
        // Only in a texel that is out of layers can normals cancel.
        const isSound = abs(f32x4.extract_lane(mean, 2)) > EDGE_ON / 2;
        surface.normal = isSound ? normalised(mean) : f32x4(0, 0, fragment.flags & FACES_UP ? 1 : -1, 0);
        fragment.colour = f32x4.replace_lane(scaled(fragment.colour, inverse), 3, coverage < 1 ? coverage : 1);
        fragment.depth = f32x4.extract_lane(mean, 3);
        // Where a surface leaves the brick in depth, the next brick has the rest of its coverage.
        const isLeaving = abs(fragment.depth - BRICK_LENGTH / 2) > BRICK_LENGTH / 2 - 0.5;
        if (coverage < STRONG_COVERAGE && !isLeaving) fragment.flags |= WEAK;
      }
    }
  }
}

/** Takes the surfels from `first` on off the stack, fills a brick's fragments from them, and chooses its directions. */
export function splatSurfels(first: i32): i32 {
  for (let i = first, end = surfelCount(); i < end; i++) {
    const surfel = surfelAt(i);
    const cell = i32x4.min_s(roundToInts(f32x4.floor(scaled(surfel.place, CELLS_PER_TEXEL))), i32x4.splat(CELLS - 1));
    const number =
      i32x4.extract_lane(cell, 0) + CELLS * (i32x4.extract_lane(cell, 1) + CELLS * i32x4.extract_lane(cell, 2));
    vote(number, surfel.normal, f32x4.extract_lane(surfel.place, 3));
  }
  const directions = chooseDirections(LEAST_CELL_AREA);
  clearFragments();
  for (let axis = 0; axis < 3; axis++) {
    if (!((directions | (directions >> 3)) & (1 << axis))) continue;
    splat(first, axis, neededTexels(axis));
    resolve(axis);
  }
  setSurfelCount(first);
  return directions;
}
