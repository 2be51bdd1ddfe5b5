import { OctolodError } from '../errors/index.js';
import type { CutUpdate } from './batch.js';
import { Batcher } from './batcher.js';
import type { Model } from './model.js';
import { PageCache, type KnownPage } from './page-cache.js';
import { PageLoader } from './page-loader.js';
import { ScreenMetric, type View } from './screen-metric.js';
import { RANKS, TAU_RANK, UNWANTED } from './slots.js';

export interface RefinerBudget {
  /** In the cut. */
  triangles: number;
  /** Of decoded pages. The root page stays whatever the budget. */
  bytes: number;
}

export const DEFAULT_BUDGET: RefinerBudget = { triangles: 3_000_000, bytes: 384 * 2 ** 20 };

export interface RefinerEvents {
  /** There is work to do: call `refine`. */
  onWake?: () => void;
  /** A page could not be had. The cut stays as it is there, and a later view tries again. */
  onError?: (error: Error) => void;
}

/** While the eye moves, pages are fetched down to this many ranks below the front. */
const PREFETCH_RANKS = 4;
/** Sizes of missing pages are estimates, and the pool has gaps. */
const PLANNED_SHARE = 0.9;
/** So that detail shows while more arrives. */
const PAGES_PER_PASS = 24;

/** Keeps a cut of a model fitted to a view, within budgets, and reports it as batches to draw. */
export class Refiner {
  private readonly cache: PageCache;
  private readonly loader: PageLoader<KnownPage>;
  private readonly batcher: Batcher;
  private budget = DEFAULT_BUDGET;
  private view?: View;
  private metric?: ScreenMetric;
  private moving = false;
  /** Whether the view, the budget or the pages have changed since the last pass began. */
  private stale = false;
  private pass?: Generator<void, CutUpdate>;
  private passes = 0;
  private epoch = 0;
  /** The lowest rank that the last pass expanded. */
  private frontRank = TAU_RANK;
  /** The lowest rank of a page that it used. */
  private keptRank = TAU_RANK;
  /**
   * How far below the front the next survey looks. Each rank costs a fifth more, so it looks far only while a budget
   * eases.
   */
  private sink = 1;
  /** Whether the view or the budget has changed since the last pass began. */
  private restarted = false;
  /**
   * The lowest rank of a page that memory allows. It only rises within one view, so no page is fetched and evicted in
   * turn.
   */
  private memoryRank = 0;

  constructor(
    private readonly model: Model,
    private readonly events: RefinerEvents = {},
  ) {
    this.cache = new PageCache(model);
    this.batcher = new Batcher(this.cache.pool);
    const onWake = (): void => {
      this.stale = true;
      events.onWake?.();
    };
    this.loader = new PageLoader(model.source, { onWake, onError: (error) => events.onError?.(error) });
  }

  /** Whether `refine` has work to do now. */
  get busy(): boolean {
    return this.metric !== undefined && (this.stale || this.pass !== undefined);
  }

  /** Whether the cut is all that the view needs, or all that it can have. */
  get settled(): boolean {
    return this.metric !== undefined && !this.busy && this.loader.idle;
  }

  /** Whether the view needs a page that could not be had. */
  get lacking(): boolean {
    return this.loader.lacking;
  }

  /** Of decoded pages. */
  get residentBytes(): number {
    return this.cache.residentBytes;
  }

  /** Of the buffers from `recycle` that are still unused. */
  get spareBytes(): number {
    return this.batcher.buffers.spareBytes;
  }

  setView(view: View): void {
    this.metric = new ScreenMetric(this.model.header, view);
    this.moving = this.view?.eye.some((value, axis) => value !== view.eye[axis]) ?? false;
    this.view = { ...view, eye: [...view.eye] };
    this.loader.noteNewView();
    this.restart();
  }

  setBudget({ triangles = this.budget.triangles, bytes = this.budget.bytes }: Partial<RefinerBudget>): void {
    if (!(triangles > 0 && bytes > 0))
      throw new OctolodError('usage', `budgets must be above zero, not ${triangles} triangles and ${bytes} bytes`);
    this.budget = { triangles, bytes };
    this.restart();
  }

  /** Works for about `milliseconds`, or until a pass ends. Returns that pass's update, if it changed the cut. */
  refine(milliseconds = Infinity): CutUpdate | undefined {
    if (!this.metric || !this.busy) return undefined;
    const deadline = performance.now() + milliseconds;
    const pass = (this.pass ??= this.runPass(this.metric));
    let step = pass.next();
    while (!step.done && performance.now() < deadline) step = pass.next();
    if (!step.done) return undefined;
    this.pass = undefined;
    if (step.value.batches.length + step.value.removed.length === 0) return undefined;
    this.epoch++;
    return step.value;
  }

  /**
   * Hands back the buffers of the batches that the last update removed, which makes the next pass quicker. Optional.
   */
  recycle(buffers: readonly ArrayBuffer[]): void {
    this.batcher.buffers.keep(buffers);
  }

  /** Asks again for the pages that could not be had. Call `refine` next. */
  retry(): void {
    this.loader.forgetFailures();
    this.restart();
  }

  /** Cancels every request. */
  dispose(): void {
    this.metric = this.pass = undefined;
    this.loader.want([]);
  }

  private restart(): void {
    this.stale = this.restarted = true;
  }

  private *runPass(metric: ScreenMetric): Generator<void, CutUpdate> {
    const { cache, restarted } = this;
    const { kernel, memory } = cache.pool;
    this.stale = this.restarted = false;
    yield* this.installArrivals();
    if (restarted) this.memoryRank = 0;
    const lowest = Math.max(TAU_RANK, this.frontRank - this.sink);
    const prefetch = this.moving ? PREFETCH_RANKS : 0;
    const pages = yield* this.survey(metric, lowest, lowest - prefetch);

    this.memoryRank = Math.max(
      this.memoryRank,
      lowestRankWithin(PLANNED_SHARE * this.budget.bytes, this.bytesByRank(pages)),
    );
    const trianglesByRank = new Float64Array(memory.buffer, kernel.trianglesByRankAddress(), RANKS);
    this.frontRank = Math.max(lowest, lowestRankWithin(this.budget.triangles, trianglesByRank));
    this.keptRank = Math.max(this.frontRank, this.memoryRank);
    const maySinkFurther = this.frontRank === lowest && lowest > TAU_RANK;
    this.sink = maySinkFurther ? 2 * this.sink : 1;
    this.stale ||= maySinkFurther;
    const fetchFrom = Math.max(this.frontRank - prefetch, this.memoryRank);
    this.loader.want(pages.filter((page) => page.slots === 0 && page.rank >= fetchFrom));

    cache.pool.pageRanks[cache.rootPage.id] = RANKS - 1;
    while (kernel.moveSome(this.frontRank, this.keptRank, this.epoch + 1)) yield;
    const update = yield* this.batcher.update(this.epoch + 1);
    while (cache.residentBytes > this.budget.bytes && cache.evictOne(this.keptRank)) yield;
    if (this.loader.arrived.size > 0) this.stale = true;
    return update;
  }

  /** The last pass's ranks still hold, so what it left out of the cut may be evicted. */
  private *installArrivals(): Generator<void> {
    const { loader, cache } = this;
    for (const [page, bytes] of [...loader.arrived].sort(([a], [b]) => b.rank - a.rank).slice(0, PAGES_PER_PASS)) {
      loader.arrived.delete(page);
      if (page.rank === UNWANTED) continue;
      try {
        if (!cache.install(page, bytes, { budget: this.budget.bytes, keepFrom: this.keptRank }))
          this.memoryRank = Math.max(this.memoryRank, page.rank + 1);
      } catch (error) {
        if (!(error instanceof OctolodError)) throw error;
        if (loader.fail(page, error)) this.events.onError?.(error);
      }
      yield;
    }
  }

  /**
   * Ranks nodes down to `lowest` and pages down to `wanted`, and returns every known page. A page is needed for as long
   * as any below it is.
   */
  private *survey(metric: ScreenMetric, lowest: number, wanted: number): Generator<void, KnownPage[]> {
    const { pool, root, pageIds } = this.cache,
      { pageRanks } = pool;
    const kernel = metric.aim(pool.wasm);
    pageRanks.fill(UNWANTED, 0, pageIds);
    kernel.startSurvey(root);
    while (kernel.surveySome(lowest, wanted)) yield;

    const pages = this.cache.pages();
    this.passes++;
    for (const page of pages.toReversed()) {
      page.rank = pageRanks[page.id];
      if (page.rank !== UNWANTED) page.lastWanted = this.passes;
      if (page.parent) pageRanks[page.parent.id] = Math.max(pageRanks[page.parent.id], page.rank);
    }
    return pages;
  }

  private bytesByRank(pages: readonly KnownPage[]): Float64Array {
    const bytes = new Float64Array(RANKS);
    const highestBelowRoot = pages.slice(1).reduce((highest, page) => Math.max(highest, page.rank), UNWANTED);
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
