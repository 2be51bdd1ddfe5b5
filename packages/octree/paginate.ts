// The top-down pass. Each page takes the largest errors under its roots, and divides what it leaves
// unexpanded among a few child pages, so the pages a view needs hold little that it does not.
import { writeJsonFile, writeWholeFile, type Arena } from '../disk/index.js';
import { framedLength, MAX_PAGE_NODES } from '../format/index.js';
import { crownCounts } from './crown.js';
import { BodyWriter, unitFiles, type Directory, type DraftPage, type Orphan, type Unit } from './draft.js';
import { HANDED_DOWN_LAYOUT, PAGE_JOB_LAYOUT } from './kernel-exports.js';
import type { Address, Kernel } from './kernel.js';
import type { Sizes } from './settings.js';

/**
 * A page takes up to this many times its budget if that finishes what is left under its roots. A tile's last pages hold
 * most of the model and only close views reach them, so they may be larger, which makes the build quicker.
 */
const STRETCH = { tile: 5, merge: 1.5 };
/**
 * A page is planned to add about this many nodes for each root. More would make fewer tiers, and so fewer round trips,
 * but a view would overshoot what it needs by more.
 */
const GROWTH = 2;
/** So many nodes and their triangles fit a processor's second cache, with room for coding a page. */
const CACHED_NODES = 5200;
/** A root page that is too long is filled again with a little less than should fit. */
const ROOT_TRIES = 4;
const ROOT_MARGIN = 0.98;

export interface Pagination {
  kernel: Kernel;
  arena: Arena;
  folder: string;
  unit: string;
  sizes: Sizes;
  /** Or else a merge. */
  isTile: boolean;
  /** Finished pages under the forest, in leaf order. */
  orphans: readonly Orphan[];
}

/** A page to write. Its address is completed when it is written. */
interface PlannedPage {
  roots: Int32Array;
  /** How many nodes it takes, or 0 for all that are left under its roots. */
  budget: number;
  /** How many those are. */
  weight: number;
  /** The kernel's records of the triangles that its parent hands down to it. */
  inherited: Int32Array;
}

interface EncodedPage {
  children: Orphan[];
  /** The octcodes of its links, and its streams. */
  codes: Uint8Array;
  body: Uint8Array;
}

/** Writes one unit's draft from the kernel's forest. */
export class Paginator {
  private readonly queue = new Map<Orphan, PlannedPage>();
  private readonly frontier: Int32Array;
  private readonly stretch: number;

  constructor(private readonly job: Pagination) {
    this.frontier = job.arena.int32(MAX_PAGE_NODES + 1);
    this.stretch = job.orphans.length > 0 ? STRETCH.merge : STRETCH.tile;
  }

  /** Writes the trees' crown, for the next merge, and pages for the rest of them. */
  writeBelowCrown(): Unit {
    const { kernel, arena, folder, unit, sizes } = this.job;
    const mark = arena.mark();
    const crown = kernel.makeCrown(sizes.crownNodes);
    const { nodeCount: crownNodes, triangleCount: crownTriangles, linkCount: links } = crownCounts(arena, crown);
    writeWholeFile(
      unitFiles(folder, unit).crown,
      new Uint8Array(arena.buffer, crown, kernel.crownLinks(crown) + 8 * links - crown),
    );
    arena.release(mark);
    const frontier = this.takeFrontier(),
      pages = this.divide(frontier, 0);
    if (pages.length > 0) {
      const roots = this.inArena(pages.map((page) => page.roots));
      this.handDown(kernel.encodeBelowCrown(this.frontier.byteOffset, frontier.length, roots, pages.length), pages);
      arena.release(mark);
    }
    return { ...this.write(pages), crownNodes, crownTriangles };
  }

  /** Writes all of the one tree. The root page is the first picture, so it is as full as `rootBytes` allow. */
  writeWhole(rootBytes: number): Unit {
    const { kernel, arena, sizes } = this.job;
    const roots = Int32Array.of(kernel.addTop(kernel.rootAt(0)));
    const root: PlannedPage = { roots, budget: sizes.rootNodes, weight: Infinity, inherited: new Int32Array(0) };
    for (let tries = 0; tries < ROOT_TRIES; tries++) {
      const mark = arena.mark();
      const { children, codes, body } = this.encode(root, 0);
      const share = rootBytes / framedLength(children.length, codes.length / 8, body.length);
      kernel.emptyPage();
      this.queue.clear();
      arena.release(mark);
      if (share >= 1) break;
      root.budget = Math.max(Math.min(sizes.pageNodes, root.budget), Math.floor(ROOT_MARGIN * share * root.budget));
    }
    return { ...this.write([this.enqueue(root, 0)]), crownNodes: 0, crownTriangles: 0 };
  }

  private takeFrontier(): Int32Array {
    const { byteOffset } = this.frontier;
    return this.frontier.slice(0, (this.job.kernel.writeFrontier(byteOffset) - byteOffset) / 4);
  }

  /** Plans pages of `tier` for a frontier, and returns them with the orphans that it reaches already. */
  private divide(frontier: Int32Array, tier: number): Orphan[] {
    const { kernel, arena, sizes } = this.job;
    if (frontier.length === 0) return [];
    const total = kernel.weighFrontier(this.inArena(frontier), frontier.length);
    const most = Math.max(1, Math.ceil(Math.min(GROWTH * frontier.length, total / this.stretch) / sizes.pageNodes));
    const ends = arena.int32(most),
      groups = kernel.groupFrontier(frontier.length, this.tiesOf(frontier), most, ends.byteOffset);
    const pages: Orphan[] = [];
    for (let group = 0, first = 0; group < groups; first = ends[group++])
      pages.push(...this.plan(frontier.subarray(first, ends[group]), kernel.weightBetween(first, ends[group]), tier));
    return pages;
  }

  /** Writes the planned pages and all below them. */
  private write(orphans: Orphan[]): Omit<Unit, 'crownNodes' | 'crownTriangles'> {
    const { kernel, arena, folder, unit, isTile } = this.job;
    const files = unitFiles(folder, unit);
    const bodies = new BodyWriter(files.bodies, arena);
    const pages: DraftPage[] = [],
      tiers: number[] = [];
    // Depth first, so that the pages below one find its nodes in the cache.
    const writePage = (address: Orphan, areCached: boolean): void => {
      const planned = this.queue.get(address);
      if (!planned) return;
      this.queue.delete(address);
      const { roots, weight } = planned,
        fitCache = isTile && weight <= CACHED_NODES;
      if (fitCache && !areCached) kernel.fetchTrees(roots[0], roots[roots.length - 1]);
      const mark = arena.mark();
      const { children, codes, body } = this.encode(planned, address.tier);
      bodies.append(codes);
      bodies.append(body);
      arena.release(mark);

      const links = codes.length / 8;
      address.offset = tiers[address.tier] ?? 0;
      address.length = framedLength(children.length, links, body.length);
      tiers[address.tier] = address.offset + address.length;
      pages.push({ tier: address.tier, offset: address.offset, links, bodyBytes: body.length, children });
      for (const child of children) writePage(child, fitCache);
    };
    for (const orphan of orphans) writePage(orphan, false);
    const digest = bodies.finish();
    writeJsonFile(files.directory, { pages, tiers, orphans } satisfies Directory);
    return { name: unit, tiers, pages: pages.length, digest };
  }

  /** Fills and encodes a page, and plans its children. The bytes are in the arena. */
  private encode({ roots, budget, inherited }: PlannedPage, tier: number): EncodedPage {
    const { kernel, arena } = this.job;
    new Int32Array(arena.buffer, kernel.pageRoots(), roots.length).set(roots);
    kernel.fillPage(roots.length, budget);
    const children = this.divide(this.takeFrontier(), tier + 1);
    const encoded = kernel.encodeFilledPage(
      this.inArena(inherited),
      inherited.length / HANDED_DOWN_LAYOUT.words,
      this.inArena(children.map((child) => child.roots)),
      children.length,
    );
    this.handDown(encoded, children);
    return { children, codes: this.bytesOf(encoded, 'links'), body: this.bytesOf(encoded, 'body') };
  }

  private inArena(values: ArrayLike<number>): Address {
    const copy = this.job.arena.int32(values.length);
    copy.set(values);
    return copy.byteOffset;
  }

  private fieldOf(encoded: Address, name: keyof typeof PAGE_JOB_LAYOUT.word): number {
    return new Uint32Array(this.job.arena.buffer, encoded, PAGE_JOB_LAYOUT.words)[PAGE_JOB_LAYOUT.word[name]];
  }

  private bytesOf(encoded: Address, name: 'links' | 'body'): Uint8Array {
    const start = this.fieldOf(encoded, name);
    return new Uint8Array(this.job.arena.buffer, start, this.fieldOf(encoded, `${name}End`) - start);
  }

  /** Keeps what an encoded page hands down to those of its children that are still to be written. */
  private handDown(encoded: Address, children: readonly Orphan[]): void {
    const { buffer } = this.job.arena,
      { bytes } = HANDED_DOWN_LAYOUT;
    const ends = new Int32Array(buffer, this.fieldOf(encoded, 'handedEnds'), children.length),
      start = this.fieldOf(encoded, 'handedDown');
    children.forEach((child, at) => {
      const planned = this.queue.get(child);
      if (planned)
        planned.inherited = new Int32Array(buffer.slice(start + bytes * (ends[at - 1] ?? 0), start + bytes * ends[at]));
    });
  }

  /** `weight` is how many nodes under the roots no page holds yet. */
  private plan(roots: Int32Array, weight: number, tier: number): Orphan[] {
    const { orphans, sizes } = this.job,
      { firstLeaf, endLeaf } = this.spanOf(roots);
    if (weight === 0) return orphans.filter((orphan) => orphan.firstLeaf >= firstLeaf && orphan.endLeaf <= endLeaf);
    const budget = weight <= this.stretch * sizes.pageNodes ? 0 : sizes.pageNodes;
    return [this.enqueue({ roots, budget, weight, inherited: new Int32Array(0) }, tier)];
  }

  private enqueue(page: PlannedPage, tier: number): Orphan {
    const { roots } = page,
      address = { unit: this.job.unit, tier, offset: 0, length: 0, roots: roots.length, ...this.spanOf(roots) };
    this.queue.set(address, page);
    return address;
  }

  private spanOf(roots: Int32Array): Pick<Orphan, 'firstLeaf' | 'endLeaf'> {
    const { kernel } = this.job;
    return { firstLeaf: kernel.firstLeafOf(roots[0]), endLeaf: kernel.endLeafOf(roots[roots.length - 1]) };
  }

  /** An orphan's roots must all be handed down by one page. */
  private tiesOf(frontier: Int32Array): Address {
    const { kernel, arena, orphans } = this.job,
      tied = arena.uint8(frontier.length).fill(0);
    for (let at = 0, orphan = 0; at < frontier.length && orphan < orphans.length; at++) {
      const leaf = kernel.firstLeafOf(frontier[at]);
      while (orphans[orphan]?.endLeaf <= leaf) orphan++;
      tied[at] = +(orphans[orphan]?.firstLeaf < leaf);
    }
    return tied.byteOffset;
  }
}
