import { join } from 'node:path';
import type { Job } from '../disk/index.js';
import type { Header } from '../format/index.js';
import type { Inheritance, TileInput, TileResult } from './make-tile.js';
import { childrenOf, nameOf, octantOf, WHOLE_MODEL, type Region } from './region.js';
import { tileTask } from './tile-task.js';
import { branchOf, splitOff, type Branch } from './tile-tree.js';

const PHASE = 'tiles';
/** The tree's depth is not known ahead, so a tile with children counts as this share of its region's work. */
const PARENT_SHARE = 1 / 16;

export interface TileCounts {
  tiles: number;
  /** In the finest tiles. */
  triangles: number;
  vertices: number;
  /** Of all the tiles' files. */
  bytes: number;
}

/** Makes all the tiles of a model. It goes depth first, so that few branches and few scratch files are open at once. */
export class TileMaker {
  readonly counts: TileCounts = { tiles: 0, triangles: 0, vertices: 0, bytes: 0 };
  /** Tiles that wait for a turn. The last goes next. */
  private readonly waiting: (() => void)[] = [];
  private freeTurns: number;
  private done = 0;

  constructor(
    private readonly job: Job,
    private readonly model: { header: Header; folder: string } & Pick<TileInput, 'path' | 'sizes' | 'crs'>,
  ) {
    // One more than there are threads, so that none waits for this one.
    this.freeTurns = job.budget.threads + 1;
  }

  /** Returns nothing if the model has no surface. */
  async makeAll(): Promise<Branch | undefined> {
    this.job.phases.expect({ [PHASE]: 1 });
    const root = await this.makeBranch(WHOLE_MODEL, { leaves: this.model.header.vertices }, 1);
    this.job.phases.report(PHASE, 1);
    return root;
  }

  private async makeBranch(region: Region, inherited: Inheritance, share: number): Promise<Branch | undefined> {
    const { header, folder, sizes } = this.model;
    if (this.freeTurns > 0) this.freeTurns--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    const tile = await this.makeTile(region, inherited);
    const regions = tile.needsChildren && region.level < header.latticeDepth ? childrenOf(region, header) : [];
    this.job.phases.report(PHASE, Math.min(1, (this.done += regions.length > 0 ? PARENT_SHARE * share : share)));
    const branches = regions.map((child) =>
      this.makeBranch(
        child,
        { leaves: tile.octantLeaves?.[octantOf(child)] ?? 0, wholeMesh: tile.wholeMesh },
        ((1 - PARENT_SHARE) * share) / regions.length,
      ),
    );
    this.passTurn();
    const children = (await Promise.all(branches)).filter((child) => child !== undefined);
    if (tile.wholeMesh) this.job.scratch.remove(tile.wholeMesh.path);
    this.count(tile, children.length === 0);
    const branch = branchOf(nameOf(region), tile, children);
    return branch && branch.size > sizes.listed && region.level > 0 ? splitOff(nameOf(region), branch, folder) : branch;
  }

  private makeTile(region: Region, inherited: Inheritance): Promise<TileResult> {
    const { path, sizes, crs, folder } = this.model;
    const name = nameOf(region);
    const [scratch, output] = [this.job.scratch.path(`${name}.mesh`), join(folder, `${name}.glb`)];
    return this.job.run(tileTask, name, { path, region, sizes, crs, inherited, scratch, output });
  }

  private passTurn(): void {
    const next = this.waiting.pop();
    if (next) next();
    else this.freeTurns++;
  }

  private count({ content }: TileResult, isFinest: boolean): void {
    if (!content) return;
    this.counts.tiles++;
    this.counts.bytes += content.bytes;
    if (!isFinest) return;
    this.counts.triangles += content.triangles;
    this.counts.vertices += content.vertices;
  }
}
