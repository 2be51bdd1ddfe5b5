// Draws triangles into the fragments of a brick at the finest level. Colours are looked up later, for those that show.
import { allocate, allocateZeroed, Doubles, Ints } from '../../geometry/index.js';
import { BRICK_LENGTH, cellOf, cellOfTexel, CELLS, cellStride, COINCIDENT, EDGE_ON, MARGIN } from './brick.js';
import { nextAxis, roundToInts, SPAN, toPatchAxes } from './brick.js';
import { chooseDirections, FACING, neededTexels, vote } from './directions.js';
import { addFragment, clearFragments, FACES_UP, Fragment, fragmentAt, layersAt, MOST_LAYERS } from './fragments.js';
import { nearestFragment, PLAIN, texelAt, WEAK } from './fragments.js';
import { clearStamps, hasFreeStamp, keepStamp, nextStamp, openStamps } from './stamp.js';
import { cornersFrom, crossAlong, nodeSide, Triangle } from './triangle.js';
import { drawWire, isNarrow } from './wires.js';

/** In texels. A texel this close to a triangle is in it, so that rounding leaves no gap between two. */
const SLACK: f64 = 1 / 1024.0;
/** Depths are stepped along a row as fixed-point numbers of cells. The brick is widened by `COINCIDENT`. */
const CELL_SHIFT = 20;
const FIXED_PER_TEXEL: f64 = f64(CELLS << CELL_SHIFT) / (f64(SPAN) + 2 * f64(COINCIDENT));
const FIXED_MARGIN = i32(f64(MARGIN) * FIXED_PER_TEXEL);

// The brick.
let originX: f64 = 0;
let originY: f64 = 0;
let originZ: f64 = 0;
let texelsPerUnit: f64 = 0;

/** For each triangle of the list, its unit normal, and in the fourth lane whether it is narrow. */
let normals: usize = 0;
/** For each cell, how many texels the triangle in hand has drawn in it. */
let drawn: usize = 0;
/** The cells where it lies over or under a layer that is wound the same way. */
let doubledCells: u64 = 0;
/** Two sides of the triangle that bound a row from below, and two from above: see `addSide`. */
let sides: usize = 0;

export function openRasteriser(mostTriangles: i32): void {
  normals = allocate(16 * mostTriangles);
  drawn = allocateZeroed(CELLS * CELLS * CELLS);
  sides = allocate(32);
  openStamps();
}

function cornersOf(triangle: Triangle): Doubles {
  return cornersFrom(triangle, originX, originY, originZ, texelsPerUnit);
}

/** The axis that a normal faces most squarely. */
function ownAxis(normal: v128): i32 {
  const x = abs(f32x4.extract_lane(normal, 0));
  const y = abs(f32x4.extract_lane(normal, 1));
  const z = abs(f32x4.extract_lane(normal, 2));
  return z >= x && z >= y ? 2 : y >= x ? 1 : 0;
}

/** The fragment to draw over, or 0 if the texel has this surface already. */
function placeAmongLayers(texel: i32, depth: f32, flags: i32, cell: i32): Fragment {
  const layers = layersAt(texel);
  for (let layer = 0; layer < layers; layer++) {
    const other = fragmentAt(texel, layer);
    if ((other.flags ^ flags) & FACES_UP) continue;
    // Of two in one place, as a label and the panel that it is on, the later is drawn. Texture wins over none.
    if (abs(other.depth - depth) < COINCIDENT)
      return flags & ~other.flags & (PLAIN | WEAK) ? changetype<Fragment>(0) : other;
    if (cell >= 0 && cellOf(other.depth) === cellOf(depth)) doubledCells |= u64(1) << cell;
  }
  return layers < MOST_LAYERS ? addFragment(texel, layers) : nearestFragment(texel, depth);
}

/**
 * Adds the side on which `start + stepU × u + stepV × v >= 0` to `sides`: there, `lane + v × the lane 16 bytes on` is a
 * least `u` in the first two lanes, and a least `−u` in the others. A side along a row is left to the bounding box.
 */
function addSide(start: f64, stepU: f64, stepV: f64, firstRow: f64): void {
  if (abs(stepU) * 1e6 <= abs(stepV)) return;
  let at = sides + (stepU > 0 ? 0 : 8);
  if (load<f32>(at) !== -Infinity) at += 4;
  const scale = -1 / abs(stepU);
  store<f32>(at, f32((start + stepV * firstRow + SLACK * (abs(stepU) + abs(stepV))) * scale));
  store<f32>(at, f32(stepV * scale), 16);
}

/**
 * Draws a triangle along an axis, within `window`, which is the least u, v, −u and −v.
 * Returns the cells that it drew in, and adds their texels to `drawn`, if it `counts`.
 */
function draw(triangle: Triangle, p: Doubles, normal: v128, axis: i32, window: v128, counts: bool): u64 {
  const uAxis = nextAxis(axis);
  const vAxis = nextAxis(uAxis);
  const corner0 = f32x4(f32(p[uAxis]), f32(p[vAxis]), f32(-p[uAxis]), f32(-p[vAxis]));
  const corner1 = f32x4(f32(p[3 + uAxis]), f32(p[3 + vAxis]), f32(-p[3 + uAxis]), f32(-p[3 + vAxis]));
  const corner2 = f32x4(f32(p[6 + uAxis]), f32(p[6 + vAxis]), f32(-p[6 + uAxis]), f32(-p[6 + vAxis]));
  const least = f32x4.sub(f32x4.pmin(corner0, f32x4.pmin(corner1, corner2)), f32x4.splat(f32(SLACK)));
  const outside = f32x4.splat(2 * BRICK_LENGTH);
  const box = f32x4.ceil(f32x4.pmin(f32x4.pmax(least, window), outside));
  const wholeBox = roundToInts(box);
  const firstV = i32x4.extract_lane(wholeBox, 1);
  const lastV = -i32x4.extract_lane(wholeBox, 3);
  if (firstV > lastV || i32x4.extract_lane(wholeBox, 0) > -i32x4.extract_lane(wholeBox, 2) || !hasFreeStamp()) return 0;

  // s, t and depth are planes over the texels: each is `x0 + xU × u + xV × v`.
  const inverse = 1 / crossAlong(p, axis);
  const sU = (p[6 + vAxis] - p[vAxis]) * inverse;
  const sV = (p[uAxis] - p[6 + uAxis]) * inverse;
  const tU = (p[vAxis] - p[3 + vAxis]) * inverse;
  const tV = (p[3 + uAxis] - p[uAxis]) * inverse;
  const s0 = -(sU * p[uAxis] + sV * p[vAxis]);
  const t0 = -(tU * p[uAxis] + tV * p[vAxis]);
  const rise1 = (p[3 + axis] - p[axis]) * FIXED_PER_TEXEL;
  const rise2 = (p[6 + axis] - p[axis]) * FIXED_PER_TEXEL;
  const depthU = i32(sU * rise1 + tU * rise2);
  const depthV = i32(sV * rise1 + tV * rise2);
  let rowDepth = i32((p[axis] + COINCIDENT) * FIXED_PER_TEXEL + s0 * rise1 + t0 * rise2) + depthV * firstV;

  v128.store(sides, f32x4.splat(-Infinity));
  v128.store(sides, f32x4.splat(0), 16);
  addSide(s0, sU, sV, firstV);
  addSide(t0, tU, tV, firstV);
  addSide(1 - s0 - t0, -sU - tU, -sV - tV, firstV);
  const rowBox = f32x4.shuffle(box, box, 0, 0, 2, 2);

  const turned = toPatchAxes(normal, axis);
  const cosine = f32x4.extract_lane(turned, 2);
  const flags = (cosine > 0 ? FACES_UP : 0) | (abs(cosine) < FACING ? WEAK : 0) | (triangle.paint < 0 ? PLAIN : 0);
  const stamp = nextStamp();
  const uStride = cellStride(uAxis);
  const depthStride = cellStride(axis);
  let cells: u64 = 0;
  let isUsed = false;
  for (let v = firstV; v <= lastV; v++, rowDepth += depthV) {
    const bounds = f32x4.add(v128.load(sides), f32x4.mul(v128.load(sides, 16), f32x4.splat(f32(v - firstV))));
    const tighter = f32x4.pmax(f32x4.pmax(bounds, rowBox), f32x4.shuffle(bounds, bounds, 1, 0, 3, 2));
    const span = roundToInts(f32x4.ceil(f32x4.pmin(tighter, outside)));
    const lastU = -i32x4.extract_lane(span, 2);
    const rowCell = cellOfTexel(v) * cellStride(vAxis);
    const rowTexel = texelAt(axis, 0, v);
    for (let u = i32x4.extract_lane(span, 0); u <= lastU; u++) {
      const fixed = rowDepth + depthU * u;
      if (u32(fixed + FIXED_MARGIN) > u32((CELLS << CELL_SHIFT) + 2 * FIXED_MARGIN)) continue;
      let cell = -1;
      if (counts && u32(fixed) < u32(CELLS << CELL_SHIFT)) {
        cell = rowCell + cellOfTexel(u) * uStride + (fixed >> CELL_SHIFT) * depthStride;
        store<u8>(drawn + cell, load<u8>(drawn + cell) + 1);
        cells |= u64(1) << cell;
      }
      const depth = f32(fixed) * f32(1 / FIXED_PER_TEXEL) - COINCIDENT;
      const texel = rowTexel + u;
      const fragment = layersAt(texel) === 0 ? addFragment(texel, 0) : placeAmongLayers(texel, depth, flags, cell);
      if (!fragment) continue;
      fragment.depth = depth;
      fragment.flags = flags;
      fragment.surface = stamp;
      isUsed = true;
    }
  }
  if (isUsed) {
    stamp.start = f32x4(f32(s0), f32(t0), 0, 0);
    stamp.stepU = f32x4(f32(sU), f32(tU), 0, 0);
    stamp.stepV = f32x4(f32(sV), f32(tV), 0, 0);
    keepStamp(triangle, turned);
  }
  return cells;
}

/** Draws a triangle along its own axis, and votes in the cells that it crosses. Returns its entry in `normals`. */
function drawAndVote(triangle: Triangle): v128 {
  const p = cornersOf(triangle);
  const x = crossAlong(p, 0);
  const y = crossAlong(p, 1);
  const z = crossAlong(p, 2);
  const doubledArea = sqrt(x * x + y * y + z * z);
  if (doubledArea === 0) return f32x4.splat(0);
  const inverse = 1 / doubledArea;
  const normal = f32x4(f32(x * inverse), f32(y * inverse), f32(z * inverse), 0);
  const axis = ownAxis(normal);
  const areaPerTexel = f32(1) / abs(f32x4.extract_lane(toPatchAxes(normal, axis), 2));
  const window = f32x4(0, 0, -BRICK_LENGTH, -BRICK_LENGTH);
  for (let cells = draw(triangle, p, normal, axis, window, true); cells !== 0; cells &= cells - 1) {
    const cell = i32(ctz(cells));
    const area = f32(load<u8>(drawn + cell)) * areaPerTexel;
    store<u8>(drawn + cell, 0);
    vote(cell, normal, area);
    // The two sides of a thin wall may be wound alike by mistake. Then one is seen from behind.
    if ((doubledCells >> cell) & 1) vote(cell, f32x4.neg(normal), area);
  }
  doubledCells = 0;
  return f32x4.replace_lane(normal, 3, f32(isNarrow(p, doubledArea)));
}

/** Fills the fragments of a node's brick from a list of triangles, and chooses its directions. Returns those. */
export function rasterise(list: Ints, count: i32, depth: i32, x: i32, y: i32, z: i32): i32 {
  const side = nodeSide(depth);
  originX = x * side;
  originY = y * side;
  originZ = z * side;
  texelsPerUnit = SPAN / side;
  clearFragments();
  clearStamps();
  for (let i = 0; i < count; i++) v128.store(normals + 16 * i, drawAndVote(changetype<Triangle>(list[i])));
  for (let i = 0; i < count; i++) {
    const triangle = changetype<Triangle>(list[i]);
    const normal = v128.load(normals + 16 * i);
    if (f32x4.extract_lane(normal, 3) !== 0) drawWire(triangle, cornersOf(triangle), normal, ownAxis(normal));
  }
  const directions = chooseDirections(0);
  for (let axis = 0; axis < 3; axis++) {
    if (!((directions | (directions >> 3)) & (1 << axis))) continue;
    const window = neededTexels(axis);
    for (let i = 0; i < count; i++) {
      const triangle = changetype<Triangle>(list[i]);
      const normal = v128.load(normals + 16 * i);
      if (abs(load<f32>(normals + 16 * i + 4 * axis)) > EDGE_ON && axis !== ownAxis(normal))
        draw(triangle, cornersOf(triangle), normal, axis, window, false);
    }
  }
  return directions;
}
