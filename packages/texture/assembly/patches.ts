// Makes a brick's patches from its fragments, and passes the surface that they show on to its parent.
import { allocate, Ints } from '../../geometry/index.js';
import { addScaled, CELL_SPAN, cellOf, CELLS, cellStride, DIRECTIONS, fromPatchAxes, MARGIN } from './brick.js';
import { BRICK_LENGTH, MOST_PATCHES, nextAxis, PATCH_BYTES, PATCH_SIDE, SIDE, SPAN } from './brick.js';
import { bestDirection, directionsOf, openDirections } from './directions.js';
import { FACES_UP, Fragment, fragmentAt, layersAt, openFragments, PASSED_DOWN, PASSED_UP } from './fragments.js';
import { PLAIN, SHADED, texelAt, WEAK } from './fragments.js';
import { colourAt, meanColour } from './paint.js';
import { fillGaps, openPicture, setTexel, writePicture } from './picture.js';
import { COINCIDENT, openRasteriser, rasterise } from './rasterise.js';
import { splatSurfels } from './splat.js';
import { pushSurfel, startSurfels, surfelCount, thinSurfels } from './surfels.js';

/** Averaging a level from the one below blurs it, and so does the viewer's filter. This much is taken back. */
const SHARPENING: f32 = 0.25;
const NONE = changetype<Fragment>(0);

let patches: usize = 0;
let pictures: usize = 0;
let patchCount = 0;

// The side in hand.
let isFinest = false;
let direction = 0;
let axis = 0;
/** `FACES_UP` as a fragment that faces the eye has it. */
let front = 0;
/** Depth times this rises toward the eye. */
let toEye: f32 = 0;

export function openBricks(): void {
  patches = allocate(2 * MOST_PATCHES);
  pictures = allocate(MOST_PATCHES * PATCH_BYTES + 1);
  openFragments();
  openDirections();
  openRasteriser();
  openPicture();
}

/** The last brick's patches, as 16-bit numbers in the form of `packPatch`. */
export function patchList(): usize {
  return patches;
}

export function patchPictures(): usize {
  return pictures;
}

function facesEye(fragment: Fragment): bool {
  return (fragment.flags & FACES_UP) === front;
}

/** How far a depth lies outside the cells from `low` to `high`, or 0 or less if it is in them. */
function beyond(depth: f32, low: f32, high: f32): f32 {
  return (depth < low ? low - depth : depth - high) - COINCIDENT;
}

/**
 * The fragment that a patch shows. The outermost wins, as in a depth buffer, and then the nearest beyond its cells.
 * At the finest level winding only breaks ties, since it may be wrong. Above it, surfels face the way they were seen.
 */
function visibleFragment(texel: i32, low: f32, high: f32): Fragment {
  const layers = layersAt(texel);
  let best = NONE;
  let bestScore: f32 = -Infinity;
  for (let layer = 0; layer < layers; layer++) {
    const fragment = fragmentAt(texel, layer);
    const distance = beyond(fragment.depth, low, high);
    if (distance > MARGIN) continue;
    let score: f32 = distance > 0 ? BRICK_LENGTH * -4 - distance : toEye * fragment.depth;
    if (fragment.flags & WEAK) score -= 8 * BRICK_LENGTH;
    if (!facesEye(fragment)) score -= isFinest ? COINCIDENT * 2 : BRICK_LENGTH * 16;
    if (score > bestScore) {
      best = fragment;
      bestScore = score;
    }
  }
  // A cell's face may pass between the two sides of a thin wall, or between a poster and the wall.
  for (let layer = 0; best && layer < layers; layer++) {
    const fragment = fragmentAt(texel, layer);
    const lead = toEye * (fragment.depth - best.depth) + (facesEye(fragment) && !facesEye(best) ? COINCIDENT * 2 : 0);
    if (lead > COINCIDENT && lead < MARGIN && !(fragment.flags & WEAK) && (isFinest || facesEye(fragment)))
      best = fragment;
  }
  return best;
}

function shade(fragment: Fragment): void {
  const across = i32(fragment.samplesAcross);
  const down = i32(fragment.samplesDown);
  const colour =
    across + down === 2
      ? colourAt(fragment.triangle, fragment.s, fragment.t, true)
      : meanColour(fragment.triangle, fragment.s, fragment.t, fragment.steps, across, down);
  fragment.colour = f32x4.replace_lane(colour, 3, 1);
  fragment.flags |= u8(SHADED);
}

/** A fragment's colour less that of the same layer in another texel, or zero if that has none. */
function contrast(fragment: Fragment, texel: i32): v128 {
  for (let layer = 0, layers = layersAt(texel); layer < layers; layer++) {
    const other = fragmentAt(texel, layer);
    if ((other.flags & (FACES_UP | WEAK)) === (fragment.flags & FACES_UP) && abs(other.depth - fragment.depth) < MARGIN)
      return f32x4.sub(fragment.colour, other.colour);
  }
  return f32x4.splat(0);
}

/** An unsharp mask. At the brick's face it also undoes the inward shift of a mean that was taken on one side. */
function sharpened(fragment: Fragment, texel: i32, u: i32, v: i32): v128 {
  let sum = f32x4.splat(0);
  if (u > 0) sum = contrast(fragment, texel - 1);
  if (u < SPAN) sum = f32x4.add(sum, contrast(fragment, texel + 1));
  if (v > 0) sum = f32x4.add(sum, contrast(fragment, texel - SIDE));
  if (v < SPAN) sum = f32x4.add(sum, contrast(fragment, texel + SIDE));
  return addScaled(fragment.colour, sum, SHARPENING);
}

/** Leaves a surfel for a fragment, once, if this side is the one from which a viewer would take it. */
function passOn(fragment: Fragment, u: i32, v: i32, column: i32): void {
  const passed = front ? PASSED_UP : PASSED_DOWN;
  if (fragment.flags & passed || !(isFinest || facesEye(fragment))) return;
  fragment.flags |= u8(passed);
  const normal = fromPatchAxes(facesEye(fragment) ? fragment.normal : f32x4.neg(fragment.normal), axis);
  const directions = directionsOf(column + cellOf(fragment.depth) * cellStride(axis));
  if (directions !== 1 << direction && bestDirection(directions | (1 << direction), normal) !== direction) return;
  let area = f32x4.extract_lane(fragment.colour, 3) / abs(f32x4.extract_lane(fragment.normal, 2));
  // The next brick has the other half of a texel on their common face.
  if (u === 0 || u === SPAN) area /= 2;
  if (v === 0 || v === SPAN) area /= 2;
  const depth: f32 = fragment.depth > 0 ? (fragment.depth < BRICK_LENGTH ? fragment.depth : BRICK_LENGTH) : 0;
  const place = fromPatchAxes(f32x4(f32(u), f32(v), depth, area < 4 ? area : 4), axis);
  pushSurfel(place, fragment.colour, normal, (fragment.flags & PLAIN) !== 0);
}

function columnAt(columnU: i32, columnV: i32): i32 {
  return columnU * cellStride(nextAxis(axis)) + columnV * cellStride(nextAxis(nextAxis(axis)));
}

function addPatch(columnU: i32, columnV: i32, from: i32, to: i32): void {
  const low = f32(from * CELL_SPAN);
  const high = f32((to + 1) * CELL_SPAN);
  const column = columnAt(columnU, columnV);
  let covered: u64 = 0;
  let plain = PLAIN;
  for (let row = 0, v = columnV * CELL_SPAN; row < PATCH_SIDE; row++, v++) {
    for (let index = row * PATCH_SIDE, end = index + PATCH_SIDE, u = columnU * CELL_SPAN; index < end; index++, u++) {
      const texel = texelAt(axis, u, v);
      const layers = layersAt(texel);
      if (layers === 0) continue;
      const fragment = layers === 1 ? fragmentAt(texel, 0) : visibleFragment(texel, low, high);
      if (!fragment) continue;
      const distance = beyond(fragment.depth, low, high);
      if (distance > MARGIN && layers === 1) continue;
      if (!(fragment.flags & SHADED)) shade(fragment);
      setTexel(index, isFinest ? fragment.colour : sharpened(fragment, texel, u, v));
      covered |= u64(1) << index;
      plain &= fragment.flags;
      if (distance <= 0) passOn(fragment, u, v, column);
    }
  }
  if (covered === 0) return;
  fillGaps(covered);
  writePicture(pictures + patchCount * PATCH_BYTES);
  const patch = (direction << 9) | (columnV << 7) | (columnU << 5) | (from << 3) | (to << 1) | i32(plain !== 0);
  store<u16>(patches + 2 * patchCount++, patch);
}

/** Bit `4a + b` is set if, at some texel of a column, a layer in cell `b` hides one in cell `a` or the reverse. */
function overlappingCells(columnU: i32, columnV: i32): i32 {
  let pairs = 0;
  for (let v = columnV * CELL_SPAN, lastV = v + CELL_SPAN; v <= lastV; v++) {
    for (let u = columnU * CELL_SPAN, lastU = u + CELL_SPAN; u <= lastU; u++) {
      const texel = texelAt(axis, u, v);
      const layers = layersAt(texel);
      for (let i = 0; i < layers && layers > 1; i++) {
        const hidden = fragmentAt(texel, i);
        if (!facesEye(hidden) || hidden.flags & WEAK || beyond(hidden.depth, 0, BRICK_LENGTH) > 0) continue;
        for (let j = 0; j < layers; j++) {
          const hiding = fragmentAt(texel, j);
          if (hiding.flags & WEAK || toEye * (hiding.depth - hidden.depth) < MARGIN) continue;
          if (beyond(hiding.depth, 0, BRICK_LENGTH) > 0) continue;
          const a = cellOf(hidden.depth);
          const b = cellOf(hiding.depth);
          pairs |= (1 << (CELLS * a + b)) | (1 << (CELLS * b + a));
        }
      }
    }
  }
  return pairs;
}

/** Cells that lie on each other share a patch, unless the surface in one hides that in another. */
function addColumn(columnU: i32, columnV: i32): void {
  let wanted = 0;
  for (let cell = 0; cell < CELLS; cell++)
    wanted |= ((directionsOf(columnAt(columnU, columnV) + cell * cellStride(axis)) >> direction) & 1) << cell;
  const pairs = wanted & (wanted >> 1) ? overlappingCells(columnU, columnV) : 0;
  while (wanted !== 0) {
    const from = ctz(wanted);
    let to = from;
    let run = 1 << from;
    while (wanted & (2 << to) && !((pairs >> (CELLS * (to + 1))) & run)) run |= 1 << ++to;
    addPatch(columnU, columnV, from, to);
    wanted &= ~run;
  }
}

function addSides(directions: i32, x: i32, y: i32, z: i32): i32 {
  const firstSurfel = surfelCount();
  startSurfels(x, y, z);
  patchCount = 0;
  for (direction = 0; direction < DIRECTIONS; direction++) {
    if (!(directions & (1 << direction))) continue;
    axis = direction % 3;
    front = direction < 3 ? FACES_UP : 0;
    toEye = direction < 3 ? 1 : -1;
    for (let column = 0; column < CELLS * CELLS; column++) addColumn(column % CELLS, column / CELLS);
  }
  thinSurfels(firstSurfel);
  return patchCount;
}

/** Bakes the brick of a node from a list of triangles, and leaves its surfels on the stack. Returns its patch count. */
export function bakeFromTriangles(list: Ints, count: i32, depth: i32, x: i32, y: i32, z: i32): i32 {
  isFinest = true;
  return addSides(rasterise(list, count, depth, x, y, z), x, y, z);
}

/** Likewise from its children's surfels, which are those from `first` on. Its own replace them. */
export function bakeFromSurfels(first: i32, x: i32, y: i32, z: i32): i32 {
  isFinest = false;
  return addSides(splatSurfels(first), x, y, z);
}
