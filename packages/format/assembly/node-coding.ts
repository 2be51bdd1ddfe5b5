// The shape of a page's trees, and each inner node's sizes. A node is coded against its parent.
import { keepLoads } from '../../geometry/index.js';
import { BUCKET_LEAVES, MAX_PAGE_NODES } from '../coding.js';
import { AXES_SHIFT, EVEN, ORIENTED_SPREAD, SHARP_SPREAD, SPREAD_SHIFT, VOLUME_ERROR_SHIFT } from '../normal.js';
import { seatAxesOf } from './family.js';
import {
  COLOUR_ERROR,
  ERROR,
  EVENNESS,
  EXPANDS,
  FAR_OCTANTS,
  LEAF_SHARE,
  LEVEL,
  LIST_LENGTH,
  NEAR_OCTANTS,
  RADIUS,
  SHARP_STEP,
  SPREAD,
  VOLUME_ERROR,
} from './models.js';
import type { NodeWords } from './node-words.js';
import { bitLength, clamp, codeLarge, codeSmall, quarterLog2 } from './number-coding.js';
import { firstLeafAt, leafCountAt, nodeAt, page, settings, sourceAt } from './page-arrays.js';
import { parent, setParent } from './parent.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';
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

/** Exchanges the bits in `mask` with those `distance` above them. */
function swapBits(bits: i32, mask: i32, distance: i32): i32 {
  const differing = (bits ^ (bits >> distance)) & mask;
  return bits ^ differing ^ (differing << distance);
}

/** Mirrors a set of octants in each axis that has its bit in `axes`. */
function mirrored(octants: i32, axes: i32): i32 {
  const x = swapBits(octants, 0x55 & -(axes & 1), 1);
  return swapBits(swapBits(x, 0x33 & -((axes >> 1) & 1), 2), 0x0f & -(axes >> 2), 4);
}

/** Exchanges an axis with z. */
function withAxisLast(octants: i32, axis: i32): i32 {
  return swapBits(octants, select(0x0a, 0x0c, axis === 0) & -i32(axis !== 2), 3 - axis);
}

/**
 * The cell is first turned so that all surfaces look alike: the normal is nearest to z, the vertex is in the lower
 * half, and the surface rises with x and y. Then each half is a symbol.
 */
function codeOctants(node: NodeWords, leaves: i32, octants: i32): i32 {
  const x = parent.normalX,
    y = parent.normalY,
    z = parent.normalZ;
  const axis = parent.heightAxis,
    along = parent.normal(axis);
  // The eighth of the cell's height that the vertex is in.
  const eighth = ((node.coordinate(axis) << 3) >> (parent.octantBits + 1)) & 7,
    upper = eighth >> 2;
  const sign = select(-along, along, upper !== 0);
  const flips =
    ((i32(x * sign > 0) | (i32(y * sign > 0) << 1) | (i32(z * sign > 0) << 2)) & ~(1 << axis)) | (upper << axis);
  const turned = withAxisLast(mirrored(octants, flips), axis);
  const nearMiddle = i32(eighth === 3) | i32(eighth === 4);
  const size = min(leaves, 5) - 2 + i32(leaves > 8);
  const near = codeSymbol(NEAR_OCTANTS + 2 * size + nearMiddle, turned & 15);
  const far =
    popcnt(near) < leaves
      ? codeSymbol(FAR_OCTANTS + 16 * select(1 + nearMiddle, 0, leaves > 3) + near, turned >> 4)
      : 0;
  return ENCODING ? octants : mirrored(withAxisLast(near | (far << 4), axis), flips);
}

/** How many of the `spare` leaves go to the first of `children`. */
function codeShare(spare: i64, children: i32, value: i64): i64 {
  const shift = max(0, bitLength(spare) - 4),
    top = i32(spare >> shift);
  const size = select(top - 1, 2 + (top >> 2), top < 4);
  const share =
    (i64(codeSymbol(LEAF_SHARE + 6 * (min(children, 4) - 2) + size, i32(value >> shift))) << shift) |
    codeBits(shift, value);
  expect(share <= spare, 'a node has more leaves than its parent');
  return ENCODING ? value : share;
}

/** Error codes are even, and never above the parent's. Returns the child's. */
export function codeLowerError(model: i32, above: i32, code: i32): i32 {
  if (above < 2) return 0;
  const steps = (above >> 1) - codeSmall(model, (above >> 1) - (code >> 1));
  expect(steps >= 0, 'a node has a negative error');
  return 2 * steps;
}

/** `shrink` is 4·log2 of the parent's leaves over the child's, which stands for the ratio of their areas. */
function codeSizes(above: NodeWords, child: NodeWords, shrink: i32, extraLeaves: i64): void {
  const skipped = codeSmall(LEVEL + min(3, bitLength(extraLeaves) - 1), child.level - above.level - 1),
    level = above.level + 1 + skipped;
  expect(level < settings.depth, 'an inner node is below the leaves');
  const spread = codeSymbol(SPREAD + above.spread, child.spread),
    flatter = above.spread - spread;
  let axes = 0;
  if (spread >= ORIENTED_SPREAD) {
    const evenness = codeSymbol(EVENNESS, (child.normal >> (AXES_SHIFT + 3)) & 3) & 3;
    axes = (evenness << 3) | (evenness === EVEN ? 0 : i32(codeBits(3, child.normal >> AXES_SHIFT)));
  }
  const volumeError = codeLowerError(
    VOLUME_ERROR + clamp((shrink + flatter + 2 * skipped) >> 1, 0, 11),
    above.volumeError,
    child.volumeError,
  );
  const likely = (shrink + 2 * (above.volumeError - volumeError) + 5 * flatter) >> 2;
  const error = codeLowerError(ERROR + clamp(likely, 0, 11), above.error, child.error);
  const colourError = settings.coloured
    ? codeLowerError(COLOUR_ERROR + min(3, shrink >> 2), above.colourError, child.colourError)
    : 0;
  const radius =
    above.radiusCode -
    2 * codeSmall(RADIUS + min(5, shrink >> 1) + 6 * i32(extraLeaves > 4), (above.radiusCode - child.radiusCode) >> 1);
  expect(radius >= 0, 'a node has a negative radius');
  if (ENCODING) {
    assert(error === child.error && volumeError === child.volumeError && radius === child.radiusCode);
  } else {
    child.normal = (spread << SPREAD_SHIFT) | (axes << AXES_SHIFT) | (volumeError << VOLUME_ERROR_SHIFT);
    child.colour = level << 24;
    child.sizes = error | (radius << 8) | (colourError << 16);
  }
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
