import { decodePage, Page, type ChildPage } from '../format/index.js';
import { decodeRootPage, type Model } from './model.js';

/**
 * Each method gets a page and a node's index in it, valid during the call. The node's words are at
 * `NODE_WORDS * node` in `page.nodes`, and its leaves are in `page.firstLeaf` and `page.leafCount`.
 */
export interface CutVisitor {
  /** Asked of each inner node whose parent is expanded. */
  expands(page: Page, node: number): boolean;
  /** A vertex of the cut: a leaf, or a node left unexpanded. They come in leaf order. */
  vertex(page: Page, node: number): void;
  /** The triangles that an expansion reveals, as indices into `page.corners`, `repeats` and `faceColours`. */
  triangles(page: Page, first: number, end: number): void;
}

/** The page that the walk is in, at one depth of the tree of pages. */
class Tier {
  readonly page = new Page();
  /** Which child page of the tier above this is. */
  holds?: ChildPage;
  // The walk only moves forward along the frontier, and through the children that share it out.
  frontierAt = 0;
  childAt = 0;
  childStart = 0;
}

/** Visits a cut depth first. Reads only the pages that it needs, each once, and holds one per tier. */
export async function walkCut(model: Model, visitor: CutVisitor, signal?: AbortSignal): Promise<void> {
  const tiers = [new Tier()];
  decodeRootPage(model, tiers[0].page);
  // Triples of tier, node, and 1 if the node is to be expanded by a page further down.
  const stack = [0, tiers[0].page.firstChild[0], 0];
  while (walkLoaded(tiers, stack, visitor)) {
    signal?.throwIfAborted();
    const depth = stack[stack.length - 3];
    const { page, childAt, childStart } = tiers[depth];
    const below = (tiers[depth + 1] ??= new Tier());
    const child = page.children[childAt];
    below.page.setRoots(page, childStart, child.roots);
    decodePage(await model.source.read(child.offset, child.length, signal), child, model.header, below.page);
    below.holds = child;
    below.frontierAt = below.childAt = below.childStart = 0;
  }
}

/** Walks until the end, or returns true when the top of the stack needs its tier's current child page. */
function walkLoaded(tiers: Tier[], stack: number[], visitor: CutVisitor): boolean {
  let top = stack.length;
  while (top > 0) {
    top -= 3;
    const depth = stack[top],
      node = stack[top + 1];
    const tier = tiers[depth],
      { page } = tier;
    if (stack[top + 2] === 0 && (page.leafCount[node] === 1 || !visitor.expands(page, node))) {
      visitor.vertex(page, node);
      continue;
    }
    const first = page.firstChild[node];
    if (first !== 0) {
      visitor.triangles(page, page.firstTriangle[node], page.firstTriangle[node + 1]);
      for (let child = first + page.childCount(node) - 1; child >= first; child--) {
        stack[top++] = depth;
        stack[top++] = child;
        stack[top++] = 0;
      }
      continue;
    }
    while (page.frontier[tier.frontierAt] !== node) tier.frontierAt++;
    while (tier.frontierAt >= tier.childStart + page.children[tier.childAt].roots)
      tier.childStart += page.children[tier.childAt++].roots;
    stack[top + 2] = 1;
    if (tiers[depth + 1]?.holds !== page.children[tier.childAt]) {
      stack.length = top + 3;
      return true;
    }
    stack[top] = depth + 1;
    stack[top + 1] = tier.frontierAt - tier.childStart;
    top += 3;
  }
  return false;
}
