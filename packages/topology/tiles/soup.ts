import { RunSet, type BinRange, type Job, type TaskKind } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { Dealt } from './dealer.js';
import { faceWords, type FaceFormat, type FaceSource, type TileSource } from './face-records.js';
import { countCells, Partition, refineCells, type CellTree } from './partition.js';
import { SPLIT_TILE } from './split-tile.js';

export type { TileSource };

/** Edge-uses are numbered three to a face, in 32 bits. */
export const MOST_FACES = Math.floor((2 ** 32 - 1) / 3);
/** A run has at most 65,536 bins, and one is for collapsed faces. */
const MOST_TILES = 2 ** 16 - 1;
/** A split that leaves this share of the faces together has met a vertex with that many faces. */
const UNSPLITTABLE_SHARE = 0.95;

export interface TileSizes {
  /** Faces to aim at. */
  target: number;
  /** A tile with more faces is split. */
  limit: number;
}

/** What a task needs to deal faces to the tiles. */
export interface DealTarget {
  format: FaceFormat;
  partition: string;
}

interface Bins {
  faces: number;
  places: { runs: RunSet; bin: number }[];
  unsplittable?: boolean;
}

export interface SoupPlan {
  /** Starts the names of scratch files and tells the soup from the job's others. */
  name: string;
  format: FaceFormat;
  cells: CellTree;
  sizes: TileSizes;
  /** Face numbers stay below this. */
  idLimit: number;
}

/**
 * Loose faces on disk, grouped in tiles. A tile has every face with a corner in its cell, and any
 * two tiles have the faces that they share in the same order.
 */
export class Soup {
  collapsedFaces = 0;
  private readonly collapsed: BinRange[] = [];
  private readonly runSets: RunSet[] = [];
  private bins: Bins[];
  private partition = '';
  private revision = 0;

  constructor(
    private readonly job: Job,
    readonly plan: SoupPlan,
  ) {
    this.bins = Array.from({ length: countCells(plan.cells) }, () => ({ faces: 0, places: [] }));
    this.savePartition();
  }

  get tiles(): number {
    return this.bins.length;
  }

  get dealTarget(): DealTarget {
    return { format: this.plan.format, partition: this.partition };
  }

  get collapsedSource(): FaceSource {
    return { format: this.plan.format, ranges: this.collapsed };
  }

  source(index: number): TileSource {
    const { faces, places } = this.bins[index];
    return { ...this.dealTarget, index, faces, ranges: places.map(({ runs, bin }) => runs.select(bin)) };
  }

  /** Takes in faces dealt to `dealTarget`, and splits the tiles that they overfill. */
  async add(dealt: Dealt[]): Promise<void> {
    const spare: Bins = { faces: 0, places: [] };
    this.file(dealt, [...this.bins, spare]);
    this.collapsedFaces += spare.faces;
    for (const { runs, bin } of spare.places) this.collapsed.push(runs.select(bin));
    while (await this.splitFullTiles());
  }

  /** Runs one task per tile. */
  runPhase<Input, Result>(
    phase: string,
    kind: TaskKind<Input, Result>,
    inputOf: (source: TileSource) => Input,
  ): Promise<Result[]> {
    return this.job.runPhase(phase, kind, this.tiles, (index) => inputOf(this.source(index)));
  }

  /** Keeps the faces that had collapsed in the soup that this one replaces. */
  takeCollapsed(earlier: Soup): void {
    this.collapsedFaces += earlier.collapsedFaces;
    this.collapsed.push(...earlier.collapsed);
  }

  /** Frees the disk space of the tiles, and of the collapsed faces if asked. */
  remove({ collapsed }: { collapsed: boolean }): void {
    const kept = new Set(collapsed ? [] : this.collapsed.flatMap(({ paths }) => paths));
    for (const { paths } of this.runSets) for (const path of paths) if (!kept.has(path)) this.job.scratch.remove(path);
  }

  private file(dealt: Dealt[], bins: Bins[]): void {
    const runs = new RunSet(
      dealt.flatMap((one) => one.runs),
      { words: faceWords(this.plan.format), bins: bins.length },
    );
    this.runSets.push(runs);
    for (const { counts } of dealt) {
      for (let at = 0; at < counts.length; at += 2) {
        const target = bins[counts[at]];
        target.faces += counts[at + 1];
        if (target.places.at(-1)?.runs !== runs) target.places.push({ runs, bin: counts[at] });
      }
    }
  }

  private async splitFullTiles(): Promise<boolean> {
    const { job, plan } = this;
    const full = this.bins.flatMap(({ faces, unsplittable }, index) =>
      faces > plan.sizes.limit && !unsplittable ? [index] : [],
    );
    if (full.length === 0) return false;
    const results = await job.runPhase('splitting full tiles', SPLIT_TILE, full.length, (at) => ({
      source: this.source(full[at]),
      target: plan.sizes.target,
      prefix: job.scratch.path(`${plan.name}.split.${this.revision}.${at}`),
    }));
    const splits = new Map(full.map((index, at) => [index, results[at]]));
    plan.cells = refineCells(plan.cells, (index) => splits.get(index)?.cells ?? null);
    this.bins = this.bins.flatMap((whole, index) => {
      const split = splits.get(index);
      if (!split) return whole;
      const pieces = Array.from({ length: countCells(split.cells) + 1 }, (): Bins => ({ faces: 0, places: [] }));
      this.file([split.dealt], pieces);
      return pieces
        .slice(0, -1)
        .map((piece) => ({ ...piece, unsplittable: piece.faces > UNSPLITTABLE_SHARE * whole.faces }));
    });
    this.savePartition();
    return true;
  }

  private savePartition(): void {
    if (this.tiles > MOST_TILES)
      throw new OctolodError(
        'limit',
        `this mesh needs ${this.tiles} tiles, and the limit is ${MOST_TILES}: work on it in pieces`,
      );
    this.partition = this.job.scratch.path(`${this.plan.name}.partition.${this.revision++}`);
    Partition.of(this.plan.cells).save(this.partition);
  }
}
