// The second sweep of expansion and collapse: it moves the cut to the ranks that the survey left in the splits.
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
  if (epoch === 1) noteChange(0, leafCount);
  moveChildren(top.split, leafCount, epoch === 1);
}

/** `isNew` says that this update has expanded the parent, whose change covers any below it. */
function moveChildren(parent: Split, parentEnd: f64, isNew: bool): void {
  for (let index = 0; index < i32(parent.childCount); index++) {
    const node = childOf(parent, index);
    if (!node.hasSplit) continue;
    const split = node.split;
    if (split.state === COLLAPSING || (freshOnly && !split.fresh)) continue;
    const mayChange = changesAll || isNew || split.fresh || split.page.urgent !== 0;
    const isWanted =
      i32(split.rank) >= (split.state === EXPANDED ? keepFrom : expandFrom) && i32(split.page.rank) >= pagesFrom;
    const end = endLeafOf(parent, index, parentEnd);
    split.fresh = false;
    if (split.state === EXPANDED) {
      if (isWanted || !mayChange) moveChildren(split, end, false);
      else startCollapse(node, end);
    } else if (isWanted && mayChange) {
      if (!isNew) noteChange(node.firstLeaf, end);
      expand(split, isNew ? parent.morphFrom : address(node));
      moveChildren(split, end, true);
    }
  }
}

function expand(split: Split, morphFrom: usize): void {
  split.state = EXPANDED;
  split.epoch = epoch;
  split.morphFrom = morphFrom;
  split.page.splitsInUse++;
  triangles += split.triangleCount;
}

function startCollapse(node: TreeNode, end: f64): void {
  noteChange(node.firstLeaf, end);
  locate(node);
  if (morphsCollapses && !isOutOfSight()) {
    node.split.state = COLLAPSING;
    node.split.epoch = epoch;
    collapsingSplits++;
  } else {
    collapse(node.split);
  }
}

function collapse(split: Split): void {
  if (split.state === COLLAPSING) collapsingSplits--;
  split.state = COLLAPSED;
  split.page.splitsInUse--;
  triangles -= split.triangleCount;
  for (let index = 0; index < i32(split.childCount); index++) {
    const child = childOf(split, index);
    if (child.hasSplit && child.split.state !== COLLAPSED) collapse(child.split);
  }
}

/** Ends the collapses that began in `lastEpoch` or before. */
export function finishCollapses(lastEpoch: i32): void {
  finishUnder(top.split, leafCount, lastEpoch);
}

function finishUnder(parent: Split, parentEnd: f64, lastEpoch: i32): void {
  for (let index = 0; index < i32(parent.childCount) && collapsingSplits > 0; index++) {
    const node = childOf(parent, index);
    if (!node.hasSplit || node.split.state === COLLAPSED) continue;
    const end = endLeafOf(parent, index, parentEnd);
    if (node.split.state === COLLAPSING && node.split.epoch <= lastEpoch) {
      noteChange(node.firstLeaf, end);
      collapse(node.split);
    } else {
      finishUnder(node.split, end, lastEpoch);
    }
  }
}
