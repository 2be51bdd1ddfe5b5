import { OctolodError } from '../errors/index.js';
import { decodePage, Page, type SavedRoots } from '../format/index.js';
import { BlockPool } from './block-pool.js';
import type { RefineKernel } from './kernel.js';
import type { KnownPage } from './known-page.js';
import { heldBytes, type Model } from './model.js';
import { PageRecords } from './page-records.js';
import { applyPaint, paintsFaces, type Paint } from './paint.js';
import { UNWANTED } from './ranks.js';
import { RootStore } from './root-store.js';
import { countSplits, Staging } from './staging.js';

/** What may make way for a page. */
export interface Room {
  /** For all resident pages. */
  budget: number;
  /** Pages of this rank and above stay. */
  keepFrom: number;
}

/**
 * The tree of resident pages, decoded into a kernel's memory. A page is decoded from its roots, which take half as much
 * memory as it does. So they are kept only for pages with a resident child, and for the latest few; any others are at
 * most two decodings away.
 */
export class PageCache {
  readonly rootPage: KnownPage;
  residentBytes = 0;
  private readonly pool: BlockPool;
  private readonly page = new Page();
  private readonly spareRoots = new RootStore();
  private budget = Infinity;
  private paint: Paint = 'colours';
  /** Of all pages decoded so far, to foresee what another will take. */
  private storedBytes = 0;
  private decodedBytes = 0;

  constructor(
    private readonly model: Model,
    private readonly wasm: RefineKernel,
  ) {
    const { vertices } = model.header;
    const record = wasm.exports.openTree(vertices, paintsFaces(model.header));
    this.pool = new BlockPool(wasm);
    this.rootPage = {
      ...model.root,
      record,
      children: [],
      firstLeaf: 0,
      endLeaf: vertices,
      rank: UNWANTED,
      lastWanted: 0,
    };
    if (!this.install(this.rootPage, heldBytes(model, model.root), { budget: Infinity, keepFrom: UNWANTED }))
      throw outOfMemory();
  }

  get spareBytes(): number {
    return this.spareRoots.bytes;
  }

  /** What a page takes when resident, or is likely to. */
  bytesOf(page: KnownPage): number {
    if (page.residence) return page.residence.blockBytes + page.length + (page.residence.roots?.byteLength ?? 0);
    return (page.length * this.decodedBytes) / this.storedBytes;
  }

  /** Every known page, parents first. */
  pages(): KnownPage[] {
    const all = [this.rootPage];
    for (const page of all) for (const child of page.children) all.push(child);
    return all;
  }

  /** Decodes a page into the tree, evicting others to fit it. False if it does not fit. */
  install(known: KnownPage, received: Uint8Array, { budget, keepFrom }: Room): boolean {
    const {
      page,
      pool,
      wasm: { exports: kernel },
    } = this;
    const { parent } = known;
    this.budget = budget;
    // The root page needs none.
    const parentRoots = parent?.parent && !parent.residence?.roots ? this.rootsOf(parent) : undefined;
    this.decode(known, received);
    const nodes = page.nodeCount - page.rootCount;
    const blockBytes = kernel.blockBytes(page.children.length, countSplits(page), nodes, page.triangleCount);
    const bytes = blockBytes + received.length + (parentRoots?.byteLength ?? 0);
    const allocate = (): number | undefined =>
      this.residentBytes + bytes <= budget ? pool.allocate(blockBytes, budget) : undefined;
    let block = allocate();
    for (; block === undefined; block = allocate())
      if (!this.evictOne(Math.min(keepFrom, known.rank), parent)) return false;

    const start = block;
    known.children = childrenOf(known, page, (index) => kernel.childRecord(start, index));
    this.keepSpareRoots(known);
    if (!this.stage(known, () => kernel.attachPage(start, blockBytes))) {
      this.forgetChildren(known);
      pool.release(block, blockBytes);
      return false;
    }
    // A copy, or it would hold the whole reply that it came in.
    known.residence = { block, blockBytes, stored: new Uint8Array(received) };
    if (parent?.residence && parentRoots) {
      parent.residence.roots = parentRoots;
      this.spareRoots.delete(parent);
    }
    this.residentBytes += bytes;
    this.storedBytes += known.length;
    this.decodedBytes += bytes;
    return true;
  }

  /**
   * Evicts the least wanted page that is ranked below `keepFrom`, unused, and has no resident child. False if none is.
   */
  private evictOne(keepFrom: number, spared?: KnownPage): boolean {
    const records = new PageRecords(this.wasm);
    let victim: KnownPage | undefined;
    for (const page of this.pages()) {
      if (!page.residence || !page.parent || page.rank >= keepFrom || records.isInUse(page)) continue;
      if (page === spared || page.children.some((child) => child.residence)) continue;
      if (!victim || (page.rank - victim.rank || page.lastWanted - victim.lastWanted) < 0) victim = page;
    }
    if (!victim?.residence) return false;
    this.choose(victim);
    this.wasm.exports.detachPage();
    this.forgetChildren(victim);
    this.pool.release(victim.residence.block, victim.residence.blockBytes);
    this.residentBytes -= this.bytesOf(victim);
    victim.residence = undefined;
    return true;
  }

  /** Evicts as `evictOne` does, until the pages are within a budget. Returns whether it evicted any. */
  *shrink({ budget, keepFrom }: Room): Generator<void, boolean> {
    const before = this.residentBytes;
    while (this.residentBytes > budget && this.evictOne(keepFrom)) yield;
    this.spareRoots.trim(this.residentBytes, (this.budget = budget));
    return this.residentBytes < before;
  }

  /** Gives every resident page a paint, and returns whether that is a change. */
  *setPaint(paint: Paint): Generator<void, boolean> {
    if (paint === this.paint) return false;
    this.paint = paint;
    for (const known of this.pages()) {
      if (!known.residence) continue;
      this.decode(known, known.residence.stored);
      if (!this.stage(known, () => this.wasm.exports.repaintPage())) throw outOfMemory();
      yield;
    }
    return true;
  }

  private decode(known: KnownPage, stored: Uint8Array): void {
    if (known.parent) this.page.restoreRoots(this.rootsOf(known));
    else this.page.setTopRoot(this.model.header.vertices, this.model.header.fields.length);
    decodePage(stored, known, this.model.header, this.page);
  }

  /** Paints the decoded page, which spoils it, and shows it to the kernel during `use`. False without the memory. */
  private stage(known: KnownPage, use: () => void): boolean {
    applyPaint(this.page, this.paint, this.model.header);
    const staging = new Staging(this.page),
      start = this.pool.allocate(staging.bytes);
    if (start === undefined) return false;
    staging.copyTo(this.wasm, start);
    this.choose(known);
    use();
    this.pool.release(start, staging.bytes);
    return true;
  }

  private choose({ record, firstLeaf, endLeaf }: KnownPage): void {
    this.wasm.exports.choosePage(record, firstLeaf, endLeaf);
  }

  /** Of any known page but the root. It may decode others. */
  private rootsOf(known: KnownPage): SavedRoots {
    const { parent, residence } = known;
    if (residence?.roots) return residence.roots;
    if (parent?.residence && !this.spareRoots.has(known)) {
      this.decode(parent, parent.residence.stored);
      this.keepSpareRoots(parent);
    }
    return this.spareRoots.get(known) as SavedRoots;
  }

  /** Saves the roots of the decoded page's children, in place of the oldest. */
  private keepSpareRoots({ children }: KnownPage): void {
    this.spareRoots.trim(this.residentBytes, this.budget);
    let first = 0;
    this.page.children.forEach(({ roots }, index) => {
      const child = children[index];
      if (!child.residence?.roots && !this.spareRoots.has(child))
        this.spareRoots.set(child, this.page.saveRoots(first, roots));
      first += roots;
    });
  }

  private forgetChildren(known: KnownPage): void {
    for (const child of known.children.splice(0)) {
      this.spareRoots.delete(child);
      child.rank = UNWANTED;
    }
  }
}

const outOfMemory = (): OctolodError => new OctolodError('limit', 'the device has no memory left for this model');

function childrenOf(parent: KnownPage, page: Page, recordOf: (index: number) => number): KnownPage[] {
  const { frontier, firstLeaf, leafCount } = page;
  let end = 0;
  return page.children.map(({ offset, length, roots }, index) => {
    const first = frontier[end],
      last = frontier[(end += roots) - 1];
    const leaves = { firstLeaf: firstLeaf[first], endLeaf: firstLeaf[last] + leafCount[last] };
    return { offset, length, record: recordOf(index), parent, children: [], ...leaves, rank: UNWANTED, lastWanted: 0 };
  });
}
