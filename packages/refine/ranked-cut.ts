import type { RefineKernel } from './kernel.js';
import type { KnownPage } from './known-page.js';
import type { PageCache } from './page-cache.js';
import { PageRecords } from './page-records.js';
import { NEEDED, RANKS, TAU_RANK, UNWANTED } from './ranks.js';
import type { ScreenMetric } from './screen-metric.js';
import { DRAWN_RANK, STEADY_HYSTERESIS } from './steady-cut.js';

export interface RefinerBudget {
  /** In the cut. */
  triangles: number;
  /** Of decoded pages. The root page stays whatever the budget. */
  bytes: number;
}

/** An expanded node is kept down to about 0.85 of the threshold, so that a still cut does not flicker. */
const HYSTERESIS = 2;
/** While the eye moves, pages are fetched down to this many ranks below the cut. */
const PREFETCH_RANKS = 4;
/** Sizes of missing pages are estimates, and the pool has gaps. */
export const PLANNED_SHARE = 0.9;

export interface RankedRequest {
  metric: ScreenMetric;
  budget: RefinerBudget;
  /** Every known page, parents first. */
  pages: readonly KnownPage[];
  /** For a picture: the missing pages that may be fetched, the best first. Otherwise all that the cut needs are. */
  worthwhile?: readonly KnownPage[];
  /** Whether collapsed triangles stay in the cut for a while, and so count against the budget. */
  collapsesLinger: boolean;
}

export interface RankedPlan {
  /** The missing pages to fetch, the best first. */
  wanted: KnownPage[];
  /** Whether another pass would do more with the same pages. */
  unfinished: boolean;
  /** Whether no budget held anything back. */
  fits: boolean;
}

/** The cut of the paper: nodes are expanded in the order of its screen error, as far as tau and the budgets go. */
export class RankedCut {
  /** The lowest rank of a page that the last plan used. */
  keptRank = TAU_RANK;
  /**
   * The lowest rank of a page that memory allows. It only rises within one view, so no page is fetched and evicted in
   * turn.
   */
  memoryRank = UNWANTED;
  /** The lowest rank that the last plan expanded. */
  private frontRank = UNWANTED;
  /**
   * How far below that the next survey looks. Each rank costs a fifth more, so it looks far only while a budget eases.
   */
  private sink = 1;

  constructor(
    private readonly wasm: RefineKernel,
    private readonly cache: PageCache,
  ) {}

  /** Surveys the tree, ranks the pages, and readies the kernel to move the cut. */
  *plan({ metric, budget, pages, worthwhile, collapsesLinger }: RankedRequest): Generator<void, RankedPlan> {
    const { exports: kernel, memory } = this.wasm;
    const floor = worthwhile ? DRAWN_RANK : TAU_RANK,
      lowest = Math.max(floor, this.frontRank - this.sink);
    const prefetch = metric.moving && !worthwhile ? PREFETCH_RANKS : 0;
    kernel.startRankedSurvey(
      lowest,
      lowest - prefetch,
      worthwhile ? STEADY_HYSTERESIS : HYSTERESIS,
      worthwhile !== undefined,
    );
    while (kernel.surveySome()) yield;
    this.rankPages(pages, lowest - prefetch);

    const missing = worthwhile ?? pages.filter((page) => !page.residence).sort((a, b) => b.rank - a.rank);
    const bytesByRank = this.bytesByRank([...pages.filter((page) => page.residence), ...missing]);
    const histogram = (address: number): Float64Array => new Float64Array(memory.buffer, address, RANKS);
    this.memoryRank = Math.max(this.memoryRank, lowestRankWithin(PLANNED_SHARE * budget.bytes, bytesByRank));
    this.frontRank = Math.max(lowest, lowestRankWithin(budget.triangles, histogram(kernel.trianglesByRankAddress())));
    this.keptRank = Math.max(this.frontRank, this.memoryRank);
    const maySinkFurther = this.frontRank === lowest && lowest > floor;
    this.sink = maySinkFurther ? 2 * this.sink : 1;

    const room = collapsesLinger ? Math.max(0, budget.triangles - kernel.cutTriangles()) : Infinity;
    const expandRank = Math.max(this.frontRank, lowestRankWithin(room, histogram(kernel.addedByRankAddress())));
    kernel.setThresholds(this.frontRank, expandRank, this.keptRank);
    kernel.setScope(true, false);
    const fetchFrom = Math.max(this.frontRank - prefetch, this.memoryRank);
    return {
      wanted: missing.filter((page) => page.rank >= fetchFrom),
      unfinished: maySinkFurther || (expandRank > this.frontRank && kernel.collapsingCount() === 0),
      fits: this.keptRank === floor,
    };
  }

  /** A page is needed for as long as any below it is. */
  private rankPages(pages: readonly KnownPage[], lowest: number): void {
    const records = new PageRecords(this.wasm);
    for (const page of pages.toReversed()) {
      page.rank = records.rank(page) >= lowest ? records.rank(page) : UNWANTED;
      if (page.parent) records.setRank(page.parent, Math.max(records.rank(page.parent), page.rank));
    }
    records.setRank(this.cache.rootPage, NEEDED);
  }

  private bytesByRank(pages: readonly KnownPage[]): Float64Array {
    const bytes = new Float64Array(RANKS);
    const highestBelowRoot = pages.reduce(
      (highest, page) => (page.parent ? Math.max(highest, page.rank) : highest),
      UNWANTED,
    );
    // The root page is there anyway, so it counts against the others and never against itself.
    for (const page of pages) {
      const rank = page.parent ? page.rank : highestBelowRoot;
      if (rank !== UNWANTED) bytes[rank] += this.cache.bytesOf(page);
    }
    return bytes;
  }
}

/** The lowest rank such that it and all above it cost no more than `budget`. */
function lowestRankWithin(budget: number, costs: Float64Array): number {
  let rank = RANKS;
  for (let left = budget; rank > 0 && costs[rank - 1] <= left;) left -= costs[--rank];
  return rank;
}
