import { CollapseClock } from './collapse-clock.js';
import type { RefineKernel } from './kernel.js';
import type { KnownPage } from './known-page.js';
import type { PageCache } from './page-cache.js';
import { PageRecords } from './page-records.js';
import { PLANNED_SHARE, RankedCut, type RankedPlan, type RankedRequest } from './ranked-cut.js';
import { NEEDED, UNWANTED } from './ranks.js';
import { SteadyCut } from './steady-cut.js';
import type { VisibleSurface } from './visible-surface.js';

/** After a budget has bound, the cut is steady again once it takes no more than this share of the triangles. */
const RELAXED_SHARE = 0.7;

export type CutRequest = Omit<RankedRequest, 'collapsesLinger'>;

interface Parts {
  wasm: RefineKernel;
  cache: PageCache;
  surface: VisibleSurface;
}

/** Which nodes are expanded. It follows the steady cut, or the ranked one while a budget binds. */
export class ActiveTree {
  readonly collapses: CollapseClock;
  private readonly steady: SteadyCut;
  private readonly ranked: RankedCut;
  private budgetBinds = false;

  constructor(
    private readonly parts: Parts,
    collapses: { milliseconds: number; onDue: () => void },
  ) {
    this.collapses = new CollapseClock(parts.wasm, collapses);
    this.steady = new SteadyCut(parts.wasm, parts.surface);
    this.ranked = new RankedCut(parts.wasm, parts.cache);
  }

  /** Resident pages of this rank and above must stay. */
  get keptRank(): number {
    return this.budgetBinds ? this.ranked.keptRank : NEEDED;
  }

  noteNewView(): void {
    this.ranked.memoryRank = UNWANTED;
  }

  noteRepaint(): void {
    this.steady.noteRebuild();
  }

  /** Says that there was no room for a page, so that neither it nor any lower one is asked for in this view. */
  noteNoRoom({ rank }: KnownPage): void {
    if (rank !== NEEDED) this.ranked.memoryRank = Math.max(this.ranked.memoryRank, rank + 1);
    this.budgetBinds = true;
  }

  /** Whether every worthwhile page may be fetched. If not, `move` says which. Call it before `move`. */
  admitsAll({ pages, worthwhile, budget }: CutRequest): boolean {
    const records = new PageRecords(this.parts.wasm);
    const needed = [...pages.filter((page) => records.isInUse(page)), ...(worthwhile ?? [])];
    const bytes = needed.reduce((sum, page) => sum + this.parts.cache.bytesOf(page), 0);
    this.budgetBinds ||= !worthwhile || bytes > PLANNED_SHARE * budget.bytes;
    return !this.budgetBinds;
  }

  /** Moves the cut, and ranks the resident pages. Returns the plan, if it went by rank. */
  *move(request: CutRequest, epoch: number): Generator<void, RankedPlan | undefined> {
    if (!this.budgetBinds) yield* this.moveSteadily(request, epoch);
    return this.budgetBinds ? yield* this.moveByRank(request, epoch) : undefined;
  }

  private *moveSteadily({ metric, budget, pages }: CutRequest, epoch: number): Generator<void> {
    const records = this.clearSurvey(pages);
    const outcome = yield* this.steady.plan(metric, budget.triangles);
    this.budgetBinds = outcome === 'over budget';
    if (outcome === 'move') this.moveCut(epoch);
    for (const page of pages) if (page.residence) page.rank = records.isInUse(page) ? NEEDED : UNWANTED;
  }

  private *moveByRank(request: CutRequest, epoch: number): Generator<void, RankedPlan> {
    this.clearSurvey(request.pages);
    const plan = yield* this.ranked.plan({ ...request, collapsesLinger: this.collapses.morphs });
    this.moveCut(epoch);
    this.steady.reset();
    const isRelaxed = this.parts.wasm.exports.cutTriangles() <= RELAXED_SHARE * request.budget.triangles;
    if (request.worthwhile && plan.fits && isRelaxed) this.budgetBinds = false;
    return plan;
  }

  private clearSurvey(pages: readonly KnownPage[]): PageRecords {
    const records = new PageRecords(this.parts.wasm);
    for (const page of pages) records.clearSurvey(page);
    return records;
  }

  private moveCut(epoch: number): void {
    this.parts.wasm.exports.moveCut(epoch, this.collapses.morphs);
    this.collapses.start(epoch);
  }
}
