import { OctolodError } from '../errors/index.js';
import { ActiveTree } from './active-tree.js';
import { COMPACT_LAYOUT, VERTEX_LAYOUT, type CutUpdate } from './batch.js';
import { Batcher } from './batcher.js';
import { loadKernel } from './kernel.js';
import type { KnownPage } from './known-page.js';
import { heldBytes, sourceAfterFirstRead, type Model } from './model.js';
import { PageCache } from './page-cache.js';
import { PageLoader } from './page-loader.js';
import { PageRecords } from './page-records.js';
import { worthFetching } from './page-worth.js';
import type { RefinerBudget } from './ranked-cut.js';
import { NEEDED, UNWANTED } from './ranks.js';
import { ScreenMetric, type View } from './screen-metric.js';
import { VisibleSurface } from './visible-surface.js';

export const DEFAULT_BUDGET: RefinerBudget = { triangles: 3_000_000, bytes: 384 * 2 ** 20 };

export interface RefinerEvents {
  /** There is work to do: call `refine`. */
  onWake?: () => void;
  /** A page could not be had. The cut stays as it is there, and a later view tries again. */
  onError?: (error: Error) => void;
}

export interface RefinerOptions extends RefinerEvents {
  /** Lays vertices out as `COMPACT_LAYOUT`, and not as `VERTEX_LAYOUT`. */
  compact?: boolean;
  /**
   * Makes collapses morph. One update slides a node's vertices together, and another removes their triangles this
   * much later. Default 0: they go at once.
   */
  collapseMilliseconds?: number;
}

/** So that detail shows while more arrives. */
const PAGES_PER_PASS = 48;

/**
 * Keeps a cut of a model fitted to a view, within budgets, and reports it as batches to draw. It fetches pages by
 * itself and works only inside `refine`, so it suits a worker as well as a frame loop.
 *
 * @example
 * const refiner = new Refiner(await openModel(new HttpSource(url)), { onWake: requestFrame });
 * refiner.setView({ eye, target, width, height, goal: 'picture' });
 * const update = refiner.refine(8); // in each frame
 * if (update) replaceMeshes(update.removed, update.batches);
 */
export class Refiner {
  /** While true, pages are still fetched and decoded, but the cut stays as it is: for when the screen is behind. */
  holdsCut = false;
  /** What the latest pass saw, if its goal was a picture. */
  readonly surface: VisibleSurface;
  private readonly wasm = loadKernel((firstLeaf, endLeaf) => this.batcher.noteChange(firstLeaf, endLeaf));
  private readonly cache: PageCache;
  private readonly loader: PageLoader<KnownPage>;
  private readonly batcher: Batcher;
  private readonly tree: ActiveTree;
  private budget = DEFAULT_BUDGET;
  private metric?: ScreenMetric;
  private pass?: Generator<void, CutUpdate | undefined>;
  private passes = 0;
  private epoch = 0;
  /** Whether the view, the budget or the pages have changed since the last pass began. */
  private stale = false;
  /** Whether a pass has left the cut as it was, for `holdsCut`. */
  private cutIsBehind = false;
  /** The missing pages that the picture is worth fetching, until the view or the pages change. */
  private worthwhile?: KnownPage[];

  constructor(
    private readonly model: Model,
    private readonly options: RefinerOptions = {},
  ) {
    this.cache = new PageCache(model, this.wasm);
    this.batcher = new Batcher(this.wasm, model.header);
    this.surface = new VisibleSurface(this.wasm);
    this.tree = new ActiveTree(
      { wasm: this.wasm, cache: this.cache, surface: this.surface },
      { milliseconds: options.collapseMilliseconds ?? 0, onDue: () => this.wake() },
    );
    this.loader = new PageLoader(sourceAfterFirstRead(model), {
      onWake: () => this.wake(),
      onError: (error) => options.onError?.(error),
    });
  }

  /** Whether `refine` has work to do now. */
  get busy(): boolean {
    return this.metric !== undefined && (this.stale || this.pass !== undefined || (this.cutIsBehind && !this.holdsCut));
  }

  /** Whether the cut is all that the view needs, or all that it can have. */
  get settled(): boolean {
    return (
      this.metric !== undefined && !this.busy && !this.cutIsBehind && !this.fetching && !this.tree.collapses.isUnderWay
    );
  }

  /** Whether `refine` has stopped in the middle of a pass. */
  get inPass(): boolean {
    return this.pass !== undefined;
  }

  /** Whether pages are on their way. */
  get fetching(): boolean {
    return !this.loader.idle;
  }

  /** Whether the view needs a page that could not be had. */
  get lacking(): boolean {
    return this.loader.lacking;
  }

  /** Of decoded pages. */
  get residentBytes(): number {
    return this.cache.residentBytes;
  }

  /** Of what is kept only to save time, such as the buffers from `recycle` that are still unused. */
  get spareBytes(): number {
    return this.batcher.buffers.spareBytes + this.cache.spareBytes;
  }

  setView(view: View): void {
    this.metric = new ScreenMetric(this.model.header, view, this.metric);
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
    if (!step.value || step.value.batches.length + step.value.removed.length === 0) return undefined;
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
    this.tree.collapses.stop();
  }

  private restart(): void {
    this.stale = true;
    this.worthwhile = undefined;
    this.tree.noteNewView();
  }

  private wake(): void {
    this.stale = true;
    this.options.onWake?.();
  }

  private *runPass(metric: ScreenMetric): Generator<void, CutUpdate | undefined> {
    const { cache, loader, tree, budget, holdsCut } = this;
    this.stale = false;
    this.passes++;
    metric.aim(this.wasm);
    if (yield* cache.setPaint(metric.paint)) {
      this.batcher.noteChange(0, this.model.header.vertices);
      tree.noteRepaint();
    }
    if (!holdsCut) tree.collapses.finishDue();
    if (this.passes === 1) yield* this.installFirstRead();
    yield* this.installArrivals();

    const pages = cache.pages();
    const seen = metric.goal === 'picture' ? this.look(metric, pages) : undefined;
    // A tau of zero asks for everything.
    const request = { metric, budget, pages, worthwhile: metric.tau > 0 ? seen : undefined };
    if (tree.admitsAll(request) && seen) {
      const missing = pages.filter((page) => !page.residence);
      for (const page of missing) page.rank = NEEDED;
      loader.want(seen, missing);
    }
    this.cutIsBehind = holdsCut;
    if (holdsCut) return undefined;
    yield;

    const plan = yield* tree.move(request, this.epoch + 1);
    if (plan) loader.want(plan.wanted);
    this.stale ||= plan?.unfinished === true;
    for (const page of pages) if (page.rank !== UNWANTED) page.lastWanted = this.passes;
    const update = yield* this.batcher.update(this.epoch + 1, this.strideFor(metric));
    if (yield* cache.shrink({ budget: this.budget.bytes, keepFrom: tree.keptRank })) this.worthwhile = undefined;
    return typeof metric.paint === 'number' ? { ...update, field: metric.paint } : update;
  }

  /** The pages that came with the root page belong in the first picture. */
  private *installFirstRead(): Generator<void> {
    const queue = [...this.cache.rootPage.children],
      room = { budget: this.budget.bytes, keepFrom: UNWANTED };
    for (const page of queue) {
      const bytes = heldBytes(this.model, page);
      try {
        if (bytes.length === page.length && this.cache.install(page, bytes, room)) queue.push(...page.children);
      } catch (error) {
        // It is read again, and reported, if a view needs it.
        if (!(error instanceof OctolodError)) throw error;
      }
      yield;
    }
  }

  /** The last pass's ranks still hold, so what it left out of the cut may be evicted. */
  private *installArrivals(): Generator<void> {
    const { loader, cache, tree } = this;
    for (const [page, bytes] of [...loader.arrived].sort(([a], [b]) => b.rank - a.rank).slice(0, PAGES_PER_PASS)) {
      loader.arrived.delete(page);
      if (page.rank === UNWANTED) continue;
      this.worthwhile = undefined;
      try {
        if (!cache.install(page, bytes, { budget: this.budget.bytes, keepFrom: tree.keptRank })) {
          // Collapses that are under way will make room.
          if (tree.collapses.isUnderWay) return void loader.arrived.set(page, bytes);
          tree.noteNoRoom(page);
        }
      } catch (error) {
        if (!(error instanceof OctolodError)) throw error;
        if (loader.fail(page, error)) this.options.onError?.(error);
      }
      yield;
    }
    this.stale ||= loader.arrived.size > 0;
  }

  /** Draws the depth picture, and returns the missing pages that are worth fetching. */
  private look(metric: ScreenMetric, pages: readonly KnownPage[]): KnownPage[] {
    if (this.worthwhile) return this.worthwhile;
    const records = new PageRecords(this.wasm);
    for (const page of pages) records.clearErrors(page);
    this.surface.draw(metric);
    this.wasm.exports.sumVisibleErrors(this.surface.spacing, metric.moving);
    const worthwhile = worthFetching(pages, records, { ...metric, isOnItsWay: (page) => this.loader.isOnItsWay(page) });
    // The view may have changed during this pass.
    if (metric === this.metric) this.worthwhile = worthwhile;
    return worthwhile;
  }

  private strideFor({ paint }: ScreenMetric): number {
    if (!this.options.compact) return VERTEX_LAYOUT.stride;
    return paint === 'colours' && this.model.header.colouring === 'none'
      ? COMPACT_LAYOUT.plainStride
      : COMPACT_LAYOUT.paintedStride;
  }
}
