// The end of a page. A triangle with two corners in a child page's span goes on to that child, which will say where
// below its roots those corners lie. Every other corner under the frontier is named here, by its exact leaf. So a
// coarse page spends few bits on leaves that a coarse view never reaches.
import { address, allocate, allocateZeroed, element, Ints } from '../../geometry/index.js';
import { MAX_PAGE_TRIANGLES, MAX_START_VERTICES } from '../coding.js';
import { codeBelow } from './number-coding.js';
import { childCount, page } from './page-arrays.js';
import { HandedDown, heldAt, HeldTriangle, leafOf, mesh, vertexAt } from './page-mesh.js';
import { ENCODING, expect } from './side.js';

/** A triangle's heir is the child page that inherits it. */
export const NO_HEIR = -1;
/** A sort key is two corners, each plus 1, and then the triangle's index, in this many bits each. */
const KEY_BITS = 21;
const KEY_MASK = (1 << KEY_BITS) - 1;
/** A vertex is seldom the median of more triangles than this. */
const FEW_KEYS = 4;

/** The unexpanded vertices are ranked in leaf order, and each one's mark is its rank. */
let ranks = 0;
/** By rank: the child page whose span holds the vertex. */
let childByRank = changetype<Ints>(0);
/** By child page: the ranks of its first root and after its last. */
let spans = changetype<Ints>(0);

/** Turns the page's own triangles to start at their median corners, as the inherited ones do. */
export function turnToMedians(): void {
  for (let index = page.inheritedCount; index < mesh.triangleCount; index++) {
    const triangle = heldAt(index);
    const a = leafOf(triangle.corner(0)),
      b = leafOf(triangle.corner(1)),
      c = leafOf(triangle.corner(2));
    const median = triangle.corner(select(1, select(2, 0, a < c === c < b), a < b === b < c));
    const first = v128.load(address(median)),
      second = v128.load(address(median.next)),
      third = v128.load(address(median.previous));
    triangle.first = first;
    triangle.second = second;
    triangle.third = third;
    triangle.heir = NO_HEIR;
  }
}

/** The frontier must be listed, and the triangles turned. */
export function codeHandDown(): void {
  rankVertices();
  // A counting sort by the median's rank.
  const ends = changetype<Ints>(allocateZeroed(4 * (ranks + 1)));
  for (let index = 0; index < mesh.triangleCount; index++) {
    const triangle = heldAt(index);
    codeHeir(triangle);
    if (triangle.heir !== NO_HEIR) ends[rankAt(triangle, 0) + 1] += 1;
  }
  for (let rank = 0; rank < ranks; rank++) ends[rank + 1] += ends[rank];
  const keys = allocate(8 * (ends[ranks] + FEW_KEYS));
  page.handedDown = allocate(offsetof<HandedDown>() * ends[ranks]);
  for (let index = 0; index < mesh.triangleCount; index++) {
    const triangle = heldAt(index);
    if (triangle.heir === NO_HEIR) continue;
    const rank = rankAt(triangle, 0),
      others = (u64(startIn(triangle, 1) + 1) << KEY_BITS) | u64(startIn(triangle, 2) + 1);
    store<u64>(keys + 8 * ends[rank], (others << KEY_BITS) | u64(index));
    ends[rank] += 1;
  }
  for (let rank = 0, start = 0; rank < ranks; start = ends[rank++]) {
    const count = ends[rank] - start;
    if (count > FEW_KEYS) sortKeys(keys + 8 * start, count);
    else sortFewKeys(keys + 8 * start, count);
    if (hasTies(keys + 8 * start, count)) codeTies(keys + 8 * start, keys + 8 * ends[rank]);
  }
  for (let at = 0; at < ends[ranks]; at++) handDown(load<u64>(keys + 8 * at), element<HandedDown>(page.handedDown, at));
  for (let child = 0; child < page.childCount; child++) page.handedEnds[child] = ends[spans[2 * child + 1] - 1];
}

function rankUnder(vertex: i32): void {
  const first = vertex < page.nodeCount ? page.firstChild[vertex] : 0;
  if (first === 0) vertexAt(vertex).mark = ranks++;
  else for (let child = first, end = first + childCount(vertex); child < end; child++) rankUnder(child);
}

function rankVertices(): void {
  ranks = 0;
  for (let at = 0; at < mesh.startCount; at++) rankUnder(mesh.startVertices[at]);
  mesh.outside.mark = ranks;
  childByRank = new Ints(ranks + 1);
  memory.fill(address(childByRank), 255, 4 * (ranks + 1));
  spans = new Ints(2 * page.childCount);
  for (let child = 0, taken = 0; child < page.childCount; child++) {
    const start = vertexAt(page.frontier[taken]).mark;
    taken += page.childRoots[child];
    const end = vertexAt(page.frontier[taken - 1]).mark + 1;
    expect(end - start <= MAX_START_VERTICES, 'a child has too many leaves between its roots');
    spans[2 * child] = start;
    spans[2 * child + 1] = end;
    for (let rank = start; rank < end; rank++) childByRank[rank] = child;
  }
}

function rankAt(triangle: HeldTriangle, corner: i32): i32 {
  return triangle.corner(corner).vertex.mark;
}

function isInnerAt(triangle: HeldTriangle, corner: i32): i32 {
  return i32(triangle.corner(corner).vertex.leafCount > 1);
}

/** A corner as its heir will number it. */
function startIn(triangle: HeldTriangle, corner: i32): i32 {
  const rank = rankAt(triangle, corner);
  return select(rank - spans[2 * triangle.heir], -1, childByRank[rank] === triangle.heir);
}

/** A span that holds two corners holds the median. It takes the triangle unless all its corners there are leaves. */
function codeHeir(triangle: HeldTriangle): void {
  const child = childByRank[rankAt(triangle, 0)];
  const inSpan =
      1 |
      (i32(childByRank[rankAt(triangle, 1)] === child) << 1) |
      (i32(childByRank[rankAt(triangle, 2)] === child) << 2),
    inner = isInnerAt(triangle, 0) | (isInnerAt(triangle, 1) << 1) | (isInnerAt(triangle, 2) << 2);
  const isTaken = i32(inSpan !== 1) & i32((inSpan & inner) !== 0);
  triangle.heir = select(child, NO_HEIR, isTaken);
  for (let named = select(inner & ~inSpan, inner, isTaken); named !== 0; named &= named - 1) {
    const corner = triangle.corner(ctz(named));
    const offset = codeBelow(corner.vertex.leafCount, corner.leaf - corner.vertex.firstLeaf);
    if (!ENCODING) corner.leaf = offset;
  }
}

/** The key at `index`, or past the last one a key that is above all the rest and ties with none. */
function keyOrLast(keys: usize, index: i32, count: i32): u64 {
  return select(load<u64>(keys + 8 * index), u64(i64(index - FEW_KEYS) << KEY_BITS), index < count);
}

function keepKey(keys: usize, index: i32, count: i32, key: u64): void {
  store<u64>(keys + 8 * index, select(key, load<u64>(keys + 8 * index), index < count));
}

/** A sorting network, which has no branch to foresee. */
function sortFewKeys(keys: usize, count: i32): void {
  const a = keyOrLast(keys, 0, count),
    b = keyOrLast(keys, 1, count),
    c = keyOrLast(keys, 2, count),
    d = keyOrLast(keys, 3, count);
  const inner = max(min(a, b), min(c, d)),
    outer = min(max(a, b), max(c, d));
  keepKey(keys, 0, count, min(min(a, b), min(c, d)));
  keepKey(keys, 1, count, min(inner, outer));
  keepKey(keys, 2, count, max(inner, outer));
  keepKey(keys, 3, count, max(max(a, b), max(c, d)));
}

function tiesWithNext(keys: usize, index: i32, count: i32): i32 {
  return i32((load<u64>(keys + 8 * index) ^ load<u64>(keys + 8 * index, 8)) >> KEY_BITS === 0) & i32(index + 1 < count);
}

/** False only if no two of the sorted keys are on the same vertices. */
function hasTies(keys: usize, count: i32): bool {
  return (
    (tiesWithNext(keys, 0, count) |
      tiesWithNext(keys, 1, count) |
      tiesWithNext(keys, 2, count) |
      i32(count > FEW_KEYS)) !==
    0
  );
}

/** Shell's sort, which is not quadratic for thousands. */
function sortKeys(keys: usize, count: i32): void {
  for (let gap = count; gap > 1;) {
    gap = gap < 12 ? 1 : (gap / 3) | 1;
    for (let at = gap; at < count; at++) {
      const key = load<u64>(keys + 8 * at);
      let to = at;
      for (; to >= gap && load<u64>(keys + 8 * (to - gap)) > key; to -= gap)
        store<u64>(keys + 8 * to, load<u64>(keys + 8 * (to - gap)));
      store<u64>(keys + 8 * to, key);
    }
  }
}

/** For the encoder: orders two triangles with the same key by the leaves of their corners in the heir's span. */
function compareLeaves(key: u64, other: u64): i64 {
  const a = heldAt(i32(key) & KEY_MASK),
    b = heldAt(i32(other) & KEY_MASK);
  for (let index = 0; index < 3; index++) {
    const step = a.corner(index).leaf - b.corner(index).leaf;
    if (step !== 0 && startIn(a, index) >= 0) return step;
  }
  return 0;
}

/**
 * A child may be encoded before its parent is planned, so the order of its triangles must not depend on the parent.
 * Those on the same three vertices go by their exact leaves, and the decoder is told which comes next.
 */
function codeTies(start: usize, end: usize): void {
  for (let at = start, tieStart = start, tieEnd = start; at < end; at += 8) {
    const key = load<u64>(at);
    if (at === tieEnd) tieStart = at;
    while (tieEnd < end && (load<u64>(tieEnd) ^ key) >> KEY_BITS === 0) tieEnd += 8;
    if (tieEnd === at + 8) continue;
    let least = at;
    // Copies of one triangle need no search.
    if (ENCODING && !(at > tieStart && compareLeaves(key, load<u64>(at - 8)) === 0)) {
      for (let other = at + 8; other < tieEnd; other += 8)
        if (compareLeaves(load<u64>(other), load<u64>(least)) < 0) least = other;
    }
    least = at + 8 * usize(codeBelow((tieEnd - at) >> 3, (least - at) >> 3));
    store<u64>(at, load<u64>(least));
    store<u64>(least, key);
  }
}

function handDown(key: u64, record: HandedDown): void {
  const index = i32(key) & KEY_MASK,
    triangle = heldAt(index);
  record.median = startIn(triangle, 0);
  record.next = i32(key >> (2 * KEY_BITS)) - 1;
  record.previous = (i32(key >> KEY_BITS) & KEY_MASK) - 1;
  if (ENCODING) {
    record.origin = triangle.origin;
  } else {
    record.origin = MAX_PAGE_TRIANGLES + (index < page.inheritedCount ? triangle.origin : index - page.inheritedCount);
    expect(record.origin > 0, 'it is too many tiers down');
  }
}
