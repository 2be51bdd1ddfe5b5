import type { Job } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import { scanMesh, unionOf, type Colouring, type Mesh } from '../../mesh-io/index.js';
import type { Grid } from '../grid.js';
import { BinnedSet, KeyedMesh } from '../tiles/keyed-mesh.js';
import type { Partition } from '../tiles/partition.js';
import { groupBins } from '../tiles/tile.js';
import { cellWords, clusterTask, looseWords } from './cluster-task.js';
import { PLACED_CELLS, placeTask } from './place-task.js';

/** Cells this small against the box may mean that unused vertices have swollen it. */
const SUSPECT_SHIFT = 16;

export interface ClusterPlan {
  grid: Grid;
  partition: Partition;
  /** About how many cells are occupied. */
  cells: number;
  confined: boolean;
}

export interface Clustering {
  keyed: KeyedMesh;
  /** `face` only if every triangle has one colour. */
  colouring: Colouring;
  /** Round the vertices in use, if there was cause to find it. */
  used?: Box;
  dropped: number;
  squaredError: number;
}

/** Reads a mesh once, and merges the vertices in each cell of a grid. */
export async function cluster(
  mesh: Mesh,
  job: Job,
  { grid, partition, cells: expected, confined }: ClusterPlan,
): Promise<Clustering> {
  const coloured = mesh.colouring !== 'none';
  const parts = await scanMesh(mesh, job, {
    phase: 'cluster',
    kind: clusterTask,
    inputOf: (part, index) => ({
      part,
      grid,
      partition,
      findBox: confined || grid.shift < SUSPECT_SHIFT,
      prefix: job.scratch.path(`part.${index}`),
    }),
  });
  const cells = new BinnedSet(
    parts.map((part) => part.cells),
    cellWords(coloured),
    partition,
  );
  const loose = new BinnedSet(
    parts.map((part) => part.loose),
    looseWords(coloured),
    partition,
  );
  // A cell has any number of records, so these only share out the cells that are expected.
  const records = cells.counts.map((count, bin) => count + loose.counts[bin]);
  const total = records.reduce((sum, count) => sum + count, 0);
  const ranges = groupBins(records, (PLACED_CELLS / 2) * Math.max(1, total / expected));
  const placed =
    ranges.length === 0
      ? []
      : await job.runPhase('place', placeTask, ranges.length, (index) => ({
          cells: cells.select(...ranges[index]),
          loose: loose.select(...ranges[index]),
          shift: grid.shift,
          coloured,
          confined,
          partition,
          prefix: job.scratch.path(`placed.${index}`),
        }));
  for (const path of [...cells.paths, ...loose.paths]) job.scratch.remove(path);
  return {
    keyed: new KeyedMesh([...parts, ...placed], partition),
    colouring: mesh.colouring === 'face' && !parts.every((part) => part.flat) ? 'vertex' : mesh.colouring,
    used: unionOf(parts.map((part) => part.used)),
    dropped: parts.reduce((sum, part) => sum + part.dropped, 0),
    squaredError: placed.reduce((sum, { squaredError }) => sum + squaredError, 0),
  };
}
