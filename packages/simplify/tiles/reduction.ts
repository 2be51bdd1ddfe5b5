import type { Job } from '../../disk/index.js';
import { colourScaleFor, LEVELS_PER_DOUBLING, NEVER } from '../../geometry/index.js';
import type { Colouring } from '../../mesh-io/index.js';
import type { Spool } from '../spool/spool.js';
import { KeyedMesh } from './keyed-mesh.js';
import { numberTask } from './number-task.js';
import type { Partition } from './partition.js';
import { Forecast } from './quotas.js';
import { measureTask, reduceTask, type Measured, type Method } from './tile-tasks.js';
import { planTiles, type TileSource } from './tile.js';

/** No tile pays more than this above the level that is forecast for the final count, whatever its quota. */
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
  colouring: Colouring;
  partitionOf: (vertices: number, round: number) => Partition;
}

/**
 * Brings a keyed mesh of any size down to a count, in rounds. A round cuts the mesh into tiles that fit any
 * thread's memory, measures them, and gives each the quota that leaves all with the same error. Seams are locked,
 * and lie elsewhere in the next round.
 */
export class Reduction {
  triangles = 0;
  area = 0;
  squaredError = 0;
  private tiles: TileSource[] = [];
  private measured: Measured[] = [];
  private rounds = 0;
  private setbacks = 0;

  constructor(
    private keyed: KeyedMesh,
    private readonly job: Job,
    private readonly plan: ReductionPlan,
  ) {}

  /** Comes before `run`. A single tile needs no quota, so it is priced only if a forecast is wanted. */
  async measure(forecast = false): Promise<void> {
    const { plan } = this;
    const tiles = (this.tiles = planTiles(this.keyed, plan.colouring));
    const priced = forecast || (tiles.length > 1 && plan.target < Infinity);
    this.measured = await this.job.runPhase('measure', measureTask, tiles.length, (index) => ({
      ...this.method,
      source: tiles[index],
      priced,
    }));
    this.triangles = sumOf(this.measured.map((tile) => tile.triangles + tile.seamTriangles));
    this.area ||= sumOf(this.measured.map((tile) => tile.area));
    plan.colourScale ??= colourScaleFor(this.area, plan.target);
  }

  /** The share of the result that would be no simpler than the mesh is now, so that a finer start would improve it. */
  get untouchedShare(): number {
    const forecast = this.forecastOf(this.measured);
    return forecast.untouchedAt(forecast.levelLeaving(this.plan.target / this.triangles)) / this.plan.target;
  }

  /**
   * Returns false if the count is out of reach, as it is when most triangles span several tiles, or are no surface at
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

  async spool(): Promise<Pick<Spool, 'vertices' | 'faces'>> {
    const {
      job,
      plan: { colouring },
    } = this;
    const [spool] = await job.runPhase('number', numberTask, 1, () => ({
      tiles: planTiles(this.keyed, colouring),
      colouring,
      prefix: job.scratch.path('numbered'),
    }));
    this.discard();
    return spool;
  }

  discard(): void {
    for (const path of [...this.keyed.vertices.paths, ...this.keyed.triangles.paths]) this.job.scratch.remove(path);
  }

  private get isTangled(): boolean {
    const {
      measured,
      triangles,
      plan: { target },
    } = this;
    return (
      sumOf(measured.map((tile) => tile.seamTriangles)) > Math.max(target, MOST_SEAMS * triangles) ||
      triangles > Math.max(target, MOST_PER_VERTEX * sumOf(measured.map((tile) => tile.vertices)))
    );
  }

  private get method(): Method {
    const { fast, clustered, colourScale } = this.plan;
    return { fast, clustered, colourScale };
  }

  private forecastOf(tiles: readonly Measured[]): Forecast {
    return new Forecast(
      tiles.map((tile) => tile.prices),
      this.plan.fast,
    );
  }

  private async round(): Promise<void> {
    const {
      job,
      tiles,
      triangles: before,
      plan: { target },
    } = this;
    const whole = tiles.length === 1;
    const aim = whole ? Math.min(before, target) : this.nextAim();
    const { shares, limit } = whole
      ? { shares: [Math.min(1, (before - aim) / this.measured[0].triangles || 0)], limit: NEVER }
      : this.shareOut(before - aim);
    const round = ++this.rounds;
    const partition = this.plan.partitionOf(aim / 2, round);
    const reduced = await job.runPhase('reduce', reduceTask, tiles.length, (index) => ({
      ...this.method,
      source: tiles[index],
      share: shares[index],
      limit,
      partition,
      prefix: job.scratch.path(`round.${round}.${index}`),
    }));
    this.discard();
    this.keyed = new KeyedMesh(
      reduced.flatMap((tile) => tile.pieces),
      partition,
    );
    this.triangles = sumOf(reduced.map((tile) => tile.triangles));
    this.squaredError += sumOf(reduced.map((tile) => tile.squaredError));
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
    const quotas = measured.map((tile) => this.forecastOf([tile]).removedAt(level));
    const scale = removal / sumOf(quotas) || 0;
    return {
      shares: quotas.map((quota, index) => Math.min(1, (scale * quota) / measured[index].triangles || 0)),
      limit: Math.min(NEVER - 1, Math.ceil(finalLevel + LEEWAY * 3 ** setbacks)),
    };
  }
}
