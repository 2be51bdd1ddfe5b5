import { countBins, RunSet, type BinRange, type Job, type TaskKind } from '../../disk/index.js';
import { TileStore, TOO_FULL, type KdOptions, type KdRegion } from '../../mesh/index.js';
import { faceLayout, type FaceFormat, type FaceSource, type TileSource } from './face-records.js';
import type { AddedFaces, SoupTarget } from './soup-writer.js';

/** Edge-uses are numbered three to a face, in 32 bits. */
export const MOST_FACES = Math.floor((2 ** 32 - 1) / 3);
/** A split that leaves this share of the faces together has met a vertex with that many faces. */
const UNSPLITTABLE_SHARE = 0.95;

export const SOUP_PLANNER: KdOptions = { kind: 'kd' };

export interface TileSizes {
  /** Faces to aim at. */
  target: number;
  /** A tile with more faces is split. */
  limit: number;
}

export interface SoupPlan {
  /** Starts the names of scratch files and tells the soup from the job's others. */
  name: string;
  format: FaceFormat;
  sizes: TileSizes;
  /** Face numbers stay below this. */
  idLimit: number;
}

/** A triangle soup in a tiled store, whose tiles always fit in memory, and beside it the degenerate faces. */
export class Soup {
  private readonly store: TileStore<KdOptions, 'faces'>;
  private readonly degenerate: BinRange[] = [];

  constructor(
    private readonly job: Job,
    readonly plan: SoupPlan,
    regions: readonly KdRegion[],
  ) {
    const formats = { faces: faceLayout(plan.format) };
    this.store = new TileStore(job, { name: plan.name, planner: SOUP_PLANNER, formats }, regions);
  }

  get tiles(): number {
    return this.store.tiles.length;
  }

  get target(): SoupTarget {
    return { format: this.plan.format, tiling: this.store.tiling };
  }

  get degenerateSource(): FaceSource {
    return { format: this.plan.format, ranges: this.degenerate };
  }

  get degenerateFaces(): number {
    return this.degenerate.reduce((sum, range) => sum + countBins(range)[0], 0);
  }

  /** Takes in faces written to `target`, and splits the tiles that they overfill. */
  async add(added: readonly AddedFaces[]): Promise<void> {
    const { store, plan } = this;
    const degenerate = added.flatMap((faces) => faces.degenerate);
    this.degenerate.push(new RunSet(degenerate, { words: faceLayout(plan.format).words, bins: 1 }).select(0));
    store.add(
      'faces',
      added.flatMap(({ runs }) => runs),
    );
    await store.map({
      target: plan.sizes.target,
      async run([tile]) {
        const faces = tile.count('faces');
        const isStuck = tile.indivisible || faces > UNSPLITTABLE_SHARE * (tile.parent?.count('faces') ?? Infinity);
        return faces > plan.sizes.limit && !isStuck ? TOO_FULL : undefined;
      },
    });
  }

  /** Runs one task per tile. */
  runPhase<Input, Result>(
    phase: string,
    kind: TaskKind<Input, Result>,
    inputOf: (source: TileSource) => Input,
  ): Promise<Result[]> {
    return this.job.runPhase(phase, kind, this.tiles, (index) => {
      const tile = this.store.tiles[index];
      return inputOf({ ...this.target, index, faces: tile.count('faces'), ranges: tile.ranges('faces') });
    });
  }

  /** An empty soup with the same tiles, which takes over the degenerate faces. */
  successor(name: string): Soup {
    const next = new Soup(this.job, { ...this.plan, name }, this.store.regions);
    next.degenerate.push(...this.degenerate.splice(0));
    return next;
  }

  /** Frees the soup's disk space. */
  remove(): void {
    this.store.remove();
    for (const { paths } of this.degenerate) for (const path of paths) this.job.scratch.remove(path);
  }
}
