import {
  fieldOfNode,
  nodeBytes,
  settings,
  LARGEST_MAGNITUDE,
  NO_NODE,
  NO_TRIANGLE,
  Node,
  Triangle,
  UPWARD,
  VOLUME_ERROR_SHIFT,
} from '../../format/index.js';
import { allocate } from '../../geometry/index.js';

/** The task's new nodes. A tile's leaves come first, in order. */
@unmanaged
export class Forest {
  nodes: usize;
  count: i32;
  capacity: i32;
  /** Triangles whose node is above these trees, in order of their median corners. */
  loose: Triangle;
}

export const forest = changetype<Forest>(allocate(offsetof<Forest>()));

export function openForest(capacity: i32): void {
  forest.nodes = (allocate(nodeBytes() * capacity + 64) + 63) & ~63;
  forest.capacity = capacity;
  forest.count = 0;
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

export function unpagedUnder(node: Node): i32 {
  return node.unpaged;
}

export function firstLeafOf(node: Node): f64 {
  return f64(node.firstLeaf);
}

export function endLeafOf(node: Node): f64 {
  return f64(node.firstLeaf + node.leafCount);
}
