// Turns the listed region into indexed meshes. Triangles with a corner in another region, its seam, go in batches of
// their own, so that a change next door rebuilds only those.
import { address, allocate, allocateZeroed, Doubles, Ints } from '../../geometry/index.js';
import { frontCount, frontIndexOf, MOST_FRONT_SPLITS, splitAt, splitCount } from './front.js';
import { findOnFront, Morph, morphAt, MOST_REGION_NODES, regionEnd, regionStart } from './region.js';
import {
  cornerLeaf,
  FACE_PAINT,
  hasLongTriangles,
  SHORT_TRIANGLE_BYTES,
  triangleBytes,
  trianglesEndOf,
  trianglesOf,
} from './tree.js';
import { addVertex, built, finishVertices, MOST_VERTICES, ownPaintOf, startVertices, vertexCount } from './vertices.js';

/** Even if no vertex is shared, indices fit 16 bits, short of the one that restarts a strip. */
const MOST_TRIANGLES = 21845;
/** Outside vertices are remembered by a hash of their node. A collision only repeats a vertex. */
const OUTSIDE_BITS = 12;
const NO_INDEX = -1;

const indices = allocate(6 * MOST_TRIANGLES);
/** For each listed node: its latest vertex in this batch, and the face's own paint that this has, or 0. */
const listedIndices = new Ints(MOST_REGION_NODES);
const listedPaints = new Ints(MOST_REGION_NODES);
const outsideNodes = allocateZeroed(4 << OUTSIDE_BITS);
const outsideIndices = new Ints(1 << OUTSIDE_BITS);
const outsideLeaves = new Doubles(MOST_VERTICES);
let outsideCount = 0;
const outsideMorph = changetype<Morph>(allocate(i32(offsetof<Morph>())));

/** The listed nodes of a plain interior, in the order of their vertices. */
const usedNodes = new Ints(MOST_REGION_NODES + 1);
/** Which of the listed splits the interior has found to have triangles of the seam. */
const seamSplits = new Ints(MOST_FRONT_SPLITS);
let seamSplitCount = 0;

let isSeam = false;
let followsInterior = false;
/** Where the next batch starts: a split of the list, and a triangle of it, or 0 for its first. */
let nextSplit = 0;
let nextTriangle: usize = 0;

/** A seam is quicker `afterInterior` of the same list. */
export function startBatches(seam: bool, afterInterior: bool): void {
  isSeam = seam;
  followsInterior = afterInterior;
  if (!afterInterior) seamSplitCount = 0;
  nextSplit = 0;
  nextTriangle = 0;
}

/** Builds the next batch, which may be empty. Returns whether another follows. */
export function buildBatch(): bool {
  startVertices();
  memory.fill(address(listedIndices), 255, 4 * frontCount);
  if (isSeam) memory.fill(outsideNodes, 0, 4 << OUTSIDE_BITS);
  outsideCount = 0;
  const count = isSeam || hasLongTriangles ? indexTriangles() : indexPlainInterior();
  finishVertices();
  built.triangleCount = count;
  built.indices = indices;
  built.outsideLeaves = address(outsideLeaves);
  built.outsideCount = outsideCount;
  return nextSplit < splitsToSearch();
}

function isInside(leaf: i64): bool {
  return u64(leaf - regionStart) < u64(regionEnd - regionStart);
}

function searchesSeamSplits(): bool {
  return followsInterior && !hasLongTriangles;
}

function splitsToSearch(): i32 {
  return searchesSeamSplits() ? seamSplitCount : splitCount;
}

/** As `indexTriangles`, for nearly all triangles of most models. Whether a vertex is new takes no branch. */
function indexPlainInterior(): i32 {
  let to = indices,
    used = 0;
  const full = indices + 6 * MOST_TRIANGLES;
  for (; nextSplit < splitCount; nextSplit++, nextTriangle = 0) {
    const split = splitAt(nextSplit),
      end = trianglesEndOf(split);
    let triangle = nextTriangle || trianglesOf(split);
    for (; triangle < end && to < full; triangle += SHORT_TRIANGLE_BYTES) {
      const a = i64(load<u32>(triangle)),
        b = i64(load<u32>(triangle, 4)),
        c = i64(load<u32>(triangle, 8));
      if (!isInside(a) || !isInside(b) || !isInside(c)) {
        const isListed = seamSplitCount > 0 && seamSplits[seamSplitCount - 1] === nextSplit;
        if (isInside(a) && !isListed) seamSplits[seamSplitCount++] = nextSplit;
        continue;
      }
      used = indexCorner(frontIndexOf(a), used, to);
      used = indexCorner(frontIndexOf(b), used, to + 2);
      used = indexCorner(frontIndexOf(c), used, to + 4);
      to += 6;
    }
    nextTriangle = triangle;
    if (triangle < end) break;
  }
  for (let vertex = 0; vertex < used; vertex++) addVertex(morphAt(usedNodes[vertex]), 0);
  return i32(to - indices) / 6;
}

/** Writes a corner's index at `to`, and returns the new number of vertices. */
function indexCorner(node: i32, used: i32, to: usize): i32 {
  const known = listedIndices[node];
  // All ones for `NO_INDEX`, and otherwise zero.
  const isNew = known >> 31,
    index = known + (isNew & (used + 1));
  usedNodes[used] = node;
  listedIndices[node] = index;
  store<u16>(to, index);
  return used - isNew;
}

function indexTriangles(): i32 {
  let count = 0;
  for (; nextSplit < splitsToSearch(); nextSplit++, nextTriangle = 0) {
    const split = splitAt(searchesSeamSplits() ? seamSplits[nextSplit] : nextSplit),
      end = trianglesEndOf(split);
    for (let triangle = nextTriangle || trianglesOf(split); triangle < end; triangle += triangleBytes) {
      const a = cornerLeaf(triangle, 0),
        b = cornerLeaf(triangle, 1),
        c = cornerLeaf(triangle, 2);
      if (!isInside(a) || (isInside(b) && isInside(c)) === isSeam) continue;
      if (count === MOST_TRIANGLES) {
        nextTriangle = triangle;
        return count;
      }
      const facePaint = hasLongTriangles ? load<i32>(triangle + FACE_PAINT) : 0,
        to = indices + 6 * count++;
      store<u16>(to, listedVertex(a, facePaint));
      store<u16>(to, isSeam && !isInside(b) ? outsideVertex(b, facePaint) : listedVertex(b, facePaint), 2);
      store<u16>(to, isSeam && !isInside(c) ? outsideVertex(c, facePaint) : listedVertex(c, facePaint), 4);
    }
  }
  return count;
}

function listedVertex(leaf: i64, facePaint: i32): i32 {
  const node = frontIndexOf(leaf),
    paint = facePaint === 0 ? 0 : ownPaintOf(morphAt(node), facePaint);
  if (listedIndices[node] === NO_INDEX || (hasLongTriangles && listedPaints[node] !== paint)) {
    listedIndices[node] = vertexCount;
    listedPaints[node] = paint;
    addVertex(morphAt(node), paint);
  }
  return listedIndices[node];
}

function outsideVertex(leaf: i64, facePaint: i32): i32 {
  const node = findOnFront(leaf, outsideMorph),
    paint = facePaint === 0 ? 0 : ownPaintOf(outsideMorph, facePaint);
  const hash = i32((u32(address(node)) * 0x9e3779b1) >>> (32 - OUTSIDE_BITS));
  if (paint === 0) {
    if (load<usize>(outsideNodes + 4 * hash) === address(node)) return outsideIndices[hash];
    store<usize>(outsideNodes + 4 * hash, address(node));
    outsideIndices[hash] = vertexCount;
  }
  outsideLeaves[outsideCount++] = f64(node.firstLeaf);
  addVertex(outsideMorph, paint);
  return vertexCount - 1;
}
