// Fills a page with the expansions under some roots that remove the most error, which a view needs first.
import { EXPANDED, LARGEST_MAGNITUDE, MAX_PAGE_NODES, Node, PageJob, settings } from '../../format/index.js';
import { address, allocate, Ints } from '../../geometry/index.js';
import { fetchTrees } from './forest.js';

const NONE = -1;

export const page = changetype<PageJob>(allocate(offsetof<PageJob>()));
page.nodes = new Ints(MAX_PAGE_NODES);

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
  else fetchTrees(pageNode(0), pageNode(roots - 1));
  const nodes = address(page.nodes);
  let count = roots;
  for (let i = 0; i < count; i++) {
    const node = load<Node>(nodes + 4 * i);
    if (budget === 0) node.unpaged = select(EXPANDED, 0, node.unpaged > 0);
    if (node.unpaged !== EXPANDED) continue;
    for (let child = node.firstChild; child; child = child.nextSibling) store<Node>(nodes + 4 * count++, child);
  }
  assert(count <= MAX_PAGE_NODES);
  page.roots = roots;
  page.count = count;
}

/** Undoes `fillPage`. */
export function emptyPage(): void {
  for (let i = page.count - 1; i >= 0; i--) {
    const node = pageNode(i);
    if (node.unpaged !== EXPANDED) continue;
    node.unpaged = 0;
    for (let child = node.firstChild; child; child = child.nextSibling) node.unpaged += child.unpaged + 1;
  }
}

/** A child's error is never above its parent's, so one sweep down the codes is best first. */
function choose(roots: i32, budget: i32): void {
  memory.fill(address(heads), 255, 4 * (LARGEST_MAGNITUDE + 1));
  candidateCount = 0;
  for (let i = 0; i < roots; i++) offer(pageNode(i));
  for (let code = LARGEST_MAGNITUDE, left = budget; code >= 0; code--) {
    for (let candidate = heads[code]; candidate !== NONE && left > 0; candidate = following[candidate]) {
      const node = load<Node>(candidates + 4 * candidate);
      node.unpaged = EXPANDED;
      for (let child = node.firstChild; child; child = child.nextSibling, left--) offer(child);
    }
  }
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
  for (let i = 0; i < page.roots; i++) end = addFrontier(pageNode(i), end);
  return end;
}

function addFrontier(node: Node, start: usize): usize {
  if (node.unpaged !== EXPANDED) {
    store<Node>(start, node);
    return start + 4 * usize(node.leafCount > 1);
  }
  let end = start;
  if (node.leafCount > popcnt(node.octants))
    for (let child = node.firstChild; child; child = child.nextSibling) end = addFrontier(child, end);
  return end;
}
