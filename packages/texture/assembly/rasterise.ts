// Draws triangles into the fragments of a brick at the finest level. Colours are looked up later, for those that show.
import { allocateZeroed, Doubles, Ints } from '../../geometry/index.js';
import { BRICK_LENGTH, cellOf, CELLS, cellStride, MARGIN, nextAxis, SPAN, toPatchAxes } from './brick.js';
import { chooseDirections, FACING, vote } from './directions.js';
import { addFragment, clearFragments, FACES_UP, Fragment, fragmentAt, layersAt, MOST_LAYERS } from './fragments.js';
import { nearestFragment, PLAIN, texelAt, WEAK } from './fragments.js';
import { samplesAcross } from './paint.js';
import { cornersFrom, crossAlong, nodeSide, Triangle } from './triangle.js';

/** A triangle is not drawn along an axis whose cosine with its normal is below this. */
const EDGE_ON: f64 = 0.15;
/** In texels. Fragments this close are one surface, and a texel this close to a triangle is in it. */
export const COINCIDENT: f32 = 0.01;

// The brick.
let originX: f64 = 0;
let originY: f64 = 0;
let originZ: f64 = 0;
let texelsPerUnit: f64 = 0;

// The triangle in hand.
let triangle: Triangle = changetype<Triangle>(0);
let corners: Doubles = changetype<Doubles>(0);
let normal = f32x4.splat(0);
let doubledArea: f64 = 0;
/** The axis that it faces most squarely. */
let ownAxis = 0;

/** For each cell, how many texels the triangle in hand has drawn in it. */
let drawn: usize = 0;
let drawnCells: u64 = 0;
/** Those where it lies over or under a layer that is wound the same way. */
let doubledCells: u64 = 0;

export function openRasteriser(): void {
  drawn = allocateZeroed(CELLS * CELLS * CELLS);
}

/** Returns false if it has no area. */
function take(address: i32): bool {
  triangle = changetype<Triangle>(address);
  corners = cornersFrom(triangle, originX, originY, originZ, texelsPerUnit);
  const x = crossAlong(corners, 0);
  const y = crossAlong(corners, 1);
  const z = crossAlong(corners, 2);
  doubledArea = sqrt(x * x + y * y + z * z);
  normal = f32x4(f32(x / doubledArea), f32(y / doubledArea), f32(z / doubledArea), 0);
  ownAxis = abs(z) >= max(abs(x), abs(y)) ? 2 : abs(y) >= abs(x) ? 1 : 0;
  return doubledArea > 0;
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
  return layers < MOST_LAYERS ? addFragment(texel) : nearestFragment(texel, depth);
}

/** Narrows `span` to the `u` for which `start + slope * u >= 0`. */
function narrowed(span: v128, start: f64, slope: f64): v128 {
  if (slope > 0) return f64x2.pmax(span, f64x2(-start / slope, -Infinity));
  if (slope < 0) return f64x2.pmin(span, f64x2(Infinity, -start / slope));
  return start >= 0 ? span : f64x2(1, 0);
}

function flagsFor(cosine: f32): i32 {
  return (cosine > 0 ? FACES_UP : 0) | (abs(cosine) < FACING ? WEAK : 0) | (triangle.paint < 0 ? PLAIN : 0);
}

/** Draws the triangle in hand along an axis. Along its own axis, it counts the texels that it draws in each cell. */
function draw(axis: i32): void {
  const uAxis = nextAxis(axis);
  const vAxis = nextAxis(uAxis);
  const p = corners;
  // s, t and depth are planes over the texels: each is `x0 + xU * u + xV * v`.
  const inverse = 1 / crossAlong(p, axis);
  const sU = (p[6 + vAxis] - p[vAxis]) * inverse;
  const sV = (p[uAxis] - p[6 + uAxis]) * inverse;
  const tU = (p[vAxis] - p[3 + vAxis]) * inverse;
  const tV = (p[3 + uAxis] - p[uAxis]) * inverse;
  const s0 = -(sU * p[uAxis] + sV * p[vAxis]);
  const t0 = -(tU * p[uAxis] + tV * p[vAxis]);
  const rise1 = p[3 + axis] - p[axis];
  const rise2 = p[6 + axis] - p[axis];
  const depthU = sU * rise1 + tU * rise2;
  const slack: f64 = COINCIDENT / 16;
  const sSlack = slack * (abs(sU) + abs(sV));
  const tSlack = slack * (abs(tU) + abs(tV));

  const turnedNormal = toPatchAxes(normal, axis);
  const flags = flagsFor(f32x4.extract_lane(turnedNormal, 2));
  const steps = f32x4(f32(sU), f32(tU), f32(sV), f32(tV));
  const across = u8(samplesAcross(triangle, f32(sU), f32(tU)));
  const down = u8(samplesAcross(triangle, f32(sV), f32(tV)));
  const lowU = max(0, min(p[uAxis], min(p[3 + uAxis], p[6 + uAxis])) - slack);
  const highU = min<f64>(SPAN, max(p[uAxis], max(p[3 + uAxis], p[6 + uAxis])) + slack);
  const lowV = max(0, min(p[vAxis], min(p[3 + vAxis], p[6 + vAxis])) - slack);
  const highV = min<f64>(SPAN, max(p[vAxis], max(p[3 + vAxis], p[6 + vAxis])) + slack);
  for (let v = i32(ceil(lowV)), lastV = i32(floor(highV)); v <= lastV; v++) {
    const sRow = s0 + sV * v;
    const tRow = t0 + tV * v;
    const depthRow = p[axis] + sRow * rise1 + tRow * rise2;
    let span = narrowed(f64x2(lowU, highU), sRow + sSlack, sU);
    span = narrowed(span, tRow + tSlack, tU);
    span = narrowed(span, 1 - sRow - tRow + sSlack + tSlack, -sU - tU);
    const rowCell = cellOf(f32(v)) * cellStride(vAxis);
    const lastU = i32(floor(f64x2.extract_lane(span, 1)));
    for (let u = i32(ceil(f64x2.extract_lane(span, 0))); u <= lastU; u++) {
      const depth = f32(depthRow + depthU * u);
      const beyond = abs(depth - BRICK_LENGTH / 2) - BRICK_LENGTH / 2;
      if (beyond > MARGIN) continue;
      let cell = -1;
      if (axis === ownAxis && beyond <= COINCIDENT) {
        cell = rowCell + cellOf(f32(u)) * cellStride(uAxis) + cellOf(depth) * cellStride(axis);
        store<u8>(drawn + cell, load<u8>(drawn + cell) + 1);
        drawnCells |= u64(1) << cell;
      }
      const texel = texelAt(axis, u, v);
      const fragment = layersAt(texel) === 0 ? addFragment(texel) : placeAmongLayers(texel, depth, flags, cell);
      if (!fragment) continue;
      fragment.normal = turnedNormal;
      fragment.steps = steps;
      fragment.triangle = triangle;
      fragment.s = f32(sRow + sU * u);
      fragment.t = f32(tRow + tU * u);
      fragment.samplesAcross = across;
      fragment.samplesDown = down;
      fragment.flags = u8(flags);
      fragment.depth = depth;
    }
  }
}

function voteForDrawnCells(): void {
  const areaPerTexel = f32(1) / abs(f32x4.extract_lane(toPatchAxes(normal, ownAxis), 2));
  for (; drawnCells !== 0; drawnCells &= drawnCells - 1) {
    const cell = i32(ctz(drawnCells));
    const area = f32(load<u8>(drawn + cell)) * areaPerTexel;
    store<u8>(drawn + cell, 0);
    vote(cell, normal, area);
    // The two sides of a thin wall may be wound alike by mistake. Then one is seen from behind.
    if ((doubledCells >> cell) & 1) vote(cell, f32x4.neg(normal), area);
  }
  doubledCells = 0;
}

function drawPoint(s: f64, t: f64, area: f32): void {
  const p = corners;
  const x = f32(p[0] + s * (p[3] - p[0]) + t * (p[6] - p[0]));
  const y = f32(p[1] + s * (p[4] - p[1]) + t * (p[7] - p[1]));
  const z = f32(p[2] + s * (p[5] - p[2]) + t * (p[8] - p[2]));
  if (min(x, min(y, z)) < 0 || max(x, max(y, z)) > BRICK_LENGTH) return;
  const place = toPatchAxes(f32x4(x, y, z, 0), ownAxis);
  const depth = f32x4.extract_lane(place, 2);
  const texel = texelAt(ownAxis, i32(f32x4.extract_lane(place, 0) + 0.5), i32(f32x4.extract_lane(place, 1) + 0.5));
  const layers = layersAt(texel);
  if (layers === MOST_LAYERS || (layers > 0 && abs(nearestFragment(texel, depth).depth - depth) < MARGIN)) return;
  const fragment = addFragment(texel);
  fragment.normal = toPatchAxes(normal, ownAxis);
  fragment.triangle = triangle;
  fragment.s = f32(s);
  fragment.t = f32(t);
  fragment.samplesAcross = fragment.samplesDown = 1;
  fragment.flags = u8(flagsFor(f32x4.extract_lane(fragment.normal, 2)) | WEAK);
  fragment.depth = depth;
  vote(cellOf(x) + CELLS * (cellOf(y) + CELLS * cellOf(z)), normal, area);
}

/** A triangle narrower than a texel, as of a wire, can miss every texel. This draws its longest edge. */
function drawIfNarrow(): void {
  const p = corners;
  let apex = 0;
  let longest: f64 = 0;
  for (let corner = 0; corner < 3; corner++) {
    const from = 3 * nextAxis(corner);
    const to = 3 * nextAxis(nextAxis(corner));
    const x = p[to] - p[from];
    const y = p[to + 1] - p[from + 1];
    const z = p[to + 2] - p[from + 2];
    if (x * x + y * y + z * z > longest) {
      longest = x * x + y * y + z * z;
      apex = corner;
    }
  }
  const length = sqrt(longest);
  if (doubledArea > 1.5 * length) return;
  // The stretch of the longest edge that is near the brick, as shares of it.
  const from = nextAxis(apex);
  const to = nextAxis(from);
  let span = f64x2(0, 1);
  for (let axis = 0; axis < 3; axis++) {
    const start = p[3 * from + axis];
    const slope = p[3 * to + axis] - start;
    span = narrowed(narrowed(span, start + 1, slope), SPAN + 1 - start, -slope);
  }
  const first = f64x2.extract_lane(span, 0);
  const share = f64x2.extract_lane(span, 1) - first;
  const points = i32(ceil(share * length));
  for (let i = 0; i < points; i++) {
    const toWeight = first + (share * (i + 0.5)) / points;
    const s = apex === 1 ? 0 : to === 1 ? toWeight : 1 - toWeight;
    const t = apex === 2 ? 0 : to === 2 ? toWeight : 1 - toWeight;
    drawPoint(s, t, f32((doubledArea * share) / (2 * points)));
  }
}

/** Fills the fragments of a node's brick from a list of triangles, and chooses its directions. Returns those. */
export function rasterise(list: Ints, count: i32, depth: i32, x: i32, y: i32, z: i32): i32 {
  const side = nodeSide(depth);
  originX = x * side;
  originY = y * side;
  originZ = z * side;
  texelsPerUnit = SPAN / side;
  clearFragments();
  for (let i = 0; i < count; i++) {
    if (!take(list[i])) continue;
    draw(ownAxis);
    voteForDrawnCells();
  }
  for (let i = 0; i < count; i++) if (take(list[i])) drawIfNarrow();
  const directions = chooseDirections(0);
  const axes = (directions | (directions >> 3)) & 7;
  for (let i = 0; i < count && axes !== 0; i++) {
    if (!take(list[i])) continue;
    for (let axis = 0; axis < 3; axis++)
      if (axes & (1 << axis) && axis !== ownAxis && abs(crossAlong(corners, axis)) > EDGE_ON * doubledArea) draw(axis);
  }
  return directions;
}
