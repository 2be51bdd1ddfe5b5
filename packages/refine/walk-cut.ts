import { decodePage, Page } from '../format/index.js';
import type { ByteRange } from './byte-source.js';
import { decodeRootPage, type Model } from './model.js';

/**
 * Each method gets a page and a node's index in it, valid during the call. The node's words are at
 * `NODE_WORDS * node` in `page.nodes`, and its leaves are in `page.firstLeaf` and `page.leafCount`.
 */
export interface CutVisitor {
  /** Asked once of each inner node whose parent is expanded, for a whole page before any of it is visited. */
  expands(page: Page, node: number): boolean;
  /** An expanded node, before the nodes under it. `page.firstTriangle` says how many triangles it reveals. */
  expanded?(page: Page, node: number): void;
  /** A vertex of the cut: a leaf, or a node left unexpanded. They come in leaf order. */
  vertex?(page: Page, node: number): void;
  /**
   * Some of the cut's triangles, as indices into `page.corners`, `repeats` and `faceColours`. Each corner is a leaf
   * under one of the cut's vertices, which may not have been visited yet.
   */
  triangles?(page: Page, first: number, end: number): void;
}

export interface WalkOptions {
  signal?: AbortSignal;
  /**
   * Visits only the vertices whose first leaf is from `from` up to `to`, and a share of the triangles. Walks over
   * consecutive ranges make the same calls to `vertex` and to `triangles`, in the same order, as one whole walk.
   */
  from?: number;
  to?: number;
  /** Asks for all the children that a page needs at once. For a whole walk over a slow source. */
  readsAhead?: boolean;
}

/** The page that the walk is in, at one depth of the tree of pages. */
class Tier {
  readonly page = new Page();
  /** By node: 1 if the cut expands it. */
  readonly expands = new Uint8Array(this.page.firstChild.length);
  /** By child page: whether the cut expands any of its roots. */
  needsChild: boolean[] = [];
  /** By child page: its bytes, if they were asked for ahead. */
  reads: (Promise<Uint8Array> | undefined)[] = [];
  /** By triangle: 1 if the cut expands the node that reveals it. */
  revealed = new Uint8Array(0);
  /** The child page that the next tier holds. */
  loadedChild = -1;
  // The walk only moves forward along the frontier, and through the children that share it out.
  frontierAt = 0;
  childAt = 0;
  childStart = 0;
}

/**
 * Visits the mesh of a cut, which the visitor chooses node by node. It reads only the pages that the cut needs, each
 * once, and holds one page per tier, so its memory does not grow with the model.
 *
 * @example
 * let vertices = 0;
 * await walkCut(model, {
 *   expands: ({ nodes }, node) => nodeLevel(nodes, NODE_WORDS * node) < 6,
 *   vertex: () => vertices++,
 * });
 */
export async function walkCut(model: Model, visitor: CutVisitor, options: WalkOptions = {}): Promise<void> {
  const walk = new Walk(visitor, options),
    { tiers } = walk;
  const read = ({ offset, length }: ByteRange): Promise<Uint8Array> =>
    model.source.read(offset, length, options.signal);
  const enter = (depth: number): void => {
    walk.enter(depth);
    if (!options.readsAhead) return;
    const tier = tiers[depth];
    tier.reads = tier.page.children.map((child, index) => (tier.needsChild[index] ? read(child) : undefined));
    // A failure is reported when the walk gets to that page.
    for (const bytes of tier.reads) bytes?.catch(() => undefined);
  };
  decodeRootPage(model, tiers[0].page);
  enter(0);
  for (let depth = walk.resume(); depth >= 0; depth = walk.resume()) {
    options.signal?.throwIfAborted();
    const tier = tiers[depth],
      below = (tiers[depth + 1] ??= new Tier());
    const child = tier.page.children[tier.childAt];
    below.page.setRoots(tier.page, tier.childStart, child.roots);
    decodePage(await (tier.reads[tier.childAt] ?? read(child)), child, model.header, below.page);
    for (let root = 0; root < child.roots; root++)
      below.expands[root] = tier.expands[tier.page.frontier[tier.childStart + root]];
    tier.loadedChild = tier.childAt;
    enter(depth + 1);
  }
}

class Walk {
  readonly tiers = [new Tier()];
  /** Pairs of tier and node. */
  private readonly stack = [0, 0];
  private readonly from: number;
  private readonly to: number;

  constructor(
    private readonly visitor: CutVisitor,
    { from = 0, to = Infinity }: WalkOptions,
  ) {
    this.from = from;
    this.to = to;
    this.tiers[0].expands[0] = 1;
  }

  /** Takes in the page that has just been decoded at a depth. */
  enter(depth: number): void {
    const tier = this.tiers[depth],
      // The first root that the cut expands is where a whole walk reads the page.
      start = tier.page.firstLeaf[tier.expands.indexOf(1)];
    tier.loadedChild = -1;
    tier.frontierAt = tier.childAt = tier.childStart = 0;
    this.chooseNodes(tier);
    if (!this.visitor.triangles) return;
    const isOurs = start >= this.from && start < this.to;
    this.takeInherited(depth, isOurs);
    this.takeOwn(tier, isOurs);
  }

  private chooseNodes(tier: Tier): void {
    const { page, expands } = tier;
    for (let node = 0; node < page.nodeCount; node++) {
      const first = page.firstChild[node];
      if (first === 0) continue;
      for (let child = first, end = first + page.childCount(node); child < end; child++)
        expands[child] = +(expands[node] === 1 && page.leafCount[child] > 1 && this.visitor.expands(page, child));
    }
    let end = 0;
    tier.needsChild = page.children.map(({ roots }) =>
      page.frontier.subarray(end, (end += roots)).some((node) => expands[node] === 1),
    );
  }

  /** A triangle is visited from the last page that corrects its corners. */
  private takeInherited(depth: number, visits: boolean): void {
    const { page, needsChild } = this.tiers[depth];
    for (let at = 0; at < page.inheritedCount; at++) {
      const owner = this.tiers[depth - page.inheritedFrom[at]],
        triangle = page.inheritedTriangle[at],
        heir = page.inheritedHeirs[at];
      for (let corner = 0; corner < 3; corner++) {
        const leaf = page.inheritedCorners[3 * at + corner];
        if (leaf >= 0) owner.page.corners[3 * triangle + corner] = leaf;
      }
      if (visits && owner.revealed[triangle] === 1 && (heir < 0 || !needsChild[heir]))
        this.visitor.triangles?.(owner.page, triangle, triangle + 1);
    }
  }

  private takeOwn(tier: Tier, visits: boolean): void {
    const { page, expands, needsChild } = tier,
      { firstTriangle, heirs, triangleCount } = page;
    if (tier.revealed.length < triangleCount) tier.revealed = new Uint8Array(2 * triangleCount);
    const { revealed } = tier;
    for (let node = 0, triangle = 0; triangle < triangleCount; node++)
      while (triangle < firstTriangle[node + 1]) revealed[triangle++] = expands[node];
    if (!visits) return;
    for (let triangle = 0, first = 0; triangle <= triangleCount; triangle++) {
      if (triangle < triangleCount && revealed[triangle] === 1 && (heirs[triangle] < 0 || !needsChild[heirs[triangle]]))
        continue;
      if (first < triangle) this.visitor.triangles?.(page, first, triangle);
      first = triangle + 1;
    }
  }

  /** Goes on depth first. Returns -1 at the end, or the depth of a tier whose current child page it needs. */
  resume(): number {
    const { stack, tiers, visitor, from, to } = this;
    let top = stack.length;
    while (top > 0) {
      top -= 2;
      const depth = stack[top],
        node = stack[top + 1];
      const tier = tiers[depth],
        { page } = tier;
      const start = page.firstLeaf[node],
        first = page.firstChild[node];
      if (start >= to) break;
      if (start + page.leafCount[node] <= from) continue;
      if (tier.expands[node] === 0) {
        if (start >= from) visitor.vertex?.(page, node);
      } else if (first !== 0) {
        // The root page's one root stands above the tree, and is no node of it.
        if (depth > 0 || node > 0) visitor.expanded?.(page, node);
        for (let child = first + page.childCount(node) - 1; child >= first; child--) {
          stack[top++] = depth;
          stack[top++] = child;
        }
      } else {
        this.seekChild(tier, node);
        if (tier.loadedChild !== tier.childAt) {
          stack.length = top + 2;
          return depth;
        }
        stack[top++] = depth + 1;
        stack[top++] = tier.frontierAt - tier.childStart;
      }
    }
    return -1;
  }

  /** Moves on to the child page that has a frontier node for a root. */
  private seekChild(tier: Tier, node: number): void {
    const { frontier, children } = tier.page;
    while (frontier[tier.frontierAt] !== node) tier.frontierAt++;
    while (tier.frontierAt >= tier.childStart + children[tier.childAt].roots)
      tier.childStart += children[tier.childAt++].roots;
  }
}
