import type { Job } from '../../disk/index.js';
import { attributeScaleFor, LEVELS_PER_DOUBLING, NEVER } from '../../geometry/index.js';
import { TOO_FULL } from '../../mesh/index.js';
import { KeyedMesh, type TilePlan } from '../keyed/keyed-mesh.js';
import { groupTiles, keyedWeight, sourceOf, vertexRoom, type KeyedSource } from '../keyed/tile-group.js';
import { Forecast } from './forecast.js';
import { measureTask, reduceTask, type Measured, type Method } from './group-tasks.js';

/** Whatever its quota, no group pays over 4 times the cost that is forecast for the final count. */
const LEEWAY = 2 * LEVELS_PER_DOUBLING;
/** A round that removes less than this share of what it should has been held back. */
const FAIR_PROGRESS = 0.5;
const MOST_SETBACKS = 6;
/** With more than this share of the triangles on seams, too little is free to move. */
const MOST_SEAMS = 0.6;
/** A surface has two triangles per vertex. Far more make every collapse slow, and few are allowed. */
const MOST_PER_VERTEX = 40;

const sumOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

export interface ReductionPlan extends Method {
  target: number;
  planTiles: (vertices: number, round: number) => TilePlan;
}

/**
 * Brings a keyed mesh of any size down to a count, in rounds. A round cuts the mesh into groups that fit any
 * thread's memory, measures them, and gives each the quota that leaves all with the same error. Seams are locked,
 * and lie elsewhere in the next round.
 */
export class Reduction {
  triangles = 0;
  area = 0;
  squaredError = 0;
  private measured: (Measured & { tiles: KeyedSource[] })[] = [];
  private rounds = 0;
  private setbacks = 0;

  constructor(
    public keyed: KeyedMesh,
    private readonly job: Job,
    private readonly plan: ReductionPlan,
  ) {}

  /** Comes before `run`. A single group needs no quota, so it is priced only if a forecast is wanted. */
  async measure(forecast = false): Promise<void> {
    const { job, plan, keyed } = this;
    const room = vertexRoom(plan.attributes);
    this.measured = await keyed.map<Measured & { tiles: KeyedSource[] }>({
      phase: 'measure',
      groups: groupTiles(keyed.tiles, keyedWeight, room),
      target: 2 * room,
      run: async (group) => {
        const tiles = group.map(sourceOf);
        const isWhole = group.length === keyed.tiles.length && group[0] === keyed.tiles[0];
        const priced = forecast || (!isWhole && plan.target < Infinity);
        const measured = await job.run(measureTask, group[0].name, { ...this.method, tiles, priced });
        return measured === TOO_FULL ? measured : { ...measured, tiles };
      },
    });
    this.triangles = sumOf(this.measured.map((group) => group.triangles + group.seamTriangles));
    this.area ||= sumOf(this.measured.map((group) => group.area));
    plan.attributeScale ??= attributeScaleFor(this.area, plan.target);
  }

  /** The share of the result that would be no simpler than the mesh is now, so that a finer start would improve it. */
  get untouchedShare(): number {
    const forecast = this.forecastOf(this.measured);
    return forecast.untouchedAt(forecast.levelLeaving(this.plan.target / this.triangles)) / this.plan.target;
  }

  /**
   * Returns false if the count is out of reach, as it is when most triangles span several groups, or are no surface at
   * all.
   */
  async run(): Promise<boolean> {
    for (;;) {
      if (this.isTangled) return false;
      await this.round();
      if (this.triangles <= this.plan.target) return true;
      if (this.setbacks > MOST_SETBACKS) return false;
      await this.measure();
    }
  }

  private get isTangled(): boolean {
    const {
      measured,
      triangles,
      plan: { target },
    } = this;
    return (
      sumOf(measured.map((group) => group.seamTriangles)) > Math.max(target, MOST_SEAMS * triangles) ||
      triangles > Math.max(target, MOST_PER_VERTEX * sumOf(measured.map((group) => group.vertices)))
    );
  }

  private get method(): Method {
    const { fast, clustered, attributes, attributeScale } = this.plan;
    return { fast, clustered, attributes, attributeScale };
  }

  private forecastOf(groups: readonly Measured[]): Forecast {
    return new Forecast(
      groups.map((group) => group.prices),
      this.plan.fast,
    );
  }

  private async round(): Promise<void> {
    const {
      job,
      measured,
      triangles: before,
      plan: { target },
    } = this;
    const whole = measured.length === 1;
    const aim = whole ? Math.min(before, target) : this.nextAim();
    const { shares, limit } = whole
      ? { shares: [Math.min(1, (before - aim) / measured[0].triangles || 0)], limit: NEVER }
      : this.shareOut(before - aim);
    const round = ++this.rounds;
    const next = new KeyedMesh(job, this.plan.planTiles(aim / 2, round), this.keyed.schema);
    const reduced = await job.runPhase('reduce', reduceTask, measured.length, (index) => ({
      ...this.method,
      tiles: measured[index].tiles,
      share: shares[index],
      limit,
      target: next.target,
      prefix: job.scratch.path(`round.${round}.${index}`),
    }));
    this.keyed.remove();
    next.addPieces(reduced.flatMap(({ pieces }) => pieces));
    this.keyed = next;
    this.triangles = sumOf(reduced.map((group) => group.triangles));
    this.squaredError += sumOf(reduced.map((group) => group.squaredError));
    if (before - this.triangles < FAIR_PROGRESS * (before - aim)) this.setbacks++;
  }

  /** Forecasts are rough over a long way, and the last round's seams are left as the one before made them. */
  private nextAim(): number {
    const {
      triangles,
      plan: { target, fast },
    } = this;
    if (triangles > 2.5 * target && !fast) return Math.ceil(Math.max(1.8 * target, triangles / 8));
    return triangles > 1.3 * target ? Math.ceil(1.15 * target) : Math.min(triangles, target);
  }

  private shareOut(removal: number): { shares: number[]; limit: number } {
    const { measured, setbacks } = this;
    const forecast = this.forecastOf(measured);
    const level = forecast.levelRemoving(removal);
    const finalLevel = forecast.levelLeaving(this.plan.target / this.triangles);
    const quotas = measured.map((group) => this.forecastOf([group]).removedAt(level));
    const scale = removal / sumOf(quotas) || 0;
    return {
      shares: quotas.map((quota, index) => Math.min(1, (scale * quota) / measured[index].triangles || 0)),
      limit: Math.min(NEVER - 1, Math.ceil(finalLevel + LEEWAY * 3 ** setbacks)),
    };
  }
}
