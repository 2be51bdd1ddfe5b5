// The shape of a page's trees, and each inner node's sizes. A node is coded against its parent.
import { MAX_PAGE_NODES, heightAxisOf } from '../coding.js';
import {
  AXES_SHIFT,
  EVEN,
  normalAcross,
  normalZ,
  ORIENTED_SPREAD,
  SHARP_SPREAD,
  SPREAD_SHIFT,
  VOLUME_ERROR_SHIFT,
} from '../normal.js';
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
import { nodeAt, page, settings } from './page-arrays.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';
import { codeVertex, startFamily } from './vertex-coding.js';

/** In place of the least priority that a page expands: it expands every inner node. */
const EXPANDS_ALL = 255;
/** Added to that priority, if colour has no part in it. */
const BY_SHAPE = 128;

/** Grows the page's nodes from its roots, breadth first. */
export function codeNodes(): void {
  const firstChild = page.firstChild,
    leafCount = page.leafCount;
  const threshold = i32(codeBits(8, ENCODING ? leastExpanded() : 0));
  let count = page.rootCount;
  for (let node = 0; node < count; node++) {
    let expands = leafCount[node] > 1;
    if (expands && threshold !== EXPANDS_ALL) {
      const side = clamp(nodeAt(node).priority(threshold >= BY_SHAPE) - (threshold & 127), -1, 1);
      expands = codeSymbol(EXPANDS + 1 + side, i32(firstChild[node] !== 0)) !== 0;
    }
    firstChild[node] = expands ? count : 0;
    if (expands) count = codeChildren(node, count);
  }
  expect(ENCODING || count > page.rootCount, 'it expands no node');
  page.nodeCount = count;
  codeSharpLeaves();
}

function leastExpanded(): i32 {
  let least = 126,
    all = true;
  for (let node = 0; node < page.nodeCount; node++) {
    if (page.firstChild[node] !== 0) least = min(least, nodeAt(node).priority(settings.isTextured));
    else if (page.leafCount[node] > 1) all = false;
  }
  return all ? EXPANDS_ALL : least + BY_SHAPE * i32(settings.isTextured);
}

/** Returns the index after the last child. */
function codeChildren(node: i32, first: i32): i32 {
  const parent = nodeAt(node),
    leaves = page.leafCount[node];
  let octants = codeOctants(parent, i32(min(leaves, 16)));
  const end = first + popcnt(octants);
  // The leaves beyond one for each child.
  let spare = i64(leaves) - popcnt(octants);
  expect(spare >= 0 && (parent.level < 0 ? octants === 1 : end - first >= 2), 'a node has impossible children');
  expect(end <= MAX_PAGE_NODES, 'it has too many nodes');
  parent.sizes |= octants << 24;
  startFamily(parent, leaves);
  for (let at = first, leaf = page.firstLeaf[node]; at < end; at++, octants &= octants - 1) {
    const child = nodeAt(at);
    const extra = at + 1 < end && spare > 0 ? codeShare(spare, end - at, i64(page.leafCount[at]) - 1) : spare,
      own = f64(extra + 1);
    spare -= extra;
    page.firstLeaf[at] = leaf;
    page.leafCount[at] = own;
    leaf += own;
    if (extra > 0) {
      codeSizes(parent, child, quarterLog2(leaves) - quarterLog2(own), extra);
    } else if (!ENCODING) {
      child.normal = child.sizes = 0;
      child.colour = settings.depth << 24;
    }
    codeVertex(child, ctz(octants), own);
  }
  return end;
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
function codeOctants(parent: NodeWords, leaves: i32): i32 {
  const z = normalZ(parent.normal),
    x = normalAcross(parent.normal, z),
    y = normalAcross(parent.normal >> 8, z);
  const axis = heightAxisOf(x, y, z),
    along = select(x, select(y, z, axis === 1), axis === 0);
  // The eighth of the cell's height that the vertex is in.
  const eighth = ((parent.coordinate(axis) << 3) >> (settings.latticeDepth - parent.level)) & 7,
    upper = eighth >> 2;
  const sign = select(-along, along, upper !== 0);
  const flips =
    ((i32(x * sign > 0) | (i32(y * sign > 0) << 1) | (i32(z * sign > 0) << 2)) & ~(1 << axis)) | (upper << axis);
  const turned = withAxisLast(mirrored(parent.octants, flips), axis);
  const nearMiddle = i32(eighth === 3) | i32(eighth === 4);
  const size = min(leaves, 5) - 2 + i32(leaves > 8);
  const near = codeSymbol(NEAR_OCTANTS + 2 * size + nearMiddle, turned & 15);
  const far =
    popcnt(near) < leaves
      ? codeSymbol(FAR_OCTANTS + 16 * select(1 + nearMiddle, 0, leaves > 3) + near, turned >> 4)
      : 0;
  return mirrored(withAxisLast(near | (far << 4), axis), flips);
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
  return share;
}

/** Error codes are even, and never above the parent's. Returns the child's. */
export function codeLowerError(model: i32, above: i32, code: i32): i32 {
  if (above < 2) return 0;
  const steps = (above >> 1) - codeSmall(model, (above >> 1) - (code >> 1));
  expect(steps >= 0, 'a node has a negative error');
  return 2 * steps;
}

/** `shrink` is 4·log2 of the parent's leaves over the child's, which stands for the ratio of their areas. */
function codeSizes(parent: NodeWords, child: NodeWords, shrink: i32, extraLeaves: i64): void {
  const skipped = codeSmall(LEVEL + min(3, bitLength(extraLeaves) - 1), child.level - parent.level - 1),
    level = parent.level + 1 + skipped;
  expect(level < settings.depth, 'an inner node is below the leaves');
  const spread = codeSymbol(SPREAD + parent.spread, child.spread),
    flatter = parent.spread - spread;
  let axes = 0;
  if (spread >= ORIENTED_SPREAD) {
    const evenness = codeSymbol(EVENNESS, (child.normal >> (AXES_SHIFT + 3)) & 3) & 3;
    axes = (evenness << 3) | (evenness === EVEN ? 0 : i32(codeBits(3, child.normal >> AXES_SHIFT)));
  }
  const volumeError = codeLowerError(
    VOLUME_ERROR + clamp((shrink + flatter + 2 * skipped) >> 1, 0, 11),
    parent.volumeError,
    child.volumeError,
  );
  const likely = (shrink + 2 * (parent.volumeError - volumeError) + 5 * flatter) >> 2;
  const error = codeLowerError(ERROR + clamp(likely, 0, 11), parent.error, child.error);
  const colourError = settings.coloured
    ? codeLowerError(COLOUR_ERROR + min(3, shrink >> 2), parent.colourError, child.colourError)
    : 0;
  const radius =
    parent.radiusCode -
    2 * codeSmall(RADIUS + min(5, shrink >> 1) + 6 * i32(extraLeaves > 4), (parent.radiusCode - child.radiusCode) >> 1);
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
  return bool(i32(page.leafCount[node] === 1) & i32(nodeAt(node).spread !== 0));
}

/** Few leaves lie on a crease, or else most do, so they are listed by the gaps between them. */
function codeSharpLeaves(): void {
  let count: i64 = 0;
  if (ENCODING) for (let node = 0; node < page.nodeCount; node++) count += i64(isSharpLeaf(node));
  count = codeLarge(LIST_LENGTH, count);
  for (let node: i64 = 0; count > 0; count--, node++) {
    let gap = 0;
    if (ENCODING) while (!isSharpLeaf(i32(node) + gap)) gap++;
    node += codeLarge(SHARP_STEP, gap);
    expect(node < page.nodeCount && page.leafCount[i32(node)] === 1, 'a sharp vertex is not a leaf');
    nodeAt(i32(node)).normal |= SHARP_SPREAD << SPREAD_SHIFT;
  }
}
