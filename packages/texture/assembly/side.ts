// The side in hand: the brick as seen from one direction. This decides which of a texel's fragments it shows.
import { BRICK_LENGTH, CELL_SPAN, cellOf, CELLS, cellStride, COINCIDENT, MARGIN, nextAxis, SPAN } from './brick.js';
import { FACES_UP, Fragment, fragmentAt, hasLayersInRow, layersAt, texelAt, WEAK } from './fragments.js';

export let direction = 0;
export let axis = 0;
/** `FACES_UP` as a fragment that faces the eye has it. */
export let front = 0;
/** Depth times this rises toward the eye. */
let toEye: f32 = 0;

export function lookFrom(from: i32): void {
  direction = from;
  axis = from % 3;
  front = from < 3 ? FACES_UP : 0;
  toEye = from < 3 ? 1 : -1;
}

export function facesEye(fragment: Fragment): bool {
  return (fragment.flags & FACES_UP) === front;
}

/** The number of a column's lowest cell. */
export function columnAt(columnU: i32, columnV: i32): i32 {
  return columnU * cellStride(nextAxis(axis)) + columnV * cellStride(nextAxis(nextAxis(axis)));
}

/** Bit `4a + b` is set if, in the column in hand, a layer in cell `b` hides one in cell `a` or the reverse. */
export let overlaps = 0;

// The patch in hand: the middle of its cells, and half their depth.
let middle: f32 = 0;
let half: f32 = 0;

export function startPatch(from: i32, to: i32): void {
  half = f32((to + 1 - from) * CELL_SPAN) / 2;
  middle = f32(from * CELL_SPAN) + half;
}

/** How far a fragment lies outside the patch's cells, or 0 or less if it is in them. */
export function beyondPatch(fragment: Fragment): f32 {
  return abs(fragment.depth - middle) - (half + COINCIDENT);
}

/** Whether a layer that lies outside the patch's cells at this texel is inside them at one of the eight around it. */
function hasJustLeft(fragment: Fragment, u: i32, v: i32): bool {
  for (let nearV = max(0, v - 1); nearV <= min(SPAN, v + 1); nearV++) {
    for (let nearU = max(0, u - 1); nearU <= min(SPAN, u + 1); nearU++) {
      const texel = texelAt(axis, nearU, nearV);
      for (let layer = 0, layers = layersAt(texel); layer < layers; layer++) {
        const near = fragmentAt(texel, layer);
        if (facesEye(near) && abs(near.depth - fragment.depth) < MARGIN && beyondPatch(near) <= 0) return true;
      }
    }
  }
  return false;
}

/**
 * The fragment that the patch shows at a texel, or 0: the outermost in its cells, or else the nearest beyond them.
 * One that faces away only fills in, for the sake of a surface that is wound both ways.
 */
export function visibleFragment(u: i32, v: i32, isFinest: bool): Fragment {
  const texel = texelAt(axis, u, v);
  const layers = layersAt(texel);
  let best = changetype<Fragment>(0);
  let bestScore: f32 = -Infinity;
  for (let layer = 0; layer < layers; layer++) {
    const fragment = fragmentAt(texel, layer);
    const distance = beyondPatch(fragment);
    if (distance > MARGIN) continue;
    let score: f32 = distance > 0 ? BRICK_LENGTH * -4 - distance : toEye * fragment.depth;
    if (fragment.flags & WEAK) score -= BRICK_LENGTH * 8;
    if (!facesEye(fragment)) score -= BRICK_LENGTH * 16;
    if (score > bestScore) {
      best = fragment;
      bestScore = score;
    }
  }
  for (let layer = 0; best && layer < layers; layer++) {
    const other = fragmentAt(texel, layer);
    const lead = toEye * (other.depth - best.depth);
    if (other.flags & WEAK || lead <= 2 * COINCIDENT) continue;
    // Nothing is seen through a narrow gap: a poster hides its wall. Within a texel, even if it is wound wrongly.
    const covers = facesEye(other) ? lead < MARGIN : isFinest && lead < 1;
    // Where a layer leaves the cells, filtering would mix in the one under it.
    if (covers || (facesEye(other) && beyondPatch(other) <= MARGIN && hasJustLeft(other, u, v))) best = other;
  }
  return best;
}

function isStrongInBrick(fragment: Fragment): bool {
  return !(fragment.flags & WEAK) && abs(fragment.depth - BRICK_LENGTH / 2) <= BRICK_LENGTH / 2 + COINCIDENT;
}

function surveyTexel(texel: i32): void {
  for (let i = 0, layers = layersAt(texel); i < layers; i++) {
    const hidden = fragmentAt(texel, i);
    if (!facesEye(hidden) || !isStrongInBrick(hidden)) continue;
    for (let j = 0; j < layers; j++) {
      const hiding = fragmentAt(texel, j);
      if (toEye * (hiding.depth - hidden.depth) < MARGIN || !isStrongInBrick(hiding)) continue;
      const a = cellOf(hidden.depth);
      const b = cellOf(hiding.depth);
      overlaps |= (1 << (CELLS * a + b)) | (1 << (CELLS * b + a));
    }
  }
}

/** Sets `overlaps`. */
export function surveyColumn(columnU: i32, columnV: i32): void {
  overlaps = 0;
  for (let v = columnV * CELL_SPAN, lastV = v + CELL_SPAN; v <= lastV; v++) {
    const first = texelAt(axis, columnU * CELL_SPAN, v);
    if (!hasLayersInRow(first)) continue;
    for (let texel = first; texel <= first + CELL_SPAN; texel++) if (layersAt(texel) > 1) surveyTexel(texel);
  }
}
