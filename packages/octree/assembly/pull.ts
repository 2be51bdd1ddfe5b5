// The pull: the bottom-up pass (Lindstrom 2003, table 2). Subtrees arrive in octcode order, so at most one node
// is open on each level. A node is made only where two subtrees part, which leaves out single-child chains.
// Nodes wait on a stack until their parent is complete, and then move to the forest as a family.
import { BUCKET_LEAVES, nodeAfter, nodeBytes, type Node } from '../../format/index.js';
import { addMovedQuadric, address, allocate, Doubles, element, MAX_DEPTH } from '../../geometry/index.js';
import { addFieldSums, fieldSumsBytes, fitFields } from './field-sums.js';
import { fitInner } from './fit.js';
import { addNodes, copyNode } from './forest.js';
import { addOwner, loose, Owner } from './owners.js';
import { APART } from './partings.js';
import { clearQuadric, summaryAt, summaryBytes, type Summary } from './summary.js';
import { fineBits, settings } from './task.js';

/** A range of octcodes is at most seven cells per level on either side. Each may be left as a few leaves. */
const MOST_ROOTS = (2 * 7 * MAX_DEPTH + 8) * (BUCKET_LEAVES - 1);
const MOST_WAITING = MOST_ROOTS + 8 * MAX_DEPTH;

/** The trees that remain apart, because their parent's cell reaches out of the range. */
@unmanaged
export class Roots {
  count: i32;
  /** The bottom of the stack. */
  first: Node;
  summaries: usize;
}

export const roots = changetype<Roots>(memory.data(i32(offsetof<Roots>())));

@unmanaged
class OpenNode {
  firstChild: Node;
  children: i32;
  owner: Owner;
  summary: Summary;
}

/** By level. */
const openNodes = memory.data(i32(offsetof<OpenNode>()) * MAX_DEPTH);
/** One bit for each level that has an open node. */
let openLevels = 0;
/** Where the next subtree's root goes on the stack. */
let arriving = changetype<Node>(0);
const offset = new Doubles(3);

/** The model's fields must be known. */
export function openPull(): void {
  arriving = roots.first = changetype<Node>(allocate(nodeBytes() * MOST_WAITING));
  roots.summaries = allocate(summaryBytes() * MOST_ROOTS);
  const summaries = allocate(summaryBytes() * MAX_DEPTH);
  for (let level = 0; level < MAX_DEPTH; level++)
    element<OpenNode>(openNodes, level).summary = summaryAt(summaries, level);
}

export function rootAt(index: i32): Node {
  return nodeAfter(roots.first, index);
}

/** Fill this node, and then call `pullSubtree`. */
export function arrivingNode(): Node {
  return arriving;
}

/** Takes the arriving node, which parts from the next one at the level `parting`. Returns its parent's `Owner`. */
export function pullSubtree(itsSummary: Summary, parting: i32): Owner {
  let node = arriving,
    summary = itsSummary,
    // The deepest open node, or a new one if the subtrees part below that.
    level = max(parting, 31 - clz(openLevels));
  if (level !== APART && (openLevels & (1 << level)) === 0) openNode(level, node);
  const parent: Owner = level === APART ? loose : element<OpenNode>(openNodes, level).owner;
  while (level !== APART) {
    const open = element<OpenNode>(openNodes, level);
    adopt(open, summary);
    if (level === parting) break;
    node = closeNode(open, level);
    summary = open.summary;
    level = max(parting, 31 - clz(openLevels));
    if (level === APART) break;
    if ((openLevels & (1 << level)) === 0) openNode(level, node);
    open.owner.parent = element<OpenNode>(openNodes, level).owner;
  }
  arriving = nodeAfter(node, 1);
  if (level === APART) {
    assert(roots.count < MOST_ROOTS && node === rootAt(roots.count));
    memory.copy(address(summaryAt(roots.summaries, roots.count++)), address(summary), summaryBytes());
  }
  return parent;
}

function openNode(level: i32, firstChild: Node): void {
  const open = element<OpenNode>(openNodes, level),
    summary = open.summary;
  open.firstChild = firstChild;
  open.children = 0;
  open.owner = addOwner();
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
  openLevels |= 1 << level;
}

/** Moves the node's children to the forest, and returns the node, which takes their place on the stack. */
function closeNode(open: OpenNode, level: i32): Node {
  const node = open.firstChild,
    count = open.children,
    first = addNodes(count);
  let unpaged = count,
    index = 0;
  do {
    const child = nodeAfter(node, index);
    copyNode(nodeAfter(first, index), child);
    unpaged += child.unpaged;
  } while (++index < count);
  const last = nodeAfter(first, count - 1),
    owner = open.owner;
  owner.firstLeaf = node.firstLeaf;
  owner.leafCount = node.leafCount = last.firstLeaf + last.leafCount - node.firstLeaf;
  node.unpaged = unpaged;
  node.firstChild = first;
  node.revealed = owner;
  fitInner(node, count, level, open.summary);
  if (settings.fieldCount > 0) fitFields(node, open.summary.fields);
  openLevels ^= 1 << level;
  return node;
}

function adopt(open: OpenNode, from: Summary): void {
  const to = open.summary;
  open.children++;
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
