import { EYE, FORWARD, PIXELS_PER_RADIAN } from './camera.js';
import type { RefineKernel } from './kernel.js';
import { RANKS, TAU_RANK, UNWANTED } from './ranks.js';
import type { ScreenMetric } from './screen-metric.js';
import type { VisibleSurface } from './visible-surface.js';

/** What has been fetched costs nothing more, so it is drawn down to half of tau. */
export const DRAWN_RANK = TAU_RANK - 8;
/** Once expanded, a node stays so down to 0.6 of that. */
export const STEADY_HYSTERESIS = 6;
/** A moving view is surveyed whole again once it has gone this many times its distance from the surface… */
const LONGEST_STEP = 1.2;
/** …or, if something was left coarse for being out of sight, once it has turned by this much. */
const TURN_COSINE = Math.cos((15 * Math.PI) / 180);

/**
 * The cut while no budget binds: it draws all that is resident and large enough to see. It goes by distance alone, and
 * changes a page only when that is far from right, so circling the model rebuilds almost nothing.
 */
export class SteadyCut {
  /** Of the last survey of the whole tree. */
  private surveyed?: { metric: ScreenMetric; nearest: number; culled: boolean };
  private changesAll = false;

  constructor(
    private readonly wasm: RefineKernel,
    private readonly surface: VisibleSurface,
  ) {}

  /** Makes the next survey a whole one. */
  reset(): void {
    this.surveyed = undefined;
  }

  /** Says that every batch will be rebuilt anyway, so the next move may change all that is not right. */
  noteRebuild(): void {
    this.reset();
    this.changesAll = true;
  }

  /** Surveys the tree, and readies the kernel to move the cut, unless that might pass the budget. */
  *plan(metric: ScreenMetric, triangleBudget: number): Generator<void, 'move' | 'stay' | 'over budget'> {
    const { exports: kernel, memory } = this.wasm;
    const freshOnly = !this.hasDrifted(metric);
    kernel.startSteadySurvey(DRAWN_RANK, STEADY_HYSTERESIS, freshOnly);
    while (kernel.surveySome()) yield;
    const culled = kernel.surveyCulled() === 1;
    if (this.surveyed && freshOnly) this.surveyed.culled ||= culled;
    else this.surveyed = { metric, nearest: this.surface.nearest, culled };

    const { changesAll } = this,
      hasWork = changesAll || kernel.surveyFoundWork() === 1;
    this.changesAll = false;
    const added = new Float64Array(memory.buffer, kernel.addedByRankAddress(), RANKS).reduce(
      (sum, count) => sum + count,
    );
    if (kernel.cutTriangles() + (hasWork ? added : 0) > triangleBudget) return 'over budget';
    kernel.setThresholds(DRAWN_RANK, DRAWN_RANK, UNWANTED);
    kernel.setScope(changesAll, freshOnly);
    return hasWork ? 'move' : 'stay';
  }

  private hasDrifted(metric: ScreenMetric): boolean {
    if (!this.surveyed) return true;
    const { metric: earlier, nearest, culled } = this.surveyed,
      [now, then] = [metric.camera, earlier.camera];
    if (metric === earlier) return false;
    if (!metric.moving || metric.tau !== earlier.tau || now[PIXELS_PER_RADIAN] !== then[PIXELS_PER_RADIAN]) return true;
    const step = Math.hypot(...[0, 1, 2].map((axis) => now[EYE + axis] - then[EYE + axis]));
    const cosine = [0, 1, 2].reduce((sum, axis) => sum + now[FORWARD + axis] * then[FORWARD + axis], 0);
    return step > LONGEST_STEP * Math.min(nearest, this.surface.nearest) || (culled && cosine < TURN_COSINE);
  }
}
