// Textured triangles as tasks exchange them, and which nodes of the octree of bricks they reach.
// Coordinates are 32-bit fractions of the texture's cube. A node at depth `d` is a brick of level `d + 2`.
import { address, Doubles, Ints } from '../../geometry/index.js';
import { MARGIN, nextAxis, SPAN } from './brick.js';

@unmanaged
export class Triangle {
  x0: u32;
  y0: u32;
  z0: u32;
  x1: u32;
  y1: u32;
  z1: u32;
  x2: u32;
  y2: u32;
  z2: u32;
  /** Rightward and downward, as shares of the image. */
  u0: f32;
  v0: f32;
  u1: f32;
  v1: f32;
  u2: f32;
  v2: f32;
  colour0: u32;
  colour1: u32;
  colour2: u32;
  /** The number of its `Paint`, or -1 if it has no texture. */
  paint: i32;
  /** How many texels of the source it covers. */
  texels: f32;
  /** Its place in its part of the mesh. */
  number: u32;
  part: u16;
  /** The depth whose texels are fine enough for it. */
  depth: u8;
  /** Whether it spans several repeats or UDIM tiles of its texture. If not, its coordinates run from 0 to 1. */
  repeats: bool;

  @inline coordinate(corner: i32, axis: i32): f64 {
    return f64(load<u32>(address(this) + 12 * corner + 4 * axis));
  }
}

/**
 * A node is cut only for this many texels that need it, or a quarter as many that need more than one cut. Fewer are
 * the distorted corners of an atlas, and would each cost thousands.
 */
const FEWEST_FINER_TEXELS: f32 = 256;

const ROOT_MARGIN = u32((4294967296.0 * MARGIN) / SPAN);

let corners: Doubles = changetype<Doubles>(0);

export function openTriangles(): void {
  corners = new Doubles(9);
}

export function nodeSide(depth: i32): f64 {
  return f64(i64(1) << (32 - depth));
}

/** The corners relative to a point, times `scale`. The array is reused. */
export function cornersFrom(triangle: Triangle, x: f64, y: f64, z: f64, scale: f64): Doubles {
  for (let corner = 0; corner < 3; corner++) {
    corners[3 * corner] = (triangle.coordinate(corner, 0) - x) * scale;
    corners[3 * corner + 1] = (triangle.coordinate(corner, 1) - y) * scale;
    corners[3 * corner + 2] = (triangle.coordinate(corner, 2) - z) * scale;
  }
  return corners;
}

/** A component of (p1 − p0) × (p2 − p0). */
export function crossAlong(p: Doubles, axis: i32): f64 {
  const u = nextAxis(axis);
  const v = nextAxis(u);
  return (p[3 + u] - p[u]) * (p[6 + v] - p[v]) - (p[3 + v] - p[v]) * (p[6 + u] - p[u]);
}

/** Whether the triangle's plane, or a plane through one of its edges, parts it from the cube of this half-side. */
function isSeparated(p: Doubles, half: f64): bool {
  let distance: f64 = 0;
  let reach: f64 = 0;
  for (let axis = 0; axis < 3; axis++) {
    const normal = crossAlong(p, axis);
    distance += normal * p[axis];
    reach += abs(normal) * half;
    const u = nextAxis(axis);
    const v = nextAxis(u);
    for (let from = 6, to = 0; to < 9; from = to, to += 3) {
      const du = p[to + u] - p[from + u];
      const dv = p[to + v] - p[from + v];
      // Positive where the cube's centre is on the outer side of the edge.
      const outside = (du * p[from + v] - dv * p[from + u]) * (normal < 0 ? -1 : 1);
      if (outside > (abs(du) + abs(dv)) * half) return true;
    }
  }
  return abs(distance) > reach;
}

/** Its margin is in texels of the depth at which it will be drawn. */
function marginOf(triangle: Triangle, depth: i32): u32 {
  return ROOT_MARGIN >> max(depth, i32(triangle.depth));
}

function lowestCorner(triangle: Triangle, margin: u32): v128 {
  const at = address(triangle);
  const low = i32x4.min_u(i32x4.min_u(v128.load(at), v128.load(at, 12)), v128.load(at, 24));
  return i32x4.sub(i32x4.max_u(low, i32x4.splat(margin)), i32x4.splat(margin));
}

function highestCorner(triangle: Triangle, margin: u32): v128 {
  const at = address(triangle);
  const high = i32x4.max_u(i32x4.max_u(v128.load(at), v128.load(at, 12)), v128.load(at, 24));
  return i32x4.add(i32x4.min_u(high, i32x4.splat(~margin)), i32x4.splat(margin));
}

/** Whether a triangle comes within `margin` of a node below the root. It may err toward yes. */
function reaches(triangle: Triangle, depth: i32, node: v128, margin: u32): bool {
  const low = i32x4.shr_u(lowestCorner(triangle, margin), 32 - depth);
  const high = i32x4.shr_u(highestCorner(triangle, margin), 32 - depth);
  if (i32x4.bitmask(v128.or(i32x4.lt_s(node, low), i32x4.gt_s(node, high))) & 7) return false;
  // The box is exact enough for a triangle that crosses the faces of at most one axis.
  if (popcnt(i32x4.bitmask(i32x4.ne(low, high)) & 7) < 2) return true;
  const side = nodeSide(depth);
  const x = (f64(i32x4.extract_lane(node, 0)) + 0.5) * side;
  const y = (f64(i32x4.extract_lane(node, 1)) + 0.5) * side;
  const z = (f64(i32x4.extract_lane(node, 2)) + 0.5) * side;
  return !isSeparated(cornersFrom(triangle, x, y, z, 1), side / 2 + f64(margin));
}

/** Lists in `chosen` those of some triangles' addresses that reach a node below the root. Returns how many. */
export function selectTriangles(list: Ints, count: i32, depth: i32, x: i32, y: i32, z: i32, chosen: Ints): i32 {
  const node = i32x4(x, y, z, 0);
  let found = 0;
  for (let i = 0; i < count; i++) {
    const triangle = changetype<Triangle>(list[i]);
    if (reaches(triangle, depth, node, marginOf(triangle, depth))) chosen[found++] = list[i];
  }
  return found;
}

export function needsFinerTexels(list: Ints, count: i32, depth: i32): bool {
  let texels: f32 = 0;
  for (let i = 0; i < count; i++) {
    const triangle = changetype<Triangle>(list[i]);
    const cuts = i32(triangle.depth) - depth;
    if (cuts > 0) texels += cuts > 1 ? triangle.texels * 4 : triangle.texels;
    if (texels >= FEWEST_FINER_TEXELS) return true;
  }
  return false;
}

let routedCount = 0;
let binDepth = 0;

function route(triangle: Triangle, depth: i32, node: v128, bin: i32, bins: Ints): void {
  if (depth === binDepth) {
    bins[routedCount++] = bin;
    return;
  }
  const margin = marginOf(triangle, binDepth);
  const first = i32x4.shl(node, 1);
  // A bit for each axis, set if the triangle's box reaches the lower or the upper half.
  const lower = i32x4.bitmask(i32x4.le_s(i32x4.shr_u(lowestCorner(triangle, margin), 31 - depth), first));
  const upper = i32x4.bitmask(i32x4.gt_s(i32x4.shr_u(highestCorner(triangle, margin), 31 - depth), first));
  for (let octant = 0; octant < 8; octant++) {
    if ((((octant & upper) | (~octant & lower)) & 7) !== 7) continue;
    const child = i32x4.add(first, i32x4(octant & 1, (octant >> 1) & 1, octant >> 2, 0));
    if (reaches(triangle, depth + 1, child, margin)) route(triangle, depth + 1, child, 8 * bin + octant, bins);
  }
}

/** Lists the descendants that a triangle reaches, `levels` below a node, by their Morton numbers. Returns how many. */
export function routeTriangle(triangle: Triangle, depth: i32, x: i32, y: i32, z: i32, levels: i32, bins: Ints): i32 {
  routedCount = 0;
  binDepth = depth + levels;
  route(triangle, depth, i32x4(x, y, z, 0), 0, bins);
  return routedCount;
}

/** In units of the coordinates, squared. */
export function areaOf(triangle: Triangle): f64 {
  const p = cornersFrom(triangle, 0, 0, 0, 1);
  const x = crossAlong(p, 0);
  const y = crossAlong(p, 1);
  const z = crossAlong(p, 2);
  return sqrt(x * x + y * y + z * z) / 2;
}

/** Whether a node holds the triangle's first corner. Of any nodes that part the cube, exactly one does. */
export function startsIn(triangle: Triangle, depth: i32, x: i32, y: i32, z: i32): bool {
  const node = i32x4.shr_u(v128.load(address(triangle)), 32 - depth);
  return depth === 0 || (i32x4.bitmask(i32x4.eq(node, i32x4(x, y, z, 0))) & 7) === 7;
}
