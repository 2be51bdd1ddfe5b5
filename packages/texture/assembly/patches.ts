// Makes a brick's patches from its fragments.
import { allocate, Ints } from '../../geometry/index.js';
import { addScaled, CELL_SPAN, CELLS, cellStride, DIRECTIONS, MARGIN, MOST_PATCHES, PATCH_BYTES } from './brick.js';
import { PATCH_SIDE, SIDE, SPAN } from './brick.js';
import { directionsOf, openDirections } from './directions.js';
import {
  FACES_UP,
  Fragment,
  fragmentAt,
  layersAt,
  openFragments,
  PASSED,
  PLAIN,
  SHADED,
  texelAt,
  WEAK,
} from './fragments.js';
import { filterWaiting, isShownHere, openPassing, passOn } from './pass-on.js';
import { fillGaps, openPicture, setTexel, writePicture } from './picture.js';
import { openRasteriser, rasterise } from './rasterise.js';
import { axis, beyondPatch, columnAt, direction, facesEye, lookFrom, overlaps, startPatch } from './side.js';
import { surveyColumn, visibleFragment } from './side.js';
import { splatSurfels } from './splat.js';
import { shade, Stamp } from './stamp.js';
import { startSurfels, surfelCount, thinSurfels } from './surfels.js';

/** Averaging a level from the one below blurs it, and so does the viewer's filter. This much is taken back. */
const SHARPENING: f32 = 0.22;

let patches: usize = 0;
let pictures: usize = 0;
let patchCount = 0;

export function openBricks(mostTriangles: i32): void {
  patches = allocate(2 * MOST_PATCHES);
  pictures = allocate(MOST_PATCHES * PATCH_BYTES + 4);
  openFragments();
  openDirections();
  openRasteriser(mostTriangles);
  openPicture();
  openPassing();
}

/** The last brick's patches, as 16-bit numbers in the form of `packPatch`. */
export function patchList(): usize {
  return patches;
}

export function patchPictures(): usize {
  return pictures;
}

/** A fragment's colour less that of the same layer in another texel, or zero if that has none. */
function contrast(fragment: Fragment, texel: i32): v128 {
  let nearest = fragment;
  let leastGap = MARGIN;
  for (let layer = 0, layers = layersAt(texel); layer < layers; layer++) {
    const other = fragmentAt(texel, layer);
    const gap = abs(other.depth - fragment.depth);
    if (gap >= leastGap || (other.flags ^ fragment.flags) & FACES_UP) continue;
    nearest = other;
    leastGap = gap;
  }
  return nearest.flags & WEAK ? f32x4.splat(0) : f32x4.sub(fragment.colour, nearest.colour);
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

/** Generic only so that each kind of level gets a loop of its own: `Level` is `i8` for the finest. */
function addPatch<Level>(columnU: i32, columnV: i32, from: i32, to: i32): void {
  const isFinest = sizeof<Level>() === 1;
  startPatch(from, to);
  const column = columnAt(columnU, columnV);
  let hasRivals = false;
  for (let cell = from; cell <= to; cell++)
    if (directionsOf(column + cell * cellStride(axis)) !== 1 << direction) hasRivals = true;
  let covered: u64 = 0;
  let plain = PLAIN;
  for (let row = 0, v = columnV * CELL_SPAN; row < PATCH_SIDE; row++, v++) {
    const rowTexel = texelAt(axis, 0, v);
    for (let index = row * PATCH_SIDE, end = index + PATCH_SIDE, u = columnU * CELL_SPAN; index < end; index++, u++) {
      const texel = rowTexel + u;
      const layers = layersAt(texel);
      if (layers === 0) continue;
      const fragment = layers === 1 ? fragmentAt(texel, 0) : visibleFragment(u, v, isFinest);
      if (!fragment) continue;
      const distance = beyondPatch(fragment);
      if (distance > MARGIN && layers === 1) continue;
      let flags = fragment.flags;
      if (isFinest && !(flags & SHADED)) fragment.colour = shade(changetype<Stamp>(fragment.surface), u, v);
      setTexel(index, isFinest ? fragment.colour : sharpened(fragment, texel, u, v));
      covered |= u64(1) << index;
      plain &= flags;
      // The parent gets each piece of surface once, from the side that a viewer would take it from.
      if (distance <= 0 && !(flags & PASSED) && facesEye(fragment)) {
        flags |= PASSED;
        if (!hasRivals || isShownHere(fragment, column)) passOn(fragment, u, v, isFinest);
      }
      fragment.flags = flags | SHADED;
    }
  }
  if (covered === 0) return;
  fillGaps(covered);
  writePicture(pictures + patchCount * PATCH_BYTES);
  const patch = (direction << 9) | (columnV << 7) | (columnU << 5) | (from << 3) | (to << 1) | i32(plain !== 0);
  store<u16>(patches + 2 * patchCount++, patch);
}

/** Cells that lie on each other share a patch, unless the surface in one hides that in another. */
function addColumn(columnU: i32, columnV: i32, isFinest: bool): void {
  const column = columnAt(columnU, columnV);
  let wanted = 0;
  for (let cell = 0; cell < CELLS; cell++)
    wanted |= ((directionsOf(column + cell * cellStride(axis)) >> direction) & 1) << cell;
  if (wanted & (wanted >> 1)) surveyColumn(columnU, columnV);
  while (wanted !== 0) {
    const from = ctz(wanted);
    let to = from;
    let run = 1 << from;
    while (wanted & (2 << to) && !((overlaps >> (CELLS * (to + 1))) & run)) run |= 1 << ++to;
    if (isFinest) addPatch<i8>(columnU, columnV, from, to);
    else addPatch<i16>(columnU, columnV, from, to);
    wanted &= ~run;
  }
}

function addSides(directions: i32, isFinest: bool): i32 {
  const firstSurfel = surfelCount();
  patchCount = 0;
  for (let from = 0; from < DIRECTIONS; from++) {
    if (!(directions & (1 << from))) continue;
    lookFrom(from);
    for (let column = 0; column < CELLS * CELLS; column++) addColumn(column & (CELLS - 1), column >> 2, isFinest);
    if (isFinest) filterWaiting();
  }
  thinSurfels(firstSurfel);
  return patchCount;
}

/** Bakes the brick of a node from a list of triangles, and leaves its surfels on the stack. Returns its patch count. */
export function bakeFromTriangles(list: Ints, count: i32, depth: i32, x: i32, y: i32, z: i32): i32 {
  startSurfels(x, y, z);
  return addSides(rasterise(list, count, depth, x, y, z), true);
}

/** Likewise from its children's surfels, which are those from `first` on. Its own replace them. */
export function bakeFromSurfels(first: i32, x: i32, y: i32, z: i32): i32 {
  startSurfels(x, y, z);
  return addSides(splatSurfels(first), false);
}
