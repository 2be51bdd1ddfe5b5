// A merge goes on with the pull from the roots of neighbouring crowns, and finds the owners of their loose triangles.
import { BUCKET_LEAVES, EXPANDED, isInOtherTile, Node, Triangle, triangleBytes } from '../../format/index.js';
import { address, Doubles, Ints } from '../../geometry/index.js';
import { packCorner } from './corner.js';
import { Crown } from './crown.js';
import { copyNode } from './forest.js';
import { findOwner, Owner, placeTriangle } from './owners.js';
import { endPartings, formBucket, openPartings, partingAfter, setParting } from './partings.js';
import { arrivingNode, pullSubtree } from './pull.js';
import { summaryAt, type Summary } from './summary.js';
import { fineBits } from './task.js';

function cornerOf(node: Node): u64 {
  return packCorner(node.x, node.y, node.z) << fineBits();
}

// By root of a merge's crowns, in order: its address, its summary's, and the `Owner` above it.
let mergedRoots = changetype<Ints>(0);
let rootSummaries = changetype<Ints>(0);
let rootParents = changetype<Ints>(0);
let mergedCount = 0;

/** For crowns with so many roots in all. */
export function openMerge(capacity: i32): void {
  mergedRoots = new Ints(capacity);
  rootSummaries = new Ints(capacity);
  rootParents = new Ints(capacity);
  openPartings(capacity);
}

function mergedRoot(index: i32): Node {
  return changetype<Node>(mergedRoots[index]);
}

/** Links a crown that was read back, and lists its roots. */
export function addCrown(crown: Crown, leafBase: f64): void {
  // Children come after their parents, so going backwards finds each family complete.
  let triangles = crown.triangleCount - crown.looseCount;
  for (let i = crown.nodeCount - 1, end = crown.nodeCount; i >= 0; i--) {
    const node = crown.node(i),
      children = node.unpaged === EXPANDED ? node.childCount : 0;
    end -= children;
    triangles -= crown.row(i).count;
    node.firstLeaf += i64(leafBase);
    node.firstChild = crown.node(end);
    node.revealed = crown.row(i);
    node.revealed.start = address(crown.triangle(triangles));
    node.unpaged = children;
    for (let child = end; child < end + children; child++) node.unpaged += crown.node(child).unpaged;
  }
  crown.rootsBefore = mergedCount;
  for (let root = 0; root < crown.rootCount; root++) {
    if (mergedCount > 0) setParting(mergedCount - 1, cornerOf(mergedRoot(mergedCount - 1)), cornerOf(crown.node(root)));
    mergedRoots[mergedCount] = changetype<i32>(crown.node(root));
    rootSummaries[mergedCount++] = changetype<i32>(summaryAt(crown.summaries, root));
  }
}

/** Goes on with the pull from the roots of all the crowns. */
export function pullCrowns(): void {
  endPartings(mergedCount - 1);
  for (let root = 0; root < mergedCount;) {
    let leaves = 0;
    while (leaves < BUCKET_LEAVES && root + leaves < mergedCount && mergedRoot(root + leaves).leafCount === 1) leaves++;
    for (const end = root + formBucket(root, leaves); root < end; root++) {
      copyNode(arrivingNode(), mergedRoot(root));
      rootParents[root] = changetype<i32>(pullSubtree(changetype<Summary>(rootSummaries[root]), partingAfter(root)));
    }
  }
}

/**
 * Once the pull is done, gives a crown's corners their final numbers, and counts its loose triangles at their owners.
 * `links` has its links' leaf numbers.
 */
export function numberCorners(crown: Crown, leafBase: f64, links: Doubles): void {
  const base = i64(leafBase);
  for (let index = 0, link = 0; index < crown.triangleCount; index++) {
    const triangle = crown.triangle(index);
    triangle.median += base;
    triangle.next = isInOtherTile(triangle.next) ? i64(links[link++]) : triangle.next + base;
    triangle.previous = isInOtherTile(triangle.previous) ? i64(links[link++]) : triangle.previous + base;
    if (index >= crown.triangleCount - crown.looseCount) ownerOfLoose(crown, triangle).count++;
  }
}

/** After `reserveRows`. */
export function placeLoose(crown: Crown): void {
  for (let index = crown.triangleCount - crown.looseCount; index < crown.triangleCount; index++) {
    const triangle = crown.triangle(index);
    memory.copy(address(placeTriangle(ownerOfLoose(crown, triangle))), address(triangle), triangleBytes());
  }
}

function ownerOfLoose(crown: Crown, triangle: Triangle): Owner {
  let root = 0;
  for (let left = crown.rootCount; left > 1; left -= left >> 1)
    root += select(left >> 1, 0, crown.node(root + (left >> 1)).firstLeaf <= triangle.median);
  return findOwner(changetype<Owner>(rootParents[crown.rootsBefore + root]), triangle.next, triangle.previous);
}
