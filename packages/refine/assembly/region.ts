// A region is a run of the front. It draws the triangles whose median corners lie under its nodes.
import { address, allocate, element, Ints, MAX_DEPTH } from '../../geometry/index.js';
import { addSplit, addToFront, clearFront, closeFront, frontCount, frontLeaf } from './front.js';
import { childOf, COLLAPSED, COLLAPSING, endLeafOf, leafCount, Split, top, TreeNode } from './tree.js';

/** A run with more nodes is cut, where the octree has its coarsest wall between these two counts. */
export const MOST_REGION_NODES = 6144;
const EARLIEST_CUT = 2560;
const LATEST_CUT = 4608;

/** How a node of the front is drawn: it slides from `from` to `to`, starting with the update `epoch`. */
@unmanaged
export class Morph {
  to: TreeNode;
  from: TreeNode;
  epoch: i32;
}

@unmanaged
class PathStep {
  firstLeaf: i64;
  endLeaf: i64;
  split: Split;
  collapsing: usize;

  @inline set(node: TreeNode, endLeaf: i64, collapsing: usize): void {
    this.firstLeaf = node.firstLeaf;
    this.endLeaf = endLeaf;
    this.split = node.split;
    this.collapsing = collapsing;
  }
}

/** The splits above the node that was last found. A seam's next corner is near, so its search starts from these. */
const path = allocate(i32(offsetof<PathStep>()) * (MAX_DEPTH + 2));
let pathDepth = 0;

const morphs = allocate(i32(offsetof<Morph>()) * (MOST_REGION_NODES + 1));
/** For each node, the depth of the lowest split above both it and the node before. */
const wallDepths = new Ints(MOST_REGION_NODES + 1);
let wallDepth = 0;
let mostNodes = 0;

export let regionStart: i64 = 0;
export let regionEnd: i64 = 0;

export function morphAt(index: i32): Morph {
  return element<Morph>(morphs, index);
}

export function regionNodes(): i32 {
  return frontCount;
}

/**
 * Lists the front from one leaf toward another, at both of which nodes must start. Returns the leaf that it reached.
 */
export function listRegion(firstLeaf: f64, endLeaf: f64): f64 {
  regionStart = i64(firstLeaf);
  regionEnd = i64(endLeaf);
  element<PathStep>(path, (pathDepth = 0)).set(top, leafCount, 0);
  clearFront();
  mostNodes = MOST_REGION_NODES;
  listUnder(top.split, leafCount, 0, 0);
  assert(frontLeaf(0) === regionStart);
  let count = frontCount;
  if (count > mostNodes) {
    count = EARLIEST_CUT;
    for (let index = count; index <= LATEST_CUT; index++) if (wallDepths[index] < wallDepths[count]) count = index;
    regionEnd = frontLeaf(count);
  }
  closeFront(count, regionEnd);
  return f64(regionEnd);
}

/** `collapsing` is the highest node above whose split is collapsing, or 0. */
function listUnder(split: Split, splitEnd: i64, depth: i32, collapsing: usize): void {
  addSplit(split);
  for (let index = 0; index < split.childCount && frontCount <= mostNodes; index++) {
    const node = childOf(split, index),
      end = endLeafOf(split, index, splitEnd);
    if (end <= regionStart) continue;
    if (node.firstLeaf >= regionEnd) break;
    if (index > 0) wallDepth = depth;
    if (isOnFront(node)) {
      wallDepths[frontCount] = wallDepth;
      // With most of its leaves still to come, the run is sure enough to be too long.
      if (frontCount === LATEST_CUT && regionEnd - end > end - regionStart) mostNodes = LATEST_CUT;
      describe(morphAt(addToFront(node.firstLeaf)), node, split, collapsing);
    } else {
      listUnder(node.split, end, depth + 1, collapsingBelow(node, collapsing));
    }
  }
}

/** Describes the node of the front that covers any leaf, and returns that node. */
export function findOnFront(leaf: i64, morph: Morph): TreeNode {
  let step = element<PathStep>(path, pathDepth);
  while (leaf < step.firstLeaf || leaf >= step.endLeaf) step = element<PathStep>(path, --pathDepth);
  while (true) {
    const split = step.split;
    let index = -1;
    for (let child = 0; child < split.childCount; child++) index += i32(childOf(split, child).firstLeaf <= leaf);
    const node = childOf(split, index);
    if (isOnFront(node)) {
      describe(morph, node, split, step.collapsing);
      return node;
    }
    const below = element<PathStep>(path, ++pathDepth);
    below.set(node, endLeafOf(split, index, step.endLeaf), collapsingBelow(node, step.collapsing));
    step = below;
  }
}

function isOnFront(node: TreeNode): bool {
  return node.state === COLLAPSED;
}

function collapsingBelow(node: TreeNode, collapsing: usize): usize {
  return collapsing === 0 && node.state === COLLAPSING ? address(node) : collapsing;
}

function describe(morph: Morph, node: TreeNode, parent: Split, collapsing: usize): void {
  if (collapsing === 0) {
    morph.to = node;
    morph.from = parent.morphFrom === 0 ? node : changetype<TreeNode>(parent.morphFrom);
    morph.epoch = parent.epoch;
  } else {
    morph.to = changetype<TreeNode>(collapsing);
    morph.from = node;
    morph.epoch = morph.to.split.epoch;
  }
}
