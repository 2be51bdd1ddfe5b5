// The second sweep of expansion and collapse: it moves the cut to the ranks that the survey left in the nodes.
import { address } from '../../geometry/index.js';
import { noteChange } from './host.js';
import { childOf, COLLAPSED, COLLAPSING, endLeafOf, EXPANDED, leafCount, Split, top, TreeNode } from './tree.js';
import { isOutOfSight, locate } from './view-space.js';

/** Of the cut, with those of collapsing splits. */
let triangles: f64 = 0;
let collapsingSplits = 0;

// The lowest ranks of a split that stays expanded, of one that is expanded now, and of their page.
let keepFrom = 0;
let expandFrom = 0;
let pagesFrom = 0;

let epoch = 0;
let morphsCollapses = false;
/** If not, only fresh splits and those of urgent pages change. */
let changesAll = false;
let freshOnly = false;

export function cutTriangles(): f64 {
  return triangles;
}

export function collapsingCount(): i32 {
  return collapsingSplits;
}

export function setThresholds(keep: i32, expand: i32, pages: i32): void {
  assert(expand >= keep);
  keepFrom = keep;
  expandFrom = expand;
  pagesFrom = pages;
}

/** The cut follows `all` ranks, or only those that are worth new batches. */
export function setScope(all: bool, onlyFresh: bool): void {
  changesAll = all;
  freshOnly = onlyFresh;
}

export function moveCut(newEpoch: i32, morphs: bool): void {
  epoch = newEpoch;
  morphsCollapses = morphs;
  // The first picture has nothing to grow from.
  if (epoch === 1) noteChangeUnder(top, leafCount);
  moveChildren(top.split, leafCount, epoch === 1);
}

/** `isNew` says that this update has expanded the parent, whose change covers any below it. */
function moveChildren(parent: Split, parentEnd: i64, isNew: bool): void {
  // Most children stay collapsed, and finding the others without a branch is quicker.
  let others = 0;
  for (let index = 0; index < parent.childCount; index++) {
    const node = childOf(parent, index);
    others |= (i32(node.state === EXPANDED) | i32(node.fresh) | i32(i32(node.rank) >= expandFrom)) << index;
  }
  for (; others !== 0; others &= others - 1) {
    const index = ctz(others),
      node = childOf(parent, index);
    if (!node.hasSplit || node.state === COLLAPSING || (freshOnly && !node.fresh)) continue;
    const split = node.split,
      isFresh = node.fresh;
    node.fresh = false;
    const isExpanded = node.state === EXPANDED;
    const isWanted = i32(node.rank) >= (isExpanded ? keepFrom : expandFrom) && isPageKept(node);
    if (!isExpanded && !isWanted) continue;
    const end = endLeafOf(parent, index, parentEnd);
    if (isWanted === isExpanded || !(changesAll || isNew || isFresh || split.page.urgent !== 0)) {
      if (isExpanded && node.mayChangeBelow) moveChildren(split, end, false);
    } else if (isExpanded) {
      startCollapse(node, end);
    } else {
      if (!isNew) noteChangeUnder(node, end);
      expand(node, isNew ? parent.morphFrom : address(node));
      if (node.mayChangeBelow) moveChildren(split, end, true);
    }
  }
}

/** A page ranks as high as any of its nodes, and only its roots need ask, so it is seldom read. */
function isPageKept(node: TreeNode): bool {
  return i32(node.rank) >= pagesFrom || !node.isPageRoot || i32(node.split.page.rank) >= pagesFrom;
}

function noteChangeUnder(node: TreeNode, end: i64): void {
  noteChange(f64(node.firstLeaf), f64(end));
}

function expand(node: TreeNode, morphFrom: usize): void {
  const split = node.split;
  node.state = EXPANDED;
  split.epoch = epoch;
  split.morphFrom = morphFrom;
  split.page.splitsInUse++;
  triangles += split.triangleCount;
}

function startCollapse(node: TreeNode, end: i64): void {
  noteChangeUnder(node, end);
  if (morphsCollapses) locate(node);
  if (morphsCollapses && !isOutOfSight()) {
    node.state = COLLAPSING;
    node.split.epoch = epoch;
    collapsingSplits++;
  } else {
    collapse(node);
  }
}

function collapse(node: TreeNode): void {
  const split = node.split;
  if (node.state === COLLAPSING) collapsingSplits--;
  node.state = COLLAPSED;
  split.page.splitsInUse--;
  triangles -= split.triangleCount;
  for (let index = 0; index < split.childCount; index++)
    if (childOf(split, index).state !== COLLAPSED) collapse(childOf(split, index));
}

/** Ends the collapses that began in `lastEpoch` or before. */
export function finishCollapses(lastEpoch: i32): void {
  finishUnder(top.split, leafCount, lastEpoch);
}

function finishUnder(parent: Split, parentEnd: i64, lastEpoch: i32): void {
  for (let index = 0; index < parent.childCount && collapsingSplits > 0; index++) {
    const node = childOf(parent, index);
    if (node.state === COLLAPSED) continue;
    const end = endLeafOf(parent, index, parentEnd);
    if (node.state === COLLAPSING && node.split.epoch <= lastEpoch) {
      noteChangeUnder(node, end);
      collapse(node);
    } else {
      finishUnder(node.split, end, lastEpoch);
    }
  }
}
