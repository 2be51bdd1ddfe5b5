import {
  fieldOfNode,
  LARGEST_MAGNITUDE,
  NO_TRIANGLES,
  Node,
  nodeAfter,
  nodeBytes,
  settings,
  UPWARD,
  VOLUME_ERROR_SHIFT,
} from '../../format/index.js';
import { address, allocate, copyLine, keepLoads } from '../../geometry/index.js';

/** The task's nodes that have a parent, family by family. A family comes after all those below it. */
@unmanaged
class Forest {
  nodes: Node;
  count: i32;
  capacity: i32;
}

const forest = changetype<Forest>(memory.data(i32(offsetof<Forest>())));

export function openForest(capacity: i32): void {
  forest.nodes = changetype<Node>((allocate(nodeBytes() * capacity + 64) + 63) & ~63);
  forest.capacity = capacity;
  forest.count = 0;
}

/** Returns the first of `count` new nodes, which the caller fills. */
export function addNodes(count: i32): Node {
  assert(forest.count + count <= forest.capacity);
  const first = nodeAfter(forest.nodes, forest.count);
  forest.count += count;
  return first;
}

export function copyNode(target: Node, source: Node): void {
  copyLine(address(target), address(source));
  for (let index = 0; index < settings.fieldCount; index++)
    v128.store(address(fieldOfNode(target, index)), v128.load(address(fieldOfNode(source, index))));
}

function fetchLines(start: usize, end: usize): void {
  let touched = 0;
  for (let at = start; at < end; at += 64) touched ^= load<i32>(at);
  keepLoads(touched);
}

/**
 * Brings most of a tile's trees from one inner node to another into the cache. Their nodes, owners and triangles each
 * lie in a row, which is several times faster to read in order than a page reads them.
 */
export function fetchTrees(first: Node, last: Node): void {
  fetchLines(address(first.firstChild), address(last.firstChild));
  fetchLines(address(first.revealed), address(last.revealed));
  fetchLines(first.revealed.start, last.revealed.start);
}

/** The root page starts from a fixed node above the root, so that the root is coded like any child. */
export function addTop(root: Node): Node {
  const top = addNodes(1);
  top.x = top.y = top.z = 0;
  top.normal = UPWARD | (LARGEST_MAGNITUDE << VOLUME_ERROR_SHIFT);
  top.colour = -1 << 24;
  top.sizes = (LARGEST_MAGNITUDE * 0x010101) | (1 << 24);
  top.octants = top.childrenByOctant = 1;
  top.firstLeaf = 0;
  top.leafCount = root.leafCount;
  top.unpaged = root.unpaged + 1;
  top.firstChild = root;
  top.revealed = NO_TRIANGLES;
  for (let index = 0; index < settings.fieldCount; index++) {
    fieldOfNode(top, index).value = 0;
    fieldOfNode(top, index).error = LARGEST_MAGNITUDE;
  }
  return top;
}

export function firstLeafOf(node: Node): f64 {
  return f64(node.firstLeaf);
}

export function endLeafOf(node: Node): f64 {
  return f64(node.firstLeaf + node.leafCount);
}
