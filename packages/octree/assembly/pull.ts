// The pull: the bottom-up pass (Lindstrom 2003, table 2). Subtrees arrive in octcode order, so at most one node
// is open on each level. A node is made only where two subtrees part, which leaves out single-child chains.
import type { Node } from '../../format/index.js';
import {
  addMovedQuadric,
  address,
  allocate,
  allocateZeroed,
  commonLevel,
  Doubles,
  MAX_DEPTH,
} from '../../geometry/index.js';
import { differingBits, packCorner } from './corner.js';
import { addFieldSums, fieldSumsBytes, fitFields } from './field-sums.js';
import { fitInner } from './fit.js';
import { addNode } from './forest.js';
import { clearQuadric, summaryAt, summaryBytes, type Summary } from './summary.js';
import { fineBits, range, settings } from './task.js';

/** A range of octcodes is at most seven cells per level on either side. */
const MOST_ROOTS = 2 * 7 * MAX_DEPTH + 8;
const APART = -1;

/** The trees that remain apart, because their parent's cell reaches out of the range. */
@unmanaged
export class Roots {
  count: i32;
  /** Addresses of nodes. */
  nodes: usize;
  summaries: usize;
}

export const roots = changetype<Roots>(allocateZeroed(offsetof<Roots>()));
roots.nodes = allocate(4 * MOST_ROOTS);

// By level: the open node, its summary so far, and where to link its next child.
const openNodes = allocate(4 * MAX_DEPTH);
let summaries: usize = 0;
const nextLinks = allocate(4 * MAX_DEPTH);
/** One bit for each level that has an open node. */
let openLevels = 0;
const offset = new Doubles(3);

/** The model's fields must be known. */
export function openPull(): void {
  roots.summaries = allocate(summaryBytes() * MOST_ROOTS);
  summaries = allocate(summaryBytes() * MAX_DEPTH);
}

export function rootAt(index: i32): Node {
  return load<Node>(roots.nodes + 4 * index);
}

/** Takes the next subtree. The one that follows, if any, must have its position in the right cell already. */
export function pullSubtree(subtree: Node, itsSummary: Summary, following: Node): void {
  const parting = following ? partingLevel(subtree, following) : APART;
  let node = subtree,
    summary = itsSummary;
  for (;;) {
    // The deepest open node, or a new one if the subtrees part below that.
    const level = max(parting, 31 - clz(openLevels));
    if (level === APART) break;
    if ((openLevels & (1 << level)) === 0) openNode(level, node);
    adopt(level, node, summary);
    if (level === parting) return;
    node = load<Node>(openNodes + 4 * level);
    summary = summaryAt(summaries, level);
    fitInner(node, level, summary);
    if (settings.fieldCount > 0) fitFields(node, summary.fields);
    openLevels ^= 1 << level;
  }
  assert(roots.count < MOST_ROOTS);
  store<Node>(roots.nodes + 4 * roots.count, node);
  memory.copy(address(summaryAt(roots.summaries, roots.count++)), address(summary), summaryBytes());
}

/** The level of the deepest cell that holds both nodes, or `APART` if that cell is not wholly in the range. */
function partingLevel(a: Node, b: Node): i32 {
  const level = commonLevel(((a.x ^ b.x) | (a.y ^ b.y) | (a.z ^ b.z)) << fineBits());
  const corner = packCorner(a.x, a.y, a.z) << fineBits();
  if (level < range.alignedLevel && level <= commonLevel(differingBits(corner, range.start))) return APART;
  return range.hasEnd && level <= commonLevel(differingBits(corner, range.end)) ? APART : level;
}

function openNode(level: i32, firstChild: Node): void {
  const summary = summaryAt(summaries, level),
    node = addNode(firstChild.firstLeaf, 0);
  const within = (1 << (MAX_DEPTH - level)) - 1,
    half = 0.5 * within;
  summary.centreX = f64((firstChild.x << fineBits()) & ~within) + half;
  summary.centreY = f64((firstChild.y << fineBits()) & ~within) + half;
  summary.centreZ = f64((firstChild.z << fineBits()) & ~within) + half;
  summary.borderLength = summary.normalX = summary.normalY = summary.normalZ = 0;
  summary.bending = 0;
  summary.red = summary.green = summary.blue = summary.colourSquares = summary.colourWeight = 0;
  clearQuadric(summary.surface);
  if (settings.fieldCount > 0) memory.fill(summary.fields, 0, fieldSumsBytes());
  store<Node>(openNodes + 4 * level, node);
  store<usize>(nextLinks + 4 * level, address(node) + offsetof<Node>('firstChild'));
  openLevels |= 1 << level;
}

function adopt(level: i32, child: Node, from: Summary): void {
  const node = load<Node>(openNodes + 4 * level),
    to = summaryAt(summaries, level);
  store<Node>(load<usize>(nextLinks + 4 * level), child);
  store<usize>(nextLinks + 4 * level, address(child) + offsetof<Node>('nextSibling'));
  assert(child.firstLeaf === node.firstLeaf + node.leafCount);
  child.parent = node;
  node.leafCount += child.leafCount;
  node.unpaged += child.unpaged + 1;

  offset[0] = to.centreX - from.centreX;
  offset[1] = to.centreY - from.centreY;
  offset[2] = to.centreZ - from.centreZ;
  addMovedQuadric(to.surface, 0, from.surface, 0, offset);
  to.normalX += from.normalX;
  to.normalY += from.normalY;
  to.normalZ += from.normalZ;
  to.bending += from.bending;
  if (settings.coloured) {
    to.red += from.red;
    to.green += from.green;
    to.blue += from.blue;
    to.colourSquares += from.colourSquares;
    to.colourWeight += from.colourWeight;
  }
  if (settings.fieldCount > 0) addFieldSums(to.fields, from.fields);
  if (from.borderLength > 0) {
    if (to.borderLength === 0) clearQuadric(to.border);
    addMovedQuadric(to.border, 0, from.border, 0, offset);
    to.borderLength += from.borderLength;
  }
}
