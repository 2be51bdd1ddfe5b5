// A region is a run of the front. It draws the triangles whose median corners lie under its nodes.
import { address, allocate, element, Ints } from '../../geometry/index.js';
import { addSplit, addToFront, clearFront, closeFront, frontCount, frontLeaves } from './front.js';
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

const morphs = allocate(i32(offsetof<Morph>()) * (MOST_REGION_NODES + 1));
/** For each node, the depth of the lowest split above both it and the node before. */
const wallDepths = new Ints(MOST_REGION_NODES + 1);
let wallDepth = 0;

export let regionStart: f64 = 0;
export let regionEnd: f64 = 0;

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
  regionStart = firstLeaf;
  regionEnd = endLeaf;
  clearFront();
  listUnder(top.split, leafCount, 0, 0);
  assert(frontLeaves[0] === firstLeaf);
  let count = frontCount;
  if (count > MOST_REGION_NODES) {
    count = EARLIEST_CUT;
    for (let index = count; index <= LATEST_CUT; index++) if (wallDepths[index] < wallDepths[count]) count = index;
    regionEnd = frontLeaves[count];
  }
  closeFront(count, regionEnd);
  return regionEnd;
}

/** `collapsing` is the highest node above whose split is collapsing, or 0. */
function listUnder(split: Split, splitEnd: f64, depth: i32, collapsing: usize): void {
  addSplit(split);
  for (let index = 0; index < i32(split.childCount) && frontCount <= MOST_REGION_NODES; index++) {
    const node = childOf(split, index),
      end = endLeafOf(split, index, splitEnd);
    if (end <= regionStart) continue;
    if (node.firstLeaf >= regionEnd) break;
    if (index > 0) wallDepth = depth;
    if (isOnFront(node)) {
      wallDepths[frontCount] = wallDepth;
      describe(morphAt(addToFront(node.firstLeaf)), node, split, collapsing);
    } else {
      listUnder(node.split, end, depth + 1, collapsingBelow(node, collapsing));
    }
  }
}

/** Describes the node of the front that covers any leaf, and returns that node. */
export function findOnFront(leaf: f64, morph: Morph): TreeNode {
  let split = top.split,
    collapsing: usize = 0;
  while (true) {
    let index = i32(split.childCount) - 1;
    while (childOf(split, index).firstLeaf > leaf) index--;
    const node = childOf(split, index);
    if (isOnFront(node)) {
      describe(morph, node, split, collapsing);
      return node;
    }
    collapsing = collapsingBelow(node, collapsing);
    split = node.split;
  }
}

function isOnFront(node: TreeNode): bool {
  return !node.hasSplit || node.split.state === COLLAPSED;
}

function collapsingBelow(node: TreeNode, collapsing: usize): usize {
  return collapsing === 0 && node.split.state === COLLAPSING ? address(node) : collapsing;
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
