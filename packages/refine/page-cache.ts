import { decodePage, NODE_WORDS, Page, type PageAddress } from '../format/index.js';
import { decodeRootPage, type Model } from './model.js';
import { NodePool, SLOT_BYTES } from './node-pool.js';
import {
  CONTENTS,
  CORNER_TOPS,
  CORNERS,
  FACE_COLOUR,
  FIRST_CHILD,
  FIRST_LEAF,
  FIRST_TRIANGLE,
  LEAF_COUNT,
  NONE,
  PAGE,
  PARENT,
  SLOT_WORDS,
  TRIANGLE_WORDS,
  UNWANTED,
} from './slots.js';

const firstLeafAt = (slot: number): number => (SLOT_WORDS / 2) * slot + FIRST_LEAF;

/** A page that is resident, or whose parent is. */
export interface KnownPage extends PageAddress {
  id: number;
  parent?: KnownPage;
  children: KnownPage[];
  /** Nodes in the pool, and their exact numbers of leaves. */
  roots: Int32Array;
  leafCounts: Float64Array;
  /** Its slots in the pool: none unless it is resident. */
  start: number;
  slots: number;
  /** The highest rank of a node that needs it, or needs a page below it. */
  rank: number;
  /** The last survey that wanted it. */
  lastWanted: number;
}

/** The tree of resident pages, decoded into a pool. */
export class PageCache {
  readonly pool = new NodePool();
  readonly rootPage: KnownPage;
  /** The root of the octree. */
  readonly root: number;
  /** Ids given out so far. */
  pageIds = 0;
  private readonly spareIds: number[] = [];
  private readonly page = new Page();
  /** Of all pages decoded so far, to foresee what another will take. */
  private storedBytes = 0;
  private decodedBytes = 0;

  constructor(private readonly model: Model) {
    decodeRootPage(model, this.page);
    const top = this.pool.allocate(1 + slotsFor(this.page), Infinity);
    this.rootPage = this.addPage(model.root, {
      roots: Int32Array.of(top),
      leafCounts: Float64Array.of(model.header.vertices),
    });
    this.store(this.rootPage, top + 1);
    this.root = this.pool.words[SLOT_WORDS * top + FIRST_CHILD];
  }

  get residentBytes(): number {
    return SLOT_BYTES * this.pool.usedSlots;
  }

  /** What a page takes when resident, or is likely to. */
  bytesOf(page: KnownPage): number {
    return page.slots > 0 ? SLOT_BYTES * page.slots : (page.length * this.decodedBytes) / this.storedBytes;
  }

  /** Every known page, parents first. */
  pages(): KnownPage[] {
    const all = [this.rootPage];
    for (const page of all) for (const child of page.children) all.push(child);
    return all;
  }

  /** Decodes a page, evicting pages ranked below `keepFrom` to fit it in `budget` bytes. False if it does not fit. */
  install(known: KnownPage, bytes: Uint8Array, { budget, keepFrom }: { budget: number; keepFrom: number }): boolean {
    const { page, pool } = this;
    page.rootCount = known.roots.length;
    known.roots.forEach((node, root) => {
      page.setNode(root, pool.words, SLOT_WORDS * node);
      page.firstLeaf[root] = pool.doubles[firstLeafAt(node)];
      page.leafCount[root] = known.leafCounts[root];
    });
    decodePage(bytes, known, this.model.header, page);
    const slots = slotsFor(page),
      limit = Math.floor(budget / SLOT_BYTES);
    for (;;) {
      const start = pool.usedSlots + slots <= limit ? pool.allocate(slots, limit) : NONE;
      if (start !== NONE) {
        this.store(known, start);
        return true;
      }
      if (!this.evictOne(Math.min(keepFrom, known.rank))) return false;
    }
  }

  /** Evicts the least wanted page that is ranked below `keepFrom` and has no resident child. False if there is none. */
  evictOne(keepFrom: number): boolean {
    let victim: KnownPage | undefined;
    for (const page of this.pages()) {
      if (page.slots === 0 || page.rank >= keepFrom || !page.parent || page.children.some((child) => child.slots > 0))
        continue;
      if (!victim || (page.rank - victim.rank || page.lastWanted - victim.lastWanted) < 0) victim = page;
    }
    if (!victim) return false;
    for (const child of victim.children.splice(0)) {
      this.spareIds.push(child.id);
      child.rank = UNWANTED;
    }
    this.pool.release(victim.start, victim.slots);
    victim.slots = 0;
    this.handDown(victim);
    return true;
  }

  private addPage(
    { offset, length }: PageAddress,
    start: Pick<KnownPage, 'roots' | 'leafCounts' | 'parent'>,
  ): KnownPage {
    const id = this.spareIds.pop() ?? this.pageIds++;
    const page = { id, offset, length, ...start, children: [], start: 0, slots: 0, rank: UNWANTED, lastWanted: 0 };
    this.handDown(page);
    return page;
  }

  /** Makes a page's roots wait for it. */
  private handDown({ id, roots }: KnownPage): void {
    const { words } = this.pool;
    for (const node of roots) {
      words[SLOT_WORDS * node + FIRST_CHILD] = NONE;
      words[SLOT_WORDS * node + PAGE] = id;
    }
  }

  /** Copies the decoded page to the slots from `start`. */
  private store(known: KnownPage, start: number): void {
    const { page } = this;
    const { words, doubles } = this.pool;
    const { nodes, firstChild, firstTriangle, rootCount, nodeCount } = page;
    const shift = start - rootCount;
    const triangles = 2 * (shift + nodeCount);
    for (let node = 0; node < nodeCount; node++) {
      const slot = node < rootCount ? known.roots[node] : shift + node,
        at = SLOT_WORDS * slot;
      for (let word = 0; word < NODE_WORDS; word++) words[at + word] = nodes[NODE_WORDS * node + word];
      doubles[firstLeafAt(slot)] = page.firstLeaf[node];
      words[at + LEAF_COUNT] = Math.min(page.leafCount[node], 2 ** 31 - 1);
      words[at + PAGE] = page.leafCount[node] === 1 ? NONE : known.id;
      if (firstChild[node] === 0) continue;
      const first = (words[at + FIRST_CHILD] = shift + firstChild[node]);
      let inner = 0;
      for (let child = page.childCount(node) - 1; child >= 0; child--) {
        words[SLOT_WORDS * (first + child) + PARENT] = slot;
        inner |= +(page.leafCount[firstChild[node] + child] > 1) << child;
      }
      words[at + FIRST_TRIANGLE] = triangles + firstTriangle[node];
      words[at + CONTENTS] = ((firstTriangle[node + 1] - firstTriangle[node]) << 8) | inner;
    }
    storeTriangles(page, words, TRIANGLE_WORDS * triangles);

    known.start = start;
    known.slots = slotsFor(page);
    this.storedBytes += known.length;
    this.decodedBytes += SLOT_BYTES * known.slots;
    let first = 0;
    known.children = page.children.map((child) => {
      const roots = new Int32Array(child.roots),
        leafCounts = new Float64Array(child.roots);
      for (let root = 0; root < roots.length; root++) {
        const node = page.frontier[first++];
        roots[root] = node < rootCount ? known.roots[node] : shift + node;
        leafCounts[root] = page.leafCount[node];
      }
      return this.addPage(child, { roots, leafCounts, parent: known });
    });
  }
}

function slotsFor({ nodeCount, rootCount, triangleCount }: Page): number {
  return nodeCount - rootCount + Math.ceil((TRIANGLE_WORDS * triangleCount) / SLOT_WORDS);
}

function storeTriangles({ corners, faceColours, triangleCount }: Page, words: Int32Array, start: number): void {
  for (let triangle = 0, at = start; triangle < triangleCount; triangle++, at += TRIANGLE_WORDS) {
    let tops = 0;
    for (let corner = 0; corner < 3; corner++) {
      words[at + CORNERS + corner] = corners[3 * triangle + corner];
      tops |= (corners[3 * triangle + corner] / 2 ** 32) << (8 * corner);
    }
    words[at + CORNER_TOPS] = tops;
    words[at + FACE_COLOUR] = faceColours[triangle];
  }
}
