// The page that is being coded, as the arrays of `../page.ts`. The decoder fills them, and the encoder reads them.
import { allocate, Doubles, element, Ints, nearestWhole } from '../../geometry/index.js';
import { NodeWords } from './node-words.js';
import { ENCODING } from './side.js';
import { Node } from './tree.js';

/** The header's fields that a page's coding depends on. */
@unmanaged
export class Settings {
  depth: i32;
  latticeDepth: i32;
  coloured: bool;
  faceColoured: bool;
  /** For the encoder: a texture gives the picture its colours, so the nodes' do not decide what a page takes first. */
  isTextured: bool;
  fieldCount: i32;
  faceFieldCount: i32;
}

@unmanaged
export class PageArrays {
  rootCount: i32;
  nodeCount: i32;
  /** The decoder's `NodeWords`, or the addresses of the encoder's `Node`s. */
  nodes: usize;
  /** For the decoder. */
  firstLeaf: Doubles;
  leafCount: Doubles;
  firstChild: Ints;
  /** The nodes that have children, in order. While `codeNodes` runs, inner nodes that it has yet to reach follow. */
  expanded: Ints;
  expandedCount: i32;
  /** By expanded node, for `family.ts`: a byte, as `seatAxesOf` gives it. */
  seatAxes: usize;
  firstTriangle: Ints;
  frontier: Ints;
  frontierCount: i32;

  /** Those that the page's own nodes reveal. */
  triangleCount: i32;
  /** For the encoder: how many of them have repeats, and how many leaves lie on a crease. */
  repeatedCount: i32;
  sharpCount: i32;
  corners: Doubles;
  repeats: Ints;
  faceColours: Ints;
  heirs: Ints;

  /** For the decoder: a `NodeField` for each field of each root, and of each node, and each triangle's values. */
  rootFields: usize;
  nodeFields: usize;
  faceFields: Doubles;

  /** `HandedDown` records, from the parent page. */
  inherited: usize;
  inheritedCount: i32;
  inheritedFrom: Ints;
  inheritedTriangle: Ints;
  inheritedCorners: Doubles;
  inheritedHeirs: Ints;

  childCount: i32;
  /** For each child page: how many roots it takes, and where its records in `handedDown` end. */
  childRoots: Ints;
  handedEnds: Ints;
  handedDown: usize;

  /** The link table: its start, the next entry, and for the decoder its end. */
  links: usize;
  nextLink: usize;
  linksEnd: usize;
}

export const settings = changetype<Settings>(memory.data(i32(offsetof<Settings>())));
export const page = changetype<PageArrays>(memory.data(i32(offsetof<PageArrays>())));

export function configure(depth: i32, latticeDepth: i32, coloured: bool, faceColoured: bool): void {
  settings.depth = depth;
  settings.latticeDepth = latticeDepth;
  settings.coloured = coloured;
  settings.faceColoured = faceColoured;
  settings.fieldCount = settings.faceFieldCount = 0;
}

export function reserveNodes(capacity: i32): void {
  if (!ENCODING) {
    page.nodes = allocate(offsetof<NodeWords>() * capacity);
    page.firstLeaf = new Doubles(capacity);
    page.leafCount = new Doubles(capacity);
    page.firstTriangle = new Ints(capacity + 1);
  }
  page.firstChild = new Ints(capacity);
  page.seatAxes = allocate(capacity);
  page.expanded = new Ints(capacity + 1);
  page.frontier = new Ints(capacity);
}

/** For the encoder: the node in its tree. */
export function sourceAt(index: i32): Node {
  return load<Node>(page.nodes + 4 * index);
}

export function nodeAt(index: i32): NodeWords {
  return ENCODING ? sourceAt(index) : element<NodeWords>(page.nodes, index);
}

export function firstLeafAt(index: i32): i64 {
  return ENCODING ? sourceAt(index).firstLeaf : nearestWhole(page.firstLeaf[index]);
}

export function leafCountAt(index: i32): i64 {
  return ENCODING ? sourceAt(index).leafCount : nearestWhole(page.leafCount[index]);
}

export function childCount(node: i32): i32 {
  return nodeAt(node).childCount;
}

/** Lists the inner nodes that the page leaves unexpanded, in leaf order. */
export function listFrontier(): void {
  page.frontierCount = 0;
  if (!ENCODING && expandsAll()) return;
  for (let root = 0; root < page.rootCount; root++) addFrontier(root);
}

/** For the decoder. Most pages finish their trees, and finding that out by a walk takes much longer. */
function expandsAll(): bool {
  let unexpanded = 0;
  for (let node = 0; node < page.nodeCount; node++)
    unexpanded |= i32(page.firstChild[node] === 0) & i32(page.leafCount[node] > 1);
  return unexpanded === 0;
}

function addFrontier(node: i32): void {
  const first = page.firstChild[node],
    count = childCount(node);
  if (first === 0) page.frontier[page.frontierCount++] = node;
  else if (leafCountAt(node) > count)
    for (let child = first; child < first + count; child++) if (leafCountAt(child) > 1) addFrontier(child);
}
