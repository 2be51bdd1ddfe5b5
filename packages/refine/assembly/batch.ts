// Turns a region's triangles into meshes that can be drawn, laid out as `../batch.ts` says.
import { decodeNormal, SPREAD_SHIFT, SPREADS } from '../../format/index.js';
import { address, allocate, allocateZeroed, Doubles, Ints, keepLoads } from '../../geometry/index.js';
import { FACE_COLOUR, MOST_BATCH_TRIANGLES, NONE } from '../slots.js';
import { expansionAt, nodeAt, TRIANGLE_BYTES } from './pool.js';
import { region } from './region.js';

const MOST_VERTICES = 1 << 16;
const VERTEX_BYTES = 44;
const RGB = 0xffffff;
/** Small enough to stay in the processor's cache. A collision only repeats a vertex. */
const RECENT_NODES = 1 << 15;

/** The host reads this as twelve words. */
@unmanaged
class Batch {
  lowX: i32;
  lowY: i32;
  lowZ: i32;
  triangleCount: i32;
  highX: i32;
  highY: i32;
  highZ: i32;
  vertexCount: i32;
  vertices: usize;
  indices: usize;
  /** Where the next batch starts: an expansion, and a triangle of it. */
  expansion: i32;
  triangle: usize;
}

const batch = changetype<Batch>(allocate(offsetof<Batch>()));
batch.vertices = allocate(VERTEX_BYTES * MOST_VERTICES);
batch.indices = allocate(6 * MOST_BATCH_TRIANGLES);
/** For each vertex: its node, and in the high word a face's own colour if only that face uses it. */
const keys = allocate(8 * MOST_VERTICES);
const origins = new Ints(MOST_VERTICES);
/** By the low bits of a node: its index, if that points back at it. */
const recent = allocateZeroed(2 * RECENT_NODES);

/** By octahedral code: three signed bytes. */
const NORMALS = new Ints(1 << 16);
/** By spread code: the top byte of a vertex's normal. */
const SHARPNESS = new Ints(16);
const unit = new Doubles(3);
for (let code = 0; code < 1 << 16; code++) {
  decodeNormal(code, unit, 0);
  NORMALS[code] =
    (i32(nearest(127 * unit[0])) & 255) |
    ((i32(nearest(127 * unit[1])) & 255) << 8) |
    ((i32(nearest(127 * unit[2])) & 255) << 16);
}
for (let code = 0; code < 16; code++) SHARPNESS[code] = i32(nearest(127 * min(1, 3 * SPREADS[code]))) << 24;

/** Builds the region's first batch, or the one after the last. The result is valid until the next call. */
export function buildBatch(isFirst: bool): Batch {
  if (isFirst) {
    batch.expansion = region.first;
    batch.triangle = expansionAt(region.first).triangles;
  }
  const triangles = indexTriangles();
  const vertices = batch.vertexCount;
  writeVertices(vertices);
  batch.triangleCount = triangles;
  batch.vertexCount = vertices;
  return batch;
}

function indexTriangles(): i32 {
  const indicesEnd = batch.indices + 6 * MOST_BATCH_TRIANGLES;
  let expansion = batch.expansion,
    triangle = batch.triangle,
    out = batch.indices,
    count = 0;
  for (;;) {
    for (
      const end = expansionAt(expansion).trianglesEnd;
      triangle < end && out < indicesEnd;
      triangle += TRIANGLE_BYTES, out += 6
    ) {
      const colour = load<i32>(triangle, 4 * FACE_COLOUR);
      if (colour === 0) {
        count = indexCorner(load<u32>(triangle), count, out);
        count = indexCorner(load<u32>(triangle, 4), count, out + 2);
        count = indexCorner(load<u32>(triangle, 8), count, out + 4);
      } else {
        for (let corner = 0; corner < 3; corner++)
          count = indexCorner(colouredKey(load<i32>(triangle + 4 * corner), colour), count, out + 2 * corner);
      }
    }
    if (out === indicesEnd || expansion + 1 === region.end) break;
    triangle = expansionAt(++expansion).triangles;
  }
  batch.expansion = expansion;
  batch.triangle = triangle;
  batch.vertexCount = count;
  return i32(out - batch.indices) / 6;
}

/** A leaf's colour is the mean of its faces', which would blur an edge between two of them. */
function colouredKey(slot: i32, colour: i32): u64 {
  return nodeAt(slot).page === NONE && ((colour ^ nodeAt(slot).colour) & RGB) !== 0
    ? u64(slot) | (u64(colour) << 32)
    : u64(slot);
}

/** Writes the corner's index at `out`, and returns the new number of vertices. */
function indexCorner(key: u64, count: i32, out: usize): i32 {
  const entry = recent + 2 * (i32(key) & (RECENT_NODES - 1)),
    known = i32(load<u16>(entry));
  const isNew = i32(known >= count) | i32(load<u64>(keys + 8 * known) !== key);
  const index = known ^ ((known ^ count) & -isNew);
  store<u64>(keys + 8 * count, key);
  store<u16>(entry, index);
  store<u16>(out, index);
  return count + isNew;
}

function packedNormal(word: i32): i32 {
  return NORMALS[word & 0xffff] | SHARPNESS[(word >> SPREAD_SHIFT) & 15];
}

/** The bounds also hold where the vertices come from. */
function writeVertices(count: i32): void {
  // These two loops are the first to touch each node, and are short so that their cache misses overlap.
  let touched = 0;
  for (let index = 0; index < count; index++) origins[index] = nodeAt(load<i32>(keys + 8 * index)).morphFrom;
  for (let index = 0; index < count; index++) touched ^= nodeAt(origins[index]).normal;
  keepLoads(touched);

  let low = i32x4.splat(i32.MAX_VALUE),
    high = i32x4.splat(0);
  for (let index = 0, to = batch.vertices; index < count; index++, to += VERTEX_BYTES) {
    const node = nodeAt(load<i32>(keys + 8 * index)),
      from = nodeAt(origins[index]),
      ownColour = load<i32>(keys + 8 * index, 4);
    const now = v128.load(address(node)),
      before = v128.load(address(from));
    low = i32x4.min_s(low, i32x4.min_s(now, before));
    high = i32x4.max_s(high, i32x4.max_s(now, before));
    // Each fourth lane is overwritten by the next field.
    v128.store(to, f32x4.convert_i32x4_s(now));
    v128.store(to, f32x4.convert_i32x4_s(before), 12);
    store<f32>(to, f32(node.epoch), 24);
    store<i32>(to, packedNormal(node.normal), 28);
    store<i32>(to, select(node.colour, (node.colour & ~RGB) | (ownColour & RGB), ownColour === 0), 32);
    store<i32>(to, packedNormal(from.normal), 36);
    store<i32>(to, from.colour, 40);
  }
  v128.store(address(batch), low);
  v128.store(address(batch), high, 16);
}
