// Writes a batch's vertices, in either layout of `../batch.ts`.
import { decodeNormal, SHARP_SPREAD, SPREAD_SHIFT, SPREADS } from '../../format/index.js';
import { address, allocate, Doubles, element, Ints } from '../../geometry/index.js';
import { BuiltBatch, CompactVertex, FullVertex } from './batch-layouts.js';
import { Morph } from './region.js';
import { TreeNode } from './tree.js';

export const MOST_VERTICES = 1 << 16;
const RGB = 0xffffff;
const OLDEST_AGE = 255;
/** The most that a surface bends without a crease. */
const ROUNDED = 0.33;
const FULL_STRIDE = i32(offsetof<FullVertex>());

@unmanaged
class Vertex {
  to: TreeNode;
  from: TreeNode;
  epoch: i32;
  /** A face's own paint, or 0. */
  ownPaint: i32;
}

export const built = changetype<BuiltBatch>(allocate(i32(offsetof<BuiltBatch>())));
export let vertexCount = 0;
const listed = allocate(i32(offsetof<Vertex>()) * MOST_VERTICES);
const vertices = allocate(FULL_STRIDE * MOST_VERTICES);
let stride = FULL_STRIDE;
let latestEpoch = 0;

/** By spread code: how sharply the surface bends, from 0 to 127. */
const SHARPNESS = new Ints(16);
/** By octahedral code: three signed bytes. It is filled when the full layout is first asked for. */
const NORMALS = new Ints(1 << 16);
let hasNormals = false;
const unit = new Doubles(3);

export function builtBatchAddress(): usize {
  return address(built);
}

/** Version 1 does not say which inner nodes are creases, so there a wide spread of normals counts as one. */
export function setSharpness(marksCreases: bool): void {
  for (let code = 0; code < 16; code++) {
    SHARPNESS[code] = i32(nearest(127 * min(marksCreases && code < SHARP_SPREAD ? ROUNDED : 1, 3 * SPREADS[code])));
  }
}

/** The stride names the layout. */
export function setVertexLayout(vertexStride: i32, epoch: i32): void {
  stride = vertexStride;
  latestEpoch = epoch;
  if (stride !== FULL_STRIDE || hasNormals) return;
  hasNormals = true;
  for (let code = 0; code < 1 << 16; code++) {
    decodeNormal(code, unit, 0);
    NORMALS[code] = 0;
    for (let axis = 0; axis < 3; axis++) NORMALS[code] |= (i32(nearest(127 * unit[axis])) & 255) << (8 * axis);
  }
}

/** A leaf's paint is the mean of its faces', which would blur an edge between two of them. Returns 0 if it will do. */
export function ownPaintOf(morph: Morph, facePaint: i32): i32 {
  return morph.to.isLeaf && ((facePaint ^ morph.to.paint) & RGB) !== 0 ? facePaint : 0;
}

export function startVertices(): void {
  vertexCount = 0;
}

export function addVertex(morph: Morph, ownPaint: i32): void {
  assert(vertexCount < MOST_VERTICES);
  const vertex = element<Vertex>(listed, vertexCount++);
  vertex.to = morph.to;
  vertex.from = morph.from;
  vertex.epoch = morph.epoch;
  vertex.ownPaint = ownPaint;
}

/** The bounds also hold where the vertices come from. */
export function finishVertices(): void {
  let low = i32x4.splat(i32.MAX_VALUE),
    high = i32x4.splat(0);
  for (let index = 0, at = vertices; index < vertexCount; index++, at += stride) {
    const vertex = element<Vertex>(listed, index),
      to = pointOf(vertex.to),
      from = pointOf(vertex.from);
    low = i32x4.min_s(low, i32x4.min_s(to, from));
    high = i32x4.max_s(high, i32x4.max_s(to, from));
    if (stride === FULL_STRIDE) writeFull(changetype<FullVertex>(at), vertex, to, from);
    else writeCompact(changetype<CompactVertex>(at), vertex, i32x4.sub(from, to));
  }
  built.vertexCount = vertexCount;
  built.vertices = vertices;
  v128.store(address(built), low, offsetof<BuiltBatch>('lowest'));
  v128.store(address(built), high, offsetof<BuiltBatch>('highest'));
}

function pointOf(node: TreeNode): v128 {
  return i32x4(node.x, node.y, node.z, 0);
}

function sharpnessOf(node: TreeNode): i32 {
  return SHARPNESS[(node.normal >> SPREAD_SHIFT) & 15];
}

function shownPaint(vertex: Vertex): i32 {
  return vertex.ownPaint === 0 ? vertex.to.paint : vertex.ownPaint & RGB;
}

function writeFull(out: FullVertex, vertex: Vertex, toPoint: v128, fromPoint: v128): void {
  const to = vertex.to,
    from = vertex.from;
  // Each fourth lane is overwritten by the next field.
  v128.store(address(out), f32x4.convert_i32x4_s(toPoint), offsetof<FullVertex>('x'));
  v128.store(address(out), f32x4.convert_i32x4_s(fromPoint), offsetof<FullVertex>('fromX'));
  out.epoch = f32(vertex.epoch);
  out.normal = NORMALS[to.normal & 0xffff] | (sharpnessOf(to) << 24);
  out.colour = shownPaint(vertex) | (i32(to.level) << 24);
  out.fromNormal = NORMALS[from.normal & 0xffff] | (sharpnessOf(from) << 24);
  out.fromColour = from.paint | (i32(from.level) << 24);
}

function writeCompact(out: CompactVertex, vertex: Vertex, slide: v128): void {
  const to = vertex.to,
    from = vertex.from,
    x = to.x,
    y = to.y,
    z = to.z;
  out.position = (x & 0xffff) | (y << 16);
  out.positionRest = (z & 0xffff) | (((x >> 16) | ((y >> 16) << 5) | ((z >> 16) << 10)) << 16);
  out.normals = (to.normal & 0xffff) | (from.normal << 16);

  // The least exponent that brings all three parts within a signed byte.
  const sizes = i32x4.abs(slide);
  const exponent = max(
    0,
    25 - clz(i32x4.extract_lane(sizes, 0) | i32x4.extract_lane(sizes, 1) | i32x4.extract_lane(sizes, 2)),
  );
  const rounded = i32x4.shr_s(i32x4.add(slide, i32x4.splat((1 << exponent) >> 1)), exponent);
  const shorts = i16x8.narrow_i32x4_s(i32x4.replace_lane(rounded, 3, exponent), rounded);
  out.slide = i32x4.extract_lane(i8x16.narrow_i16x8_s(shorts, shorts), 0);

  const age = min(latestEpoch - vertex.epoch, OLDEST_AGE);
  out.traits = sharpnessOf(to) | (sharpnessOf(from) << 8) | (i32(to.level) << 16) | (age << 24);
  // Without paint, the next vertex overwrites these.
  out.paint = shownPaint(vertex);
  out.fromPaint = from.paint;
}
