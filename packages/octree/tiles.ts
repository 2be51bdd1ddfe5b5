import type { Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { TOO_FULL, type Cell } from '../mesh/index.js';
import type { Distribution } from './distribute.js';
import type { TreeSettings } from './settings.js';
import { tileTask, type BuiltTile } from './tile-task.js';

export const TILES_PHASE = 'tiles';

export interface PlacedTile extends BuiltTile {
  start: Cell;
}

/** Builds every tile's trees. Returns the tiles that have leaves, in order. */
export async function finishTiles(job: Job, { store }: Distribution, settings: TreeSettings): Promise<PlacedTile[]> {
  const { folder } = job.scratch;
  const placed = await store.map<PlacedTile[]>({
    phase: TILES_PHASE,
    planner: { kind: 'morton', level: settings.depth },
    target: settings.sizes.tileTriangles,
    frees: 'splits',
    async run([tile]) {
      if (tile.indivisible) {
        throw new OctolodError(
          'limit',
          `${tile.count('triangles')} triangles meet at one vertex and spread in all directions, more than one node can hold: check the mesh, or lower --depth`,
        );
      }
      const { name, region: range } = tile;
      const [records] = tile.ranges('triangles');
      const built = records ? await job.run(tileTask, name, { records, range, settings, folder, name }) : 'empty';
      if (built === TOO_FULL) return built;
      return built === 'empty' ? [] : [{ ...built, start: range.start }];
    },
  });
  return placed.flat();
}
