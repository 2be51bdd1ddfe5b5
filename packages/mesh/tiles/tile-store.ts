import { Arena, countBins, RunSet, type BinRange, type Job, type Run } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { plannerOf, saveTiling, type PlannerOptions, type RegionOf } from './planners.js';
import type { RecordFormat } from './records.js';
import { splitTileTask } from './split-task.js';

/** A run numbers its bins in 16 bits, and one number stands for no tile. */
const MOST_TILES = 2 ** 16 - 1;
/** What a planner may take per point of the sample. */
const PLAN_BYTES = 48;

/** What work on a tile returns to have the tile split. */
export const TOO_FULL = 'too full';

/** The runs of one call of `add`, or of one split. Each of their bins belongs to one tile. */
class CountedRuns extends RunSet {
  private counts?: Float64Array;

  /** Read from the files when first wanted: in the tasks' results they would take memory as tiles × parts. */
  countOf(bin: number): number {
    return (this.counts ??= countBins(this.select(0, this.shape.bins)))[bin];
  }
}

/** A region of space, and the records on disk that have a point in it. */
export class Tile<Region, Table extends string> {
  /** Set once splitting it has failed, because its points cannot be parted. */
  indivisible = false;
  readonly places: { table: Table; runSet: CountedRuns; bin: number }[] = [];

  constructor(
    /** Unique in the job, and fit for file names and task ids. */
    readonly name: string,
    readonly region: Region,
    /** Its planned share of all the records, for reporting progress. */
    readonly share: number,
    /** The tile that was split to make this one. */
    readonly parent?: Tile<Region, Table>,
  ) {}

  /** For `readTile`, within a task. Two tiles give the records that they share in the same order. */
  ranges(table: Table): BinRange[] {
    return this.placesOf(table)
      .map(({ runSet, bin }) => runSet.select(bin))
      .filter(({ paths }) => paths.length > 0);
  }

  count(table: Table): number {
    return this.placesOf(table).reduce((sum, { runSet, bin }) => sum + runSet.countOf(bin), 0);
  }

  private placesOf(table: Table): Tile<Region, Table>['places'] {
    return this.places.filter((place) => place.table === table);
  }
}

export interface StorePlan<Options extends PlannerOptions, Table extends string> {
  /** Tells the store from the job's others, and starts the names of its files and tiles. */
  name: string;
  planner: Options;
  /** The kinds of record that it holds, such as triangles and vertices. */
  formats: Record<Table, RecordFormat>;
}

export interface TileWork<Options extends PlannerOptions, Table extends string, Result> {
  /** Works on some neighbouring tiles together. */
  run: (tiles: Tile<RegionOf<Options>, Table>[]) => Promise<Result | typeof TOO_FULL>;
  /** How many records each piece of a split tile should get. */
  target: number;
  /** The store's tiles in order, in groups. Default: each alone. */
  groups?: Tile<RegionOf<Options>, Table>[][];
  /** Reports progress under this name. */
  phase?: string;
  /** For the splits. Default: the store's. */
  planner?: Options;
  /** Frees the disk space of each split's pieces as soon as they are done, and with `all` then of the whole store. */
  frees?: 'splits' | 'all';
}

/** Cuts all of space into about `tiles` regions that hold equally many of a sample's points, which it rearranges. */
export function planRegions<Options extends PlannerOptions>(
  options: Options,
  sample: Int32Array | Float64Array,
  tiles: number,
): RegionOf<Options>[] {
  const planner = plannerOf(options);
  return planner.plan(
    { sample, region: planner.whole, tiles },
    options,
    new Arena(PLAN_BYTES * (sample.length / 3 + 4)),
  );
}

/**
 * Triangles on disk, grouped into tiles that each fit in memory. A triangle is in every tile that holds one of its
 * corners. Tasks fill the store through a `TileWriter` each, and read it a tile at a time with `readTile`. The tiles
 * are planned from a sample, so one may prove too full, and is then split.
 *
 * @example
 * const store = new TileStore(job, { name, planner, formats: { faces } }, planRegions(planner, sample, tiles));
 * store.add('faces', await job.run(fillTask, 'all', { tiling: store.tiling }));
 * const results = await store.map({ target, run: ([tile]) => job.run(tileTask, tile.name, tile.ranges('faces')) });
 */
export class TileStore<Options extends PlannerOptions, Table extends string> {
  /** In the order of their regions. */
  tiles: Tile<RegionOf<Options>, Table>[];
  private readonly runSets = new Set<CountedRuns>();
  private tilingPath?: string;
  private revision = 0;

  constructor(
    private readonly job: Job,
    readonly plan: StorePlan<Options, Table>,
    regions: readonly RegionOf<Options>[],
  ) {
    this.tiles = regions.map((region, index) => new Tile(`${plan.name}.${index}`, region, 1 / regions.length));
  }

  get regions(): RegionOf<Options>[] {
    return this.tiles.map(({ region }) => region);
  }

  /** The path of a file that describes the tiles as they are now, for `TileWriter` and `loadKdTiling`. */
  get tiling(): string {
    if (this.tilingPath) return this.tilingPath;
    if (this.tiles.length > MOST_TILES) {
      throw new OctolodError(
        'limit',
        `this mesh needs ${this.tiles.length} tiles, and the limit is ${MOST_TILES}: work on it in pieces`,
      );
    }
    this.tilingPath = this.job.scratch.path(`${this.plan.name}.tiling.${this.revision++}`);
    saveTiling(this.tilingPath, { planner: this.plan.planner, regions: this.regions });
    return this.tilingPath;
  }

  /** Takes in runs that were written for the current `tiling`. */
  add(table: Table, runs: readonly Run[]): void {
    this.addRuns(table, runs, this.tiles);
  }

  /**
   * Works through all the tiles, in parallel, and returns the results in order. A group that is `TOO_FULL` is halved,
   * and a single tile is split. A tile that cannot be split comes back as `indivisible`, and must not be refused again.
   */
  async map<Result>(work: TileWork<Options, Table, Result>): Promise<Result[]> {
    type Group = Tile<RegionOf<Options>, Table>[];
    let done = 0;
    const advance = (group: Group): void => {
      for (const { share } of group) done += share;
      if (work.phase) this.job.phases.report(work.phase, Math.min(1, done));
    };
    const finish = async (group: Group): Promise<{ group: Group; result: Result }[]> => {
      const result = await work.run(group);
      if (result !== TOO_FULL) {
        advance(group);
        return [{ group, result }];
      }
      if (group.length > 1) return finishAll([group.slice(0, group.length >> 1), group.slice(group.length >> 1)]);
      const pieces = await this.split(group[0], work);
      const finished = await finishAll(pieces.map((piece) => [piece]));
      if (work.frees && !group[0].indivisible) this.free(pieces[0].places.map(({ runSet }) => runSet));
      return finished;
    };
    const finishAll = async (groups: Group[]): ReturnType<typeof finish> =>
      (await this.job.map(groups.length, (index) => finish(groups[index]))).flat();

    advance([]);
    const finished = await finishAll(work.groups ?? this.tiles.map((tile) => [tile]));
    const tiles = finished.flatMap(({ group }) => group);
    if (tiles.length !== this.tiles.length) this.tilingPath = undefined;
    this.tiles = tiles;
    if (work.frees === 'all') this.remove();
    return finished.map(({ result }) => result);
  }

  /** Frees the store's disk space. */
  remove(): void {
    this.free([...this.runSets]);
  }

  private async split(
    tile: Tile<RegionOf<Options>, Table>,
    { target, planner = this.plan.planner }: Pick<TileWork<Options, Table, never>, 'target' | 'planner'>,
  ): Promise<Tile<RegionOf<Options>, Table>[]> {
    if (tile.indivisible) throw new Error(`tile ${tile.name} is too full, and cannot be split`);
    const { job, plan } = this;
    const tables = Object.keys(plan.formats) as Table[];
    const { regions, runs } = await job.run(splitTileTask, tile.name, {
      planner,
      region: tile.region,
      tables: tables.map((table) => {
        // A worker on another machine refuses fields that it does not know, as a layout's would be.
        const { pointType, points, words } = plan.formats[table];
        return { format: { pointType, points, words }, ranges: tile.ranges(table) };
      }),
      target,
      prefix: job.scratch.path(`${tile.name}.run`),
    });
    tile.indivisible = regions.length === 1;
    if (tile.indivisible) return [tile];
    const pieces = regions.map(
      (region, index) =>
        new Tile(`${tile.name}.${index}`, region as RegionOf<Options>, tile.share / regions.length, tile),
    );
    tables.forEach((table, index) => this.addRuns(table, runs[index], pieces));
    return pieces;
  }

  private addRuns(table: Table, runs: readonly Run[], tiles: readonly Tile<RegionOf<Options>, Table>[]): void {
    const runSet = new CountedRuns(runs, { words: this.plan.formats[table].words, bins: tiles.length });
    this.runSets.add(runSet);
    tiles.forEach((tile, bin) => tile.places.push({ table, runSet, bin }));
  }

  private free(runSets: readonly CountedRuns[]): void {
    for (const runSet of runSets) {
      for (const path of runSet.paths) this.job.scratch.remove(path);
      this.runSets.delete(runSet);
    }
  }
}
