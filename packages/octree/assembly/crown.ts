// A crown is the coarsest part of some trees, with all that the next merge needs to go on from it.
// It is one block of memory, which the host writes to a file and reads back at another address.
import {
  EXPANDED,
  isInOtherTile,
  NO_NODE,
  NO_TRIANGLES,
  Node,
  nodeBytes,
  Triangle,
  triangleBytes,
  TriangleRow,
} from '../../format/index.js';
import { address, allocateZeroed, element } from '../../geometry/index.js';
import { nameOutsiders } from './assign.js';
import { copyNode } from './forest.js';
import { loose } from './owners.js';
import { fillPage, page, pageNode } from './pages.js';
import { rootAt, roots } from './pull.js';
import { summaryBytes } from './summary.js';

/** The roots' summaries, the nodes, their rows, the triangles and the links' octcodes follow. */
@unmanaged
export class Crown {
  rootCount: i32;
  nodeCount: i32;
  triangleCount: i32;
  linkCount: i32;
  looseCount: i32;
  /** In a merge: how many roots the crowns before it have. */
  rootsBefore: i32;

  @inline get summaries(): usize {
    return address(this) + offsetof<Crown>();
  }

  /** Breadth first. */
  @inline node(index: i32): Node {
    return changetype<Node>(this.summaries + summaryBytes() * this.rootCount + nodeBytes() * index);
  }

  /** By node. In the file, only its count is set. */
  @inline row(index: i32): TriangleRow {
    return element<TriangleRow>(address(this.node(this.nodeCount)), index);
  }

  /** In the order of their nodes, and then the loose ones. */
  @inline triangle(index: i32): Triangle {
    return changetype<Triangle>(address(this.row(this.nodeCount)) + triangleBytes() * index);
  }

  @inline get links(): usize {
    return address(this.triangle(this.triangleCount));
  }
}

export function crownLinks(crown: Crown): usize {
  return crown.links;
}

/** Of the page's node at `owner`, or the loose ones for the index after the last. */
export function trianglesOf(owner: i32): TriangleRow {
  if (owner === page.count) return loose;
  return pageNode(owner).unpaged === EXPANDED ? pageNode(owner).revealed : NO_TRIANGLES;
}

/** Those of the filled page, and the loose ones. */
export function countCrownTriangles(): i32 {
  return page.triangleCount + loose.count;
}

/** Fills a page from the roots of the pull, and copies it with the loose triangles. */
export function makeCrown(budget: i32): Crown {
  for (let root = 0; root < roots.count; root++) page.nodes[root] = changetype<i32>(rootAt(root));
  fillPage(roots.count, budget);
  const triangles = countCrownTriangles();
  const crown = changetype<Crown>(
    allocateZeroed(
      i32(offsetof<Crown>()) +
        summaryBytes() * roots.count +
        (nodeBytes() + i32(offsetof<TriangleRow>())) * page.count +
        (triangleBytes() + 16) * triangles,
    ),
  );
  crown.rootCount = roots.count;
  crown.nodeCount = page.count;
  crown.triangleCount = triangles;
  crown.looseCount = loose.count;
  memory.copy(crown.summaries, roots.summaries, summaryBytes() * roots.count);

  for (let i = 0; i < page.count; i++) {
    const copy = crown.node(i);
    copyNode(copy, pageNode(i));
    copy.firstChild = NO_NODE;
    copy.revealed = changetype<TriangleRow>(0);
    crown.row(i).count = trianglesOf(i).count;
  }
  for (let owner = 0, index = 0; owner <= page.count; index += trianglesOf(owner++).count)
    memory.copy(address(crown.triangle(index)), trianglesOf(owner).start, triangleBytes() * trianglesOf(owner).count);
  for (let index = 0; index < triangles; index++) {
    for (let at = 1; at < 3; at++) {
      const corner = crown.triangle(index).corner(at);
      if (isInOtherTile(corner)) store<i64>(crown.links + 8 * crown.linkCount++, corner);
    }
  }
  nameOutsiders(crown.links, crown.links + 8 * crown.linkCount);
  return crown;
}
