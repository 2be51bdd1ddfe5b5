import { MAX_PAGE_NODES } from './coding.js';
import { HANDED_DOWN_LAYOUT, NODE_FIELD_LAYOUT } from './kernel-exports.js';
import { LARGEST_MAGNITUDE } from './magnitude.js';
import { COLOUR_WORD, NODE_WORDS, NORMAL_WORD, CHILD_COUNTS, SIZES_WORD } from './node.js';
import { UPWARD, VOLUME_ERROR_SHIFT } from './normal.js';
import { NODE_FIELD_DOUBLES, type PageField } from './page-fields.js';

/** Where a page is in the file. */
export interface PageAddress {
  offset: number;
  length: number;
}

export interface ChildPage extends PageAddress {
  /** How many nodes of the parent's frontier, following those of the child before, are its roots. */
  roots: number;
}

/**
 * All that decoding a page needs of the pages above it. Only `Page` reads it: two counts, the roots, their fields, and
 * the triangles that are handed down.
 */
export type SavedRoots = Int32Array;
const SAVED_COUNTS = 2;
/** A node's words, and its first leaf and its number of leaves as doubles. */
const SAVED_WORDS = NODE_WORDS + 4;
const HANDED_WORDS = HANDED_DOWN_LAYOUT.words;

/**
 * A page in memory, reused from one page to the next. It starts with its roots, unexpanded nodes
 * handed down by its parent page, and expands some of them and their descendants, breadth first.
 */
export class Page {
  rootCount = 0;
  /** Including the roots. */
  nodeCount = 0;
  readonly nodes = new Int32Array(NODE_WORDS * MAX_PAGE_NODES);
  /** Leaves are numbered in octcode order, so each node covers a range. A leaf covers one. */
  readonly firstLeaf = new Float64Array(MAX_PAGE_NODES);
  readonly leafCount = new Float64Array(MAX_PAGE_NODES);
  /** Siblings are consecutive. Zero if this page does not expand the node. */
  readonly firstChild = new Int32Array(MAX_PAGE_NODES);
  /** Expanding node `i` reveals the triangles from `firstTriangle[i]` up to `firstTriangle[i + 1]`. */
  readonly firstTriangle = new Int32Array(MAX_PAGE_NODES + 1);

  /**
   * Three leaf numbers per triangle, in winding order, starting with the median. If a child page inherits the triangle,
   * a corner under one of that page's roots is only the root's first leaf, until that page corrects it.
   */
  corners = new Float64Array(0);
  /** How many more times the triangle occurs. */
  repeats = new Uint32Array(0);
  /** Zero, or `OWN_COLOUR` plus a colour. */
  faceColours = new Int32Array(0);
  /** The child page that inherits the triangle, or -1. */
  heirs = new Int32Array(0);

  /** In the order of the header's. */
  readonly fields: PageField[] = [];

  /** Triangles of pages above, whose corners this page corrects. A version 1 page has none. */
  inheritedCount = 0;
  /** How many tiers up the triangle's own page is, and its index there. */
  inheritedFrom = new Int32Array(0);
  inheritedTriangle = new Int32Array(0);
  /** As `corners`, but -1 for a corner that stays as it is. */
  inheritedCorners = new Float64Array(0);
  /** As `heirs`. */
  inheritedHeirs = new Int32Array(0);

  /** The inner nodes left unexpanded, in leaf order. */
  readonly frontier = new Int32Array(MAX_PAGE_NODES);
  frontierCount = 0;
  children: ChildPage[] = [];

  /** @internal The roots' fields and all the nodes', as the decoder holds them. */
  rootFields: Float64Array = new Float64Array(0);
  /** @internal */
  nodeFields = new Float64Array(0);
  /** @internal The decoder's records of the triangles that this page inherits, and of those that it hands down. */
  inherited: Int32Array = new Int32Array(0);
  /** @internal */
  handedDown = new Int32Array(0);
  /** @internal By child page: where its records in `handedDown` end. */
  handedEnds = new Int32Array(0);

  get triangleCount(): number {
    return this.firstTriangle[this.nodeCount];
  }

  childCount(node: number): number {
    return CHILD_COUNTS[this.nodes[NODE_WORDS * node + SIZES_WORD] >>> 24];
  }

  /** Copies a node's words in, without its children's bits, which belong to its expansion. */
  setNode(node: number, source: Int32Array, at: number): void {
    const { nodes } = this;
    const to = NODE_WORDS * node;
    nodes[to] = source[at];
    nodes[to + 1] = source[at + 1];
    nodes[to + 2] = source[at + 2];
    nodes[to + NORMAL_WORD] = source[at + NORMAL_WORD];
    nodes[to + COLOUR_WORD] = source[at + COLOUR_WORD];
    nodes[to + SIZES_WORD] = source[at + SIZES_WORD] & 0xffffff;
  }

  /** The root page's one root stands above the tree, whose true root is its only child. */
  setTopRoot(vertices: number, fieldCount: number): void {
    const isError = (at: number): boolean => at % NODE_FIELD_DOUBLES === NODE_FIELD_LAYOUT.double.error;
    this.rootFields = new Float64Array(NODE_FIELD_DOUBLES * fieldCount).map((_, at) =>
      isError(at) ? LARGEST_MAGNITUDE : 0,
    );
    this.setNode(0, TOP_NODE, 0);
    this.firstLeaf[0] = 0;
    this.leafCount[0] = vertices;
    this.rootCount = 1;
    this.inherited = new Int32Array(0);
  }

  /** Copies what the child page with these `count` roots needs, so that it can be decoded once this page is gone. */
  saveRoots(first: number, count: number): SavedRoots {
    let child = 0;
    for (let before = 0; before < first; child++) before += this.children[child].roots;
    const handed = this.handedDown.subarray(
      HANDED_WORDS * (this.handedEnds[child - 1] ?? 0),
      HANDED_WORDS * this.handedEnds[child],
    );
    const perNode = NODE_FIELD_DOUBLES * this.fields.length,
      fieldsAt = (SAVED_COUNTS + SAVED_WORDS * count) / 2;
    const saved = new Int32Array(2 * (fieldsAt + perNode * count) + handed.length),
      doubles = new Float64Array(saved.buffer);
    saved.set([count, handed.length]);
    saved.set(handed, saved.length - handed.length);
    for (let root = 0, at = SAVED_COUNTS; root < count; root++, at += SAVED_WORDS) {
      const node = this.frontier[first + root];
      for (let word = 0; word < NODE_WORDS; word++) saved[at + word] = this.nodes[NODE_WORDS * node + word];
      doubles[(at + NODE_WORDS) / 2] = this.firstLeaf[node];
      doubles[(at + NODE_WORDS) / 2 + 1] = this.leafCount[node];
      for (let double = 0; double < perNode; double++)
        doubles[fieldsAt + perNode * root + double] = this.nodeFields[perNode * node + double];
    }
    return saved;
  }

  restoreRoots(saved: SavedRoots): void {
    const doubles = new Float64Array(saved.buffer);
    this.rootCount = saved[0];
    this.rootFields = doubles.subarray((SAVED_COUNTS + SAVED_WORDS * saved[0]) / 2, (saved.length - saved[1]) / 2);
    this.inherited = saved.subarray(saved.length - saved[1]);
    for (let root = 0, at = SAVED_COUNTS; root < this.rootCount; root++, at += SAVED_WORDS) {
      this.setNode(root, saved, at);
      this.firstLeaf[root] = doubles[(at + NODE_WORDS) / 2];
      this.leafCount[root] = doubles[(at + NODE_WORDS) / 2 + 1];
    }
  }

  /** Takes `count` roots from a parent's frontier, starting at `first`. */
  setRoots(parent: Page, first: number, count: number): void {
    this.restoreRoots(parent.saveRoots(first, count));
  }
}

const TOP_NODE = Int32Array.of(
  0,
  0,
  0,
  UPWARD | (LARGEST_MAGNITUDE << VOLUME_ERROR_SHIFT),
  -1 << 24,
  LARGEST_MAGNITUDE * 0x010101,
);
