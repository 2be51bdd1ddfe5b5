import { unionOfRanges } from '../../attributes/index.js';
import type { Job } from '../../disk/index.js';
import type { Box, MeshAttributes } from '../../geometry/index.js';
import { scanMesh, unionOf, type Mesh } from '../../mesh-io/index.js';
import { TileStore, type KdOptions, type KdRegion, type Tile } from '../../mesh/index.js';
import { KeyedMesh, type TilePlan } from '../keyed/keyed-mesh.js';
import { groupTiles } from '../keyed/tile-group.js';
import type { ClusterGrid } from '../lattice.js';
import { clusterLayouts, type CellFormat, type ClusterTable } from './cluster-records.js';
import { clusterTask } from './cluster-task.js';
import { placeTask, placingRoom, type Placed } from './place-task.js';

/** Cells this small against the box may mean that unused vertices have swollen it. */
const SUSPECT_SHIFT = 16;

export interface ClusterPlan {
  grid: ClusterGrid;
  tiles: TilePlan;
  /** About how many cells are occupied. */
  cells: number;
  /** Whether every vertex must stay in its cell. */
  confined: boolean;
}

export interface Clustering {
  keyed: KeyedMesh;
  attributes: MeshAttributes;
  /** Round the vertices in use, if there was cause to find it. */
  used?: Box;
  dropped: number;
  squaredError: number;
}

/** Reads a mesh once, and merges the vertices in each cell of a grid. */
export async function cluster(mesh: Mesh, job: Job, plan: ClusterPlan): Promise<Clustering> {
  const { grid, tiles, confined } = plan;
  const { schema } = mesh;
  const format = { shift: grid.shift, schema };
  const keyed = new KeyedMesh(job, tiles, schema);
  const { tiling } = keyed;
  const findBox = confined || grid.shift < SUSPECT_SHIFT;
  const parts = await scanMesh(mesh, job, {
    phase: 'cluster',
    kind: clusterTask,
    inputOf: (part, index) => ({ part, grid, tiling, findBox, prefix: job.scratch.path(`part.${index}`) }),
  });

  const name = `${tiles.name}.cells`;
  const store = new TileStore(job, { name, planner: tiles.planner, formats: clusterLayouts(format) }, tiles.regions);
  for (const table of ['sums', 'triangles'] as const)
    store.add(
      table,
      parts.flatMap(({ cells }) => cells[table]),
    );
  const placed = await placeVertices(store, job, { ...plan, format, tiling });
  keyed.addPieces([...parts.map((part) => part.keyed), ...placed]);
  return {
    keyed,
    attributes: {
      schema,
      ranges: unionOfRanges(parts.map(({ ranges }) => ranges)),
      // Values on faces would flatten those that vary across a face.
      cornersAt: parts.every(({ flat }) => flat) ? 'face' : 'vertex',
    },
    used: unionOf(parts.map(({ used }) => used)),
    dropped: parts.reduce((sum, { dropped }) => sum + dropped, 0),
    squaredError: placed.reduce((sum, { squaredError }) => sum + squaredError, 0),
  };
}

async function placeVertices(
  store: TileStore<KdOptions, ClusterTable>,
  job: Job,
  { cells, confined, format, tiling }: ClusterPlan & { format: CellFormat; tiling: string },
): Promise<Placed[]> {
  const recordsIn = (tile: Tile<KdRegion, ClusterTable>): number => tile.count('sums') + tile.count('triangles');
  const total = store.tiles.reduce((sum, tile) => sum + recordsIn(tile), 0);
  if (total === 0) return [];
  // A cell has any number of records, so this only shares out the cells that are expected, to fill half of the room.
  const target = (placingRoom(format) / 2) * Math.max(1, total / cells);
  return store.map({
    phase: 'place',
    groups: groupTiles(store.tiles, recordsIn, target),
    target,
    frees: 'all',
    run(group) {
      const { name } = group[0];
      const tiles = group.map((tile) => ({
        region: tile.region,
        sums: tile.ranges('sums'),
        triangles: tile.ranges('triangles'),
      }));
      return job.run(placeTask, name, { tiles, format, confined, tiling, prefix: job.scratch.path(`${name}.placed`) });
    },
  });
}
