// Hangs a decoded page into the tree, and takes it out again.
import { NodeWords } from '../../format/index.js';
import { address, allocate, Doubles, element, Ints } from '../../geometry/index.js';
import {
  childOf,
  COLLAPSED,
  CORNER_TOPS,
  endLeafOf,
  EXPANDED,
  FACE_PAINT,
  hasLongTriangles,
  leafCount,
  NODE_BYTES,
  PageRecord,
  Split,
  SplitEntry,
  STARTS_PAGE,
  top,
  TreeNode,
  triangleBytes,
  trianglesEndOf,
  trianglesOf,
  waitingFor,
} from './tree.js';

/** Where the host has copied the arrays of a `Page`, with the paint on show in place of its colours. */
@unmanaged
export class StagedPage {
  nodes: usize;
  firstLeaf: Doubles;
  leafCount: Doubles;
  firstChild: Ints;
  firstTriangle: Ints;
  corners: Doubles;
  faceColours: Ints;
  inheritedFrom: Ints;
  inheritedTriangle: Ints;
  inheritedCorners: Doubles;
  inheritedCount: i32;
  /** Not in `Page`. For a node of the frontier: which child page it is a root of. For others: which split it has. */
  ordinals: Ints;
  splitCount: i32;
  childPageCount: i32;
  rootCount: i32;
}

/** What to do at each of a page's roots. */
enum Action {
  Attach,
  Repaint,
  Detach,
}

const staged = changetype<StagedPage>(allocate(i32(offsetof<StagedPage>())));

// The page in hand.
let record: usize = 0;
let firstLeaf: i64 = 0;
let endLeaf: i64 = 0;
let block: usize = 0;
let blockEnd: usize = 0;
let rootsFound = 0;

export function stagedPageAddress(): usize {
  return address(staged);
}

/** The record of one of a block's child pages. */
export function childRecord(start: usize, index: i32): usize {
  return start + offsetof<PageRecord>() * index;
}

export function blockBytes(childPages: i32, splits: i32, nodes: i32, triangles: i32): i32 {
  return i32(
    childRecord(0, childPages) +
      (offsetof<SplitEntry>() + offsetof<Split>()) * splits +
      NODE_BYTES * nodes +
      triangleBytes * triangles,
  );
}

/** Says which page the functions below work on: its record, and the leaves that its roots span. */
export function choosePage(pageRecord: usize, first: f64, end: f64): void {
  record = pageRecord;
  firstLeaf = i64(first);
  endLeaf = i64(end);
}

/** Copies the staged page to a block of `blockBytes`. */
export function attachPage(start: usize, bytes: i32): void {
  block = start;
  const page = changetype<PageRecord>(record);
  page.splitEntries = childRecord(block, staged.childPageCount);
  page.splitCount = staged.splitCount;
  memory.fill(block, 0, page.splitEntries - block);
  blockEnd = address(entryOf(page, page.splitCount));
  visitRoots(Action.Attach);
  assert(rootsFound === staged.rootCount && blockEnd === start + bytes);
  top.state = EXPANDED;
  for (let index = 0; index < staged.inheritedCount; index++) correctCorners(index);
}

function entryOf(page: PageRecord, index: i32): SplitEntry {
  return element<SplitEntry>(page.splitEntries, index);
}

/**
 * A page above named some corners only by this page's roots. They stay under the same roots, so the cut is the same.
 */
function correctCorners(inherited: i32): void {
  let page = changetype<PageRecord>(record);
  for (let tiers = staged.inheritedFrom[inherited]; tiers > 0; tiers--) page = changetype<PageRecord>(page.parent);
  const index = staged.inheritedTriangle[inherited];
  let low = 0;
  for (let high = page.splitCount - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (entryOf(page, middle).firstTriangle <= index) low = middle;
    else high = middle - 1;
  }
  const entry = entryOf(page, low),
    triangle = trianglesOf(entry.split) + triangleBytes * (index - entry.firstTriangle);
  assert(triangle < trianglesEndOf(entry.split));
  for (let corner = 0; corner < 3; corner++) {
    const leaf = staged.inheritedCorners[3 * inherited + corner];
    if (leaf >= 0) storeCorner(triangle, corner, leaf);
  }
}

/** Gives a resident page the paint of the staged one. */
export function repaintPage(): void {
  visitRoots(Action.Repaint);
  assert(rootsFound === staged.rootCount);
}

/** None of its splits may be in use, and none of its child pages resident. */
export function detachPage(): void {
  assert(changetype<PageRecord>(record).splitsInUse === 0);
  visitRoots(Action.Detach);
}

function visitRoots(action: Action): void {
  rootsFound = 0;
  visit(top, leafCount, action);
}

function visit(node: TreeNode, nodeEnd: i64, action: Action): void {
  if (action === Action.Attach) {
    if (node.link === waitingFor(record)) {
      storeUnder(node, rootsFound++);
      return;
    }
  } else if (isRoot(node)) {
    if (action === Action.Detach) node.link = waitingFor(record);
    else repaintUnder(node, rootsFound++);
    return;
  }
  if (!node.hasSplit) return;
  const split = node.split;
  for (let index = 0; index < split.childCount; index++) {
    const child = childOf(split, index),
      childEnd = endLeafOf(split, index, nodeEnd);
    if (child.firstLeaf < endLeaf && childEnd > firstLeaf) visit(child, childEnd, action);
  }
  sumWaitingErrors(split);
  if (action === Action.Attach) node.fresh = true;
}

/** Of the resident page in hand. A page may hand a root on, unexpanded, to a page below it. */
function isRoot(node: TreeNode): bool {
  if (node.isLeaf) return false;
  let page = node.page;
  while (address(page) !== record && page.parent !== 0) page = changetype<PageRecord>(page.parent);
  return address(page) === record;
}

function sumWaitingErrors(split: Split): void {
  let sum: f32 = 0;
  for (let index = 0; index < split.childCount; index++) sum += childOf(split, index).waitingError;
  split.waitingError = sum;
}

function wordsOf(index: i32): NodeWords {
  return element<NodeWords>(staged.nodes, index);
}

/** Stores all that the page has under one of its nodes, and links that node to it. */
function storeUnder(node: TreeNode, index: i32): void {
  const firstChild = staged.firstChild[index];
  node.state = COLLAPSED;
  node.rank = 0;
  node.mayChangeBelow = true;
  node.fresh = firstChild !== 0;
  node.link = 0;
  if (firstChild === 0) {
    if (staged.leafCount[index] === 1) return;
    const childPage = childRecord(block, staged.ordinals[index]);
    changetype<PageRecord>(childPage).parent = record;
    node.link = waitingFor(childPage);
    return;
  }
  const split = changetype<Split>(blockEnd);
  node.link = index < staged.rootCount ? blockEnd + STARTS_PAGE : blockEnd;
  split.childCount = wordsOf(index).childCount;
  split.triangleCount = staged.firstTriangle[index + 1] - staged.firstTriangle[index];
  split.page = changetype<PageRecord>(record);
  split.epoch = 0;
  split.morphFrom = 0;
  blockEnd = trianglesEndOf(split);
  const entry = entryOf(split.page, staged.ordinals[index]);
  entry.firstTriangle = staged.firstTriangle[index];
  entry.split = split;
  storeTriangles(split, entry.firstTriangle);
  storeFacePaints(split, entry.firstTriangle);
  for (let child = 0; child < split.childCount; child++) storeNode(childOf(split, child), firstChild + child);
  sumWaitingErrors(split);
}

function storeNode(node: TreeNode, index: i32): void {
  const words = wordsOf(index);
  node.place(words.x, words.y, words.z);
  node.normal = words.normal;
  node.errorCode = u8(words.error);
  node.radiusCode = u8(words.radiusCode);
  node.level = u8(words.level);
  storePaint(node, words);
  node.firstLeafLow = u32(i64(staged.firstLeaf[index]));
  node.firstLeafTop = u8(i64(staged.firstLeaf[index]) >> 32);
  storeUnder(node, index);
}

function storePaint(node: TreeNode, words: NodeWords): void {
  node.paintLow = u16(words.colour);
  node.paintTop = u8(words.colour >> 16);
  node.paintErrorCode = u8(words.colourError);
}

function storeTriangles(split: Split, first: i32): void {
  const corners = staged.corners,
    end = trianglesEndOf(split);
  for (let to = trianglesOf(split), triangle = first; to < end; to += triangleBytes, triangle++) {
    for (let corner = 0; corner < 3; corner++) storeCorner(to, corner, corners[3 * triangle + corner]);
  }
}

function storeCorner(triangle: usize, corner: i32, leaf: f64): void {
  store<u32>(triangle + 4 * corner, u32(i64(leaf)));
  if (hasLongTriangles) store<u8>(triangle + CORNER_TOPS + corner, u8(i64(leaf) >> 32));
}

function storeFacePaints(split: Split, first: i32): void {
  if (!hasLongTriangles) return;
  for (let index = 0; index < split.triangleCount; index++) {
    store<i32>(trianglesOf(split) + triangleBytes * index + FACE_PAINT, staged.faceColours[first + index]);
  }
}

function repaintUnder(node: TreeNode, index: i32): void {
  const firstChild = staged.firstChild[index];
  if (firstChild === 0) return;
  const split = node.split;
  storeFacePaints(split, staged.firstTriangle[index]);
  for (let child = 0; child < split.childCount; child++) {
    storePaint(childOf(split, child), wordsOf(firstChild + child));
    repaintUnder(childOf(split, child), firstChild + child);
  }
  sumWaitingErrors(split);
}
