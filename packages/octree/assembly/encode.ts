// Encodes the page that was filled last.
import { encodePage, HandedDown, Node, PageJob, triangleIn } from '../../format/index.js';
import { allocate, element, Ints } from '../../geometry/index.js';
import { nameOutsiders } from './assign.js';
import { countCrownTriangles, trianglesOf } from './crown.js';
import { page } from './pages.js';

/** `inherited` is what the page's parent handed down, and `childRoots` says how its children share its frontier. */
export function encodeFilledPage(inherited: usize, inheritedCount: i32, childRoots: Ints, childCount: i32): PageJob {
  page.inherited = inherited;
  page.inheritedCount = inheritedCount;
  page.childRoots = childRoots;
  page.childCount = childCount;
  encodePage(page);
  nameOutsiders(page.links, page.linksEnd);
  return page;
}

/**
 * The pages below a crown are encoded before the page above them exists. They inherit the same from any parent, so
 * this makes one up: it inherits all the crown's triangles, and hands down the crown's `frontier` as it is.
 */
export function encodeBelowCrown(frontier: Ints, roots: i32, childRoots: Ints, childCount: i32): PageJob {
  // For each root: how many roots, and leaves between roots, come before it.
  const starts = new Ints(roots);
  starts[0] = 0;
  for (let root = 1; root < roots; root++) {
    const before = changetype<Node>(frontier[root - 1]);
    starts[root] =
      starts[root - 1] + 1 + i32(changetype<Node>(frontier[root]).firstLeaf - before.firstLeaf - before.leafCount);
  }
  const count = countCrownTriangles(),
    records = allocate(offsetof<HandedDown>() * count);
  for (let owner = 0, at = 0; owner <= page.count; owner++) {
    for (let row = trianglesOf(owner), index = 0; index < row.count; index++) {
      const each = triangleIn(row, index),
        record = element<HandedDown>(records, at++);
      record.median = startVertexOver(each.median, frontier, roots, starts);
      record.next = startVertexOver(each.next, frontier, roots, starts);
      record.previous = startVertexOver(each.previous, frontier, roots, starts);
      record.origin = changetype<i32>(each);
    }
  }
  for (let root = 0; root < roots; root++) page.nodes[root] = frontier[root];
  page.roots = page.count = roots;
  page.triangleCount = 0;
  return encodeFilledPage(records, count, childRoots, childCount);
}

/** As a `HandedDown` record gives a corner. */
function startVertexOver(leaf: i64, frontier: Ints, roots: i32, starts: Ints): i32 {
  let root = 0;
  for (let left = roots; left > 1; left -= left >> 1)
    root += select(left >> 1, 0, changetype<Node>(frontier[root + (left >> 1)]).firstLeaf <= leaf);
  const node = changetype<Node>(frontier[root]),
    beyond = leaf - (node.firstLeaf + node.leafCount - 1);
  if (leaf < node.firstLeaf || (root === roots - 1 && beyond > 0)) return -1;
  return starts[root] + i32(max<i64>(0, beyond));
}
