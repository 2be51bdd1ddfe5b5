// A crown is the coarsest part of some trees, with all that the next merge needs to go on from it.
// It is one block of memory, which the host writes to a file and reads back at another address.
import {
  BEYOND_TILE,
  EXPANDED,
  NO_NODE,
  NO_TRIANGLE,
  Node,
  nodeBytes,
  Triangle,
  triangleBytes,
} from '../../format/index.js';
import { address, allocateZeroed, Doubles } from '../../geometry/index.js';
import { nameOutsiders } from './assign.js';
import { forest, giveToOwner } from './forest.js';
import { fillPage, page, pageNode } from './pages.js';
import { pullSubtree, roots } from './pull.js';
import { summaryAt, summaryBytes } from './summary.js';

/** The roots' summaries, the nodes, the triangles and the links' octcodes follow. */
@unmanaged
export class Crown {
  rootCount: i32;
  nodeCount: i32;
  triangleCount: i32;
  linkCount: i32;

  @inline get summaries(): usize {
    return address(this) + offsetof<Crown>();
  }

  /** Breadth first. */
  @inline node(index: i32): Node {
    return changetype<Node>(this.summaries + summaryBytes() * this.rootCount + nodeBytes() * index);
  }

  /** In the order of their nodes, and then the loose ones. `next` is the owner's index. */
  @inline triangle(index: i32): Triangle {
    return changetype<Triangle>(address(this.node(this.nodeCount)) + triangleBytes() * index);
  }

  @inline get links(): usize {
    return address(this.triangle(this.triangleCount));
  }
}

export function crownLinks(crown: Crown): usize {
  return crown.links;
}

/** Fills a page from the roots of the pull, and copies it with the loose triangles. */
export function makeCrown(budget: i32): Crown {
  memory.copy(address(page.nodes), roots.nodes, 4 * roots.count);
  fillPage(roots.count, budget);
  let triangles = 0;
  for (let owner = 0; owner <= page.count; owner++)
    for (let each = trianglesOf(owner); each; each = each.next) triangles++;
  const crown = changetype<Crown>(
    allocateZeroed(
      offsetof<Crown>() + summaryBytes() * roots.count + nodeBytes() * page.count + (triangleBytes() + 16) * triangles,
    ),
  );
  crown.rootCount = roots.count;
  crown.nodeCount = page.count;
  crown.triangleCount = triangles;
  memory.copy(crown.summaries, roots.summaries, summaryBytes() * roots.count);

  for (let i = 0; i < page.count; i++) {
    const copy = crown.node(i);
    memory.copy(address(copy), address(pageNode(i)), nodeBytes());
    copy.parent = copy.firstChild = copy.nextSibling = NO_NODE;
    copy.triangles = NO_TRIANGLE;
  }
  for (let owner = 0, index = 0; owner <= page.count; owner++) {
    for (let each = trianglesOf(owner); each; each = each.next) {
      const copy = crown.triangle(index++);
      memory.copy(address(copy), address(each), triangleBytes());
      copy.next = changetype<Triangle>(owner);
      if (copy.low < 0) store<i64>(crown.links + 8 * crown.linkCount++, copy.low);
      if (copy.high >= BEYOND_TILE) store<i64>(crown.links + 8 * crown.linkCount++, copy.high);
    }
  }
  nameOutsiders(crown.links, crown.links + 8 * crown.linkCount);
  return crown;
}

/** Of the page's node at `owner`, or the loose ones for the index after the last. */
export function trianglesOf(owner: i32): Triangle {
  if (owner === page.count) return forest.loose;
  return pageNode(owner).unpaged === EXPANDED ? pageNode(owner).triangles : NO_TRIANGLE;
}

/**
 * Links a crown that was read back, and goes on with the pull from its roots. `next` is the following crown, if any.
 */
export function pullCrown(crown: Crown, leafBase: f64, next: Crown): void {
  // Children come after their parents, so going backwards finds each family complete.
  for (let i = crown.nodeCount - 1, end = crown.nodeCount; i >= 0; i--) {
    const node = crown.node(i),
      expanded = node.unpaged === EXPANDED;
    node.firstLeaf += i64(leafBase);
    node.unpaged = 0;
    for (let children = expanded ? popcnt(node.octants) : 0; children > 0; children--) {
      const child = crown.node(--end);
      child.parent = node;
      child.nextSibling = node.firstChild;
      node.firstChild = child;
      node.unpaged += child.unpaged + 1;
    }
  }
  for (let root = 0; root < crown.rootCount; root++) {
    const following: Node = root + 1 < crown.rootCount ? crown.node(root + 1) : next ? next.node(0) : NO_NODE;
    pullSubtree(crown.node(root), summaryAt(crown.summaries, root), following);
  }
}

/**
 * Gives a crown's triangles to their nodes, once the pull is done. The last crown goes first. `links` has its links'
 * leaf numbers.
 */
export function attachTriangles(crown: Crown, leafBase: f64, links: Doubles): void {
  const base = i64(leafBase);
  for (let i = crown.triangleCount - 1, link = crown.linkCount, root = crown.rootCount - 1; i >= 0; i--) {
    const triangle = crown.triangle(i),
      owner = changetype<i32>(triangle.next);
    triangle.median += base;
    triangle.high = triangle.high >= BEYOND_TILE ? i64(links[--link]) : triangle.high + base;
    triangle.low = triangle.low < 0 ? i64(links[--link]) : triangle.low + base;
    if (owner === crown.nodeCount) while (crown.node(root).firstLeaf > triangle.median) root--;
    giveToOwner(triangle, crown.node(owner === crown.nodeCount ? root : owner));
  }
}
