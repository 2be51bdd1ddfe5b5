// The shape of a page's trees. A node is coded against its parent.
import { keepLoads } from '../../geometry/index.js';
import { BUCKET_LEAVES, MAX_PAGE_NODES } from '../coding.js';
import { SHARP_SPREAD, SPREAD_SHIFT } from '../normal.js';
import { seatAxesOf } from './family.js';
import { EXPANDS, LIST_LENGTH, SHARP_STEP } from './models.js';
import { clamp, codeLarge, quarterLog2 } from './number-coding.js';
import { codeOctants, codeShare } from './octant-coding.js';
import { firstLeafAt, leafCountAt, nodeAt, page, settings, sourceAt } from './page-arrays.js';
import { parent, setParent } from './parent.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';
import { codeSizes } from './size-coding.js';
import { EXPANDED, type TriangleRow } from './tree.js';
import { codeInnerVertex, codeLeafVertex, startFamily } from './vertex-coding.js';

/** In place of the least priority that a page expands: it expands every inner node. */
const EXPANDS_ALL = 255;
/** Added to that priority, if colour has no part in it. */
const BY_SHAPE = 128;

/** The end of the queue of inner nodes in `page.expanded`. */
let queueEnd = 0;

/** Grows the page's nodes from its roots, breadth first. */
export function codeNodes(): void {
  const threshold = i32(codeBits(8, ENCODING ? leastExpanded() : 0));
  let count = page.rootCount;
  queueEnd = page.expandedCount = 0;
  for (let root = 0; root < count; root++) enqueue(root, leafCountAt(root) > 1);
  for (let next = 0; next < queueEnd; next++) {
    const node = page.expanded[next];
    if (threshold !== EXPANDS_ALL) {
      const side = clamp(nodeAt(node).priority(threshold >= BY_SHAPE) - (threshold & 127), -1, 1);
      if (codeSymbol(EXPANDS + 1 + side, i32(ENCODING && isExpanded(node))) === 0) continue;
    }
    page.expanded[page.expandedCount++] = node;
    page.firstChild[node] = count;
    count = codeChildren(node, count);
  }
  expect(ENCODING || count > page.rootCount, 'it expands no node');
  page.nodeCount = count;
  codeSharpLeaves();
}

function enqueue(node: i32, isInner: bool): void {
  page.firstChild[node] = 0;
  page.expanded[queueEnd] = node;
  queueEnd += i32(isInner);
}

function isExpanded(node: i32): bool {
  return sourceAt(node).unpaged === EXPANDED;
}

function leastExpanded(): i32 {
  if (page.childCount === 0) return EXPANDS_ALL;
  const byShape = settings.isTextured;
  let least = 126;
  for (let node = 0; node < page.nodeCount; node++)
    least = min(least, select(nodeAt(node).priority(byShape), least, isExpanded(node)));
  return least + BY_SHAPE * i32(byShape);
}

/** Returns the index after the last child. */
function codeChildren(node: i32, first: i32): i32 {
  const above = nodeAt(node),
    leaves = leafCountAt(node);
  setParent(above);
  store<u8>(page.seatAxes + node, seatAxesOf(parent.heightAxis, parent.normal(parent.heightAxis) > 0));
  const isBucket = leaves <= BUCKET_LEAVES && above.level >= 0;
  let octants = codeOctants(above, i32(min(leaves, 16)), ENCODING ? sourceAt(node).octants : 0);
  const end = first + (isBucket ? i32(leaves) : popcnt(octants));
  // The leaves beyond one for each octant.
  let spare = leaves - popcnt(octants);
  expect(spare >= 0 && (above.level < 0 ? octants === 1 : popcnt(octants) >= 2), 'a node has impossible children');
  expect(end <= MAX_PAGE_NODES, 'it has too many nodes');
  if (!ENCODING) above.sizes |= ((1 << (end - first)) - 1) << 24;
  if (ENCODING) fetchRow(sourceAt(node).revealed);
  startFamily(f64(leaves));
  if (isBucket) {
    codeBucket(node, first, octants);
    return end;
  }
  let at = first,
    before: i64 = 0;
  do {
    let extra = spare;
    if (spare > 0) if (at + 1 < end) extra = codeShare(spare, end - at, ENCODING ? leafCountAt(at) - 1 : 0);
    if (!ENCODING) setLeaves(at, firstLeafAt(node) + before, extra + 1);
    before += extra + 1;
    if (extra > 0) {
      spare -= extra;
      enqueue(at, true);
      codeSizes(above, nodeAt(at), quarterLog2(f64(leaves)) - quarterLog2(f64(extra + 1)), extra);
      codeInnerVertex(nodeAt(at), ctz(octants), f64(extra + 1));
    } else {
      codeLeaf(at, ctz(octants));
    }
    octants &= octants - 1;
  } while (++at < end);
  return end;
}

/** First how many leaves each octant has, and then the leaves. */
function codeBucket(node: i32, first: i32, octants: i32): void {
  const count = i32(leafCountAt(node));
  // Four bits for each leaf, from the lowest: its octant.
  let octantsOfLeaves: u32 = 0;
  for (let left = octants, placed = 0; left !== 0; left &= left - 1) {
    const octant = ctz(left),
      spare = count - placed - popcnt(left),
      known = ENCODING ? i32((sourceAt(node).childrenByOctant >> (4 * octant)) & 15) - 1 : 0;
    octantsOfLeaves = (octantsOfLeaves & ~(u32.MAX_VALUE << (4 * placed))) | ((0x11111111 * octant) << (4 * placed));
    placed += 1 + (spare > 0 && popcnt(left) > 1 ? i32(codeShare(spare, popcnt(left), known)) : spare);
  }
  let leaf = 0;
  do {
    if (!ENCODING) setLeaves(first + leaf, firstLeafAt(node) + leaf, 1);
    codeLeaf(first + leaf, (octantsOfLeaves >> (4 * leaf)) & 7);
  } while (++leaf < count);
}

function setLeaves(node: i32, firstLeaf: i64, count: i64): void {
  page.firstLeaf[node] = f64(firstLeaf);
  page.leafCount[node] = f64(count);
}

/** @inline */
function codeLeaf(node: i32, octant: i32): void {
  const leaf = nodeAt(node);
  page.firstChild[node] = 0;
  if (ENCODING) {
    page.sharpCount += i32(leaf.spread !== 0);
  } else {
    leaf.normal = leaf.sizes = 0;
    leaf.colour = settings.depth << 24;
  }
  codeLeafVertex(leaf, octant);
}

/** Brings the first six or so of a node's triangles into the cache, for when the walk comes to it. */
function fetchRow(row: TriangleRow): void {
  keepLoads(load<i32>(row.start) ^ load<i32>(row.start, 64) ^ load<i32>(row.start, 128));
}

function isSharpLeaf(node: i32): bool {
  return leafCountAt(node) === 1 && nodeAt(node).spread !== 0;
}

/** Few leaves lie on a crease, or else most do, so they are listed by the gaps between them. */
function codeSharpLeaves(): void {
  let count = codeLarge(LIST_LENGTH, page.sharpCount);
  for (let node: i64 = 0; count > 0; count--, node++) {
    let gap = 0;
    if (ENCODING) while (!isSharpLeaf(i32(node) + gap)) gap++;
    node += codeLarge(SHARP_STEP, gap);
    expect(node < page.nodeCount && leafCountAt(i32(node)) === 1, 'a sharp vertex is not a leaf');
    if (!ENCODING) nodeAt(i32(node)).normal |= SHARP_SPREAD << SPREAD_SHIFT;
  }
}
