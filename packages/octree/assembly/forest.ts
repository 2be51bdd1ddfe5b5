import {
  fieldOfNode,
  nodeBytes,
  triangleBytes,
  settings,
  LARGEST_MAGNITUDE,
  NO_NODE,
  NO_TRIANGLE,
  Node,
  Triangle,
  UPWARD,
  VOLUME_ERROR_SHIFT,
} from '../../format/index.js';
import { address, allocate, Ints, keepLoads } from '../../geometry/index.js';

/** The task's new nodes. A tile's leaves come first, in order. */
@unmanaged
export class Forest {
  nodes: usize;
  count: i32;
  capacity: i32;
  /** In a tile: its triangles in order of their median corners, and by leaf the end of those with that median. */
  triangles: usize;
  triangleEnds: Ints;
  /** The loose triangles: those whose node is above these trees, so that a merge will make it. In order of medians. */
  loose: Triangle;
}

export const forest = changetype<Forest>(allocate(offsetof<Forest>()));

export function openForest(capacity: i32): void {
  forest.nodes = (allocate(nodeBytes() * capacity + 64) + 63) & ~63;
  forest.capacity = capacity;
  forest.count = 0;
  forest.triangles = 0;
  forest.loose = NO_TRIANGLE;
}

export function forestNode(index: i32): Node {
  return changetype<Node>(forest.nodes + nodeBytes() * index);
}

/** A node with no relatives. The caller sets its words. */
export function addNode(firstLeaf: i64, leafCount: i64): Node {
  assert(forest.count < forest.capacity);
  const node = forestNode(forest.count++);
  node.firstLeaf = firstLeaf;
  node.leafCount = leafCount;
  node.unpaged = 0;
  node.parent = node.firstChild = node.nextSibling = NO_NODE;
  node.triangles = NO_TRIANGLE;
  return node;
}

/**
 * Gives a triangle to the node whose expansion reveals it: the deepest that is above two of its corners,
 * one of which is always the median. `below` is that node or one under it that holds the median.
 * Triangles must come in falling order of their medians.
 */
export function giveToOwner(triangle: Triangle, below: Node): void {
  const low = triangle.low,
    high = triangle.high;
  assert(below.firstLeaf <= triangle.median && triangle.median < below.firstLeaf + below.leafCount);
  let owner: Node = below;
  while (owner && i32(low < owner.firstLeaf) & i32(high >= owner.firstLeaf + owner.leafCount)) owner = owner.parent;
  if (owner) {
    triangle.next = owner.triangles;
    owner.triangles = triangle;
  } else {
    triangle.next = forest.loose;
    forest.loose = triangle;
  }
}

function fetchLines(start: usize, end: usize): void {
  let touched = 0;
  for (let at = start; at < end; at += 64) touched ^= load<i32>(at);
  keepLoads(touched);
}

/**
 * Brings a tile's trees from one root to another into the cache. Their leaves, inner nodes and triangles each lie in a
 * row, which is many times faster to read in order than by following links.
 */
export function fetchTrees(first: Node, last: Node): void {
  if (forest.triangles === 0) return;
  const start = i32(first.firstLeaf),
    end = i32(last.firstLeaf + last.leafCount);
  fetchLines(address(forestNode(start)), address(forestNode(end)));
  fetchLines(address(first), address(last));
  fetchLines(
    forest.triangles + triangleBytes() * forest.triangleEnds[start],
    forest.triangles + triangleBytes() * forest.triangleEnds[end - 1],
  );
}

/** The root page starts from a fixed node above the root, so that the root is coded like any child. */
export function addTop(root: Node): Node {
  const top = addNode(0, root.leafCount);
  top.x = top.y = top.z = 0;
  top.normal = UPWARD | (LARGEST_MAGNITUDE << VOLUME_ERROR_SHIFT);
  top.colour = -1 << 24;
  top.sizes = (LARGEST_MAGNITUDE * 0x010101) | (1 << 24);
  for (let index = 0; index < settings.fieldCount; index++) {
    fieldOfNode(top, index).value = 0;
    fieldOfNode(top, index).error = LARGEST_MAGNITUDE;
  }
  top.firstChild = root;
  top.unpaged = root.unpaged + 1;
  return top;
}

export function firstLeafOf(node: Node): f64 {
  return f64(node.firstLeaf);
}

export function endLeafOf(node: Node): f64 {
  return f64(node.firstLeaf + node.leafCount);
}
