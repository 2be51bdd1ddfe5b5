// Fills a page with the expansions under some roots that remove the most error, which a view needs first.
import {
  EXPANDED,
  LARGEST_MAGNITUDE,
  MAX_PAGE_NODES,
  Node,
  nodeAfter,
  nodeBytes,
  PageJob,
  settings,
} from '../../format/index.js';
import { address, allocate, fetchEach, Ints, keepLoads } from '../../geometry/index.js';

const NONE = -1;
/** Nodes that are fetched together, so that the cache misses overlap. */
const BLOCK = 256;

export const page = changetype<PageJob>(allocate(offsetof<PageJob>()));
page.nodes = new Ints(MAX_PAGE_NODES + 8);
/** Whether the page leaves any inner node unexpanded. */
let hasFrontier = false;

// A first-in, first-out list of candidates for each error code.
const heads = new Ints(LARGEST_MAGNITUDE + 1);
const tails = new Ints(LARGEST_MAGNITUDE + 1);
const candidates = allocate(4 * MAX_PAGE_NODES);
const following = new Ints(MAX_PAGE_NODES);
let candidateCount = 0;

/** Where the host puts the addresses of a page's roots. */
export function pageRoots(): usize {
  return address(page.nodes);
}

export function pageNode(index: i32): Node {
  return changetype<Node>(page.nodes[index]);
}

/** Takes about `budget` nodes under the roots, or all of them if it is zero. */
export function fillPage(roots: i32, budget: i32): void {
  if (budget > 0) choose(roots, budget);
  const nodes = address(page.nodes),
    siblings = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(nodeBytes())),
    four = i32x4.splat(4 * nodeBytes());
  let count = roots,
    unexpanded = 0,
    triangles = 0,
    fetched = 0,
    at = 0;
  // Eight children are listed for every node, and only the true ones kept, which takes no branch.
  do {
    if (at === fetched) fetchEach(nodes + 4 * at, (fetched = min(count, at + BLOCK)) - at);
    const node = load<Node>(nodes + 4 * at);
    if (budget === 0) node.unpaged = select(EXPANDED, 0, node.unpaged > 0);
    const isExpanded = node.unpaged === EXPANDED,
      children = i32x4.add(i32x4.splat(changetype<i32>(node.firstChild)), siblings);
    v128.store(nodes + 4 * count, children);
    v128.store(nodes + 4 * count, i32x4.add(children, four), 16);
    count += select(node.childCount, 0, isExpanded);
    triangles += select(node.revealed.count, 0, isExpanded);
    unexpanded |= select(0, node.childCount, isExpanded);
    assert(count <= MAX_PAGE_NODES);
  } while (++at < count);
  page.roots = roots;
  page.count = count;
  page.triangleCount = triangles;
  hasFrontier = unexpanded !== 0;
}

/** Undoes `fillPage`. */
export function emptyPage(): void {
  for (let i = page.count - 1; i >= 0; i--) {
    const node = pageNode(i);
    if (node.unpaged !== EXPANDED) continue;
    node.unpaged = 0;
    for (let child = 0; child < node.childCount; child++) node.unpaged += nodeAfter(node.firstChild, child).unpaged + 1;
  }
}

/** A child's error is never above its parent's, so one sweep down the codes is best first. */
function choose(roots: i32, budget: i32): void {
  memory.fill(address(heads), 255, 4 * (LARGEST_MAGNITUDE + 1));
  candidateCount = 0;
  fetchEach(address(page.nodes), roots);
  for (let i = 0; i < roots; i++) offer(pageNode(i));
  for (let code = LARGEST_MAGNITUDE, left = budget; code >= 0 && left > 0; code--) {
    fetchFamilies(heads[code], left);
    for (let candidate = heads[code]; candidate !== NONE && left > 0; candidate = following[candidate]) {
      const node = load<Node>(candidates + 4 * candidate);
      node.unpaged = EXPANDED;
      for (let child = 0; child < node.childCount; child++, left--) offer(nodeAfter(node.firstChild, child));
    }
  }
}

/** Brings the children of a list of candidates into the cache, up to about `most` of them. */
function fetchFamilies(first: i32, most: i32): void {
  let touched = 0;
  for (let candidate = first, left = most; candidate !== NONE && left > 0; candidate = following[candidate]) {
    const node = load<Node>(candidates + 4 * candidate),
      children = node.firstChild,
      last = node.childCount - 1;
    touched ^=
      children.x ^
      nodeAfter(children, min(1, last)).x ^
      nodeAfter(children, min(2, last)).x ^
      nodeAfter(children, last).x;
    left -= node.childCount;
  }
  keepLoads(touched);
}

function offer(node: Node): void {
  if (node.unpaged === 0) return;
  const code = node.priority(settings.isTextured),
    candidate = candidateCount++;
  store<Node>(candidates + 4 * candidate, node);
  following[candidate] = NONE;
  if (heads[code] === NONE) heads[code] = candidate;
  else following[tails[code]] = candidate;
  tails[code] = candidate;
}

/** Writes the addresses of the inner nodes that the page leaves unexpanded, in leaf order. Returns their end. */
export function writeFrontier(start: usize): usize {
  let end = start;
  if (hasFrontier) for (let i = 0; i < page.roots; i++) end = addFrontier(pageNode(i), end);
  return end;
}

function addFrontier(node: Node, start: usize): usize {
  if (node.unpaged !== EXPANDED) {
    store<Node>(start, node);
    return start + 4 * usize(node.leafCount > 1);
  }
  let end = start;
  if (node.leafCount > node.childCount)
    for (let child = 0; child < node.childCount; child++) end = addFrontier(nodeAfter(node.firstChild, child), end);
  return end;
}
