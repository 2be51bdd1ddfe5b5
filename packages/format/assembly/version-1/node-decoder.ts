import { address, element } from '../../../geometry/index.js';
import { heightAxisOf, MAX_PAGE_NODES, planeFall, unzigzag } from '../../coding.js';
import { positionShift } from '../../magnitude.js';
import {
  AXES_SHIFT,
  normalAcross,
  normalZ,
  ORIENTED_SPREAD,
  SHARP_SPREAD,
  SPREAD_SHIFT,
  VOLUME_ERROR_SHIFT,
} from '../../normal.js';
import type { ByteReader } from '../byte-reader.js';
import { fail } from '../host.js';
import { NodeWords } from '../node-words.js';
import { page, type Settings } from '../page-arrays.js';
import { valueReader, type ValueReader } from './value-reader.js';

const expanded = valueReader('ex');
const octants = valueReader('oc');
const leafCounts = valueReader('lc');
const levels = valueReader('lv');
const errors = valueReader('er');
const radii = valueReader('ra');
const spreads = valueReader('sp');
const axes = valueReader('ax');
const innerHeights = valueReader('hi');
const leafHeights = valueReader('hl');
const innerNormals = valueReader('ni');
const leafNormals = valueReader('nl');
const sharpLeaves = valueReader('sh');
const greens = valueReader('cg');
const tints = valueReader('ct');
const colourErrors = valueReader('ce');

export const NODE_READERS: StaticArray<ValueReader> = [
  expanded,
  octants,
  leafCounts,
  levels,
  errors,
  radii,
  spreads,
  axes,
  innerHeights,
  leafHeights,
  innerNormals,
  leafNormals,
  sharpLeaves,
  greens,
  tints,
  colourErrors,
];

/** Grows the page's nodes from its roots. */
export function decodeNodes(roots: i32, settings: Settings, positions: ByteReader): void {
  const nodes = page.nodes,
    firstLeaf = page.firstLeaf,
    leafCount = page.leafCount,
    firstChild = page.firstChild;
  const depth = settings.depth,
    latticeDepth = settings.latticeDepth,
    coloured = settings.coloured;
  const start = positions.at,
    lastBit = 8 * i32(positions.end - start);
  let bit = 0,
    nodeCount = roots;

  for (let node = 0; node < nodeCount; node++) {
    firstChild[node] = 0;
    if (expanded.takeIf(leafCount[node] !== 1) === 0) continue;
    const parent = element<NodeWords>(nodes, node),
      parentLevel = parent.colour >> 24,
      parentNormal = parent.normal;
    const octantBits = latticeDepth - 1 - parentLevel,
      inOctant = (1 << octantBits) - 1;
    let mask = octants.take();
    const count = popcnt(mask);
    let spare = i64(leafCount[node]) - count;
    if (u32(mask) > 255 || spare < 0 || (parentLevel < 0 ? mask !== 1 : count < 2))
      fail('a node has impossible children');
    if (nodeCount + count > MAX_PAGE_NODES) fail('it has too many nodes');
    parent.sizes |= mask << 24;
    firstChild[node] = nodeCount;
    const nz = normalZ(parentNormal),
      nx = normalAcross(parentNormal, nz),
      ny = normalAcross(parentNormal >> 8, nz);
    const heightAxis = heightAxisOf(nx, ny, nz),
      uAxis = i32(heightAxis === 0),
      vAxis = 2 - i32(heightAxis === 2);
    const uNormal = select(nx, ny, uAxis === 0),
      vNormal = select(ny, nz, vAxis === 1),
      heightNormal = nx + ny + nz - uNormal - vNormal;
    const parentU = load<i32>(address(parent) + 4 * uAxis),
      parentV = load<i32>(address(parent) + 4 * vAxis),
      parentHeight = load<i32>(address(parent) + 4 * heightAxis);
    const inParent = ~(2 * inOctant + 1);

    for (let leaf = i64(firstLeaf[node]); mask !== 0; nodeCount++) {
      const octant = ctz(mask),
        child = element<NodeWords>(nodes, nodeCount);
      mask &= mask - 1;
      const isCoded = bool(i32(spare !== 0) & i32(mask !== 0)),
        extra = select(leafCounts.takeWideIf(isCoded), spare, isCoded);
      if (u64(extra) > u64(spare)) fail('a node has more leaves than its parent');
      spare -= extra;
      firstLeaf[nodeCount] = f64(leaf);
      leafCount[nodeCount] = f64(extra + 1);
      leaf += extra + 1;

      let shift = 0,
        heights = leafHeights,
        normals = leafNormals;
      if (extra > 0) {
        decodeInner(parent, child, settings);
        shift = positionShift(child.sizes & 255, latticeDepth - (child.colour >> 24));
        heights = innerHeights;
        normals = innerNormals;
      } else {
        child.normal = child.sizes = 0;
        child.colour = depth << 24;
      }
      child.normal |=
        ((parentNormal + unzigzag(normals.take())) & 255) |
        ((((parentNormal >> 8) + unzigzag(normals.take())) & 255) << 8);
      if (coloured) child.colour |= decodeColour(parent.colour);

      const width = octantBits - shift,
        inWidth = (1 << width) - 1;
      if (bit + 2 * width > lastBit) fail('its positions end too soon');
      const bits = load<u64>(start + (bit >> 3)) >> (bit & 7);
      bit += 2 * width;
      const u = (parentU & inParent) | (((octant >> uAxis) & 1) << octantBits) | ((i32(bits) & inWidth) << shift);
      const v =
        (parentV & inParent) | (((octant >> vAxis) & 1) << octantBits) | ((i32(bits >> width) & inWidth) << shift);
      const lowest = (parentHeight & inParent) | (((octant >> heightAxis) & 1) << octantBits);
      const onPlane = parentHeight - planeFall(uNormal * (u - parentU) + vNormal * (v - parentV), heightNormal);
      const predicted = max(lowest, min(lowest | inOctant, onPlane + ((1 << shift) >> 1)));
      const height = ((predicted >> shift) + unzigzag(heights.take())) << shift;
      if ((height & ~inOctant) !== lowest) fail('a vertex is outside its cell');
      store<i32>(address(child) + 4 * uAxis, u);
      store<i32>(address(child) + 4 * vAxis, v);
      store<i32>(address(child) + 4 * heightAxis, height);
    }
  }
  if (nodeCount === roots) fail('it expands no node');
  page.nodeCount = nodeCount;
  markSharpLeaves();
}

function smaller(code: i32, by: u32): i32 {
  if (by > u32(code & 255)) fail('a node has a negative size');
  return (code & 255) - by;
}

function decodeInner(parent: NodeWords, child: NodeWords, settings: Settings): void {
  const below = (parent.colour >> 24) + 1,
    skipped = levels.take(),
    above = parent.sizes;
  if (u32(skipped) >= u32(settings.depth - below)) fail('an inner node is below the leaves');
  child.colour = (below + skipped) << 24;
  child.sizes = smaller(above, errors.take()) | (smaller(above >> 8, 2 * radii.take()) << 8);
  if (settings.coloured) child.sizes |= smaller(above >> 16, colourErrors.take()) << 16;
  const spread = ((parent.normal >> SPREAD_SHIFT) + unzigzag(spreads.take())) & 15;
  child.normal = (spread << SPREAD_SHIFT) | ((axes.takeIf(spread >= ORIENTED_SPREAD) & 31) << AXES_SHIFT);
  // This version has one error for both uses.
  child.normal |= child.error << VOLUME_ERROR_SHIFT;
}

function decodeColour(above: i32): i32 {
  const green = unzigzag(greens.take());
  const red = above + green + unzigzag(tints.take());
  const blue = (above >> 16) + green + unzigzag(tints.take());
  return (red & 255) | ((((above >> 8) + green) & 255) << 8) | ((blue & 255) << 16);
}

function markSharpLeaves(): void {
  for (let node = 0; sharpLeaves.at < sharpLeaves.end;) {
    node += sharpLeaves.take();
    if (u32(node) >= u32(page.nodeCount) || page.leafCount[node] !== 1) fail('a sharp vertex is not a leaf');
    element<NodeWords>(page.nodes, node).normal |= SHARP_SPREAD << SPREAD_SHIFT;
  }
}
