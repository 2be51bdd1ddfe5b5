import type { Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { longestSide, type Box } from '../geometry/index.js';
import { glanceAtMesh, measureMesh, scanMesh, unionOf, type Mesh } from '../mesh-io/index.js';
import { planRegions, TileStore, type MortonOptions } from '../mesh/index.js';
import { planMoves } from './crowded-vertices.js';
import { distributeTask } from './distribute-task.js';
import type { FieldFacts } from './fields.js';
import { EDGE_BUCKETS, fineCellOf, gridAround, LAST_FINE_CELL, type FineGrid } from './grid.js';
import { triangleLayout } from './records.js';

/** Past this, vertices that no face uses have cost the grid a level, and the work is done again without them. */
const MOST_SLACK = 2;
/** So many points of the sample make a tile's size right within a tenth. The threads wait while more are sorted. */
const SAMPLE_PER_TILE = 128;

/** The mesh's triangles on disk, by tile. */
export interface Distribution {
  grid: FineGrid;
  /** Around the vertices in use. */
  box: Box;
  store: TileStore<MortonOptions, 'triangles'>;
  triangles: number;
  dropped: number;
  edgeCounts: number[];
  /** By part of the mesh. */
  fields: FieldFacts[];
}

export interface DistributionPlan {
  tileTriangles: number;
  /** The leaves will be at this level or deeper, so tiles may part at it. */
  level: number;
  /** Parts the ends of every edge that the finest grid would join. */
  keepAll: boolean;
}

interface Pass extends DistributionPlan {
  box: Box;
  moves?: string;
  phase: string;
  /** Whether the input's scratch may go as it is read. */
  last: boolean;
}

export async function distribute(mesh: Mesh, job: Job, plan: DistributionPlan): Promise<Distribution> {
  job.warm(distributeTask);
  if (plan.keepAll) {
    const { min, max } = await measureMesh(mesh, job),
      box = { min, max },
      moves = await planMoves(mesh, job, gridAround(box));
    return { ...(await distributeWithin(mesh, job, { ...plan, box, moves, phase: 'distribute', last: true })), box };
  }
  // If one pass is sure to do, the reader can delete its scratch as it goes.
  const used = mesh.intermediates.length > 0 ? await glanceAtMesh(mesh, job) : undefined;
  const last = used !== undefined && longestSide(mesh) <= MOST_SLACK * longestSide(used);
  const first = await distributeWithin(mesh, job, { ...plan, box: mesh, phase: 'distribute', last });
  if (longestSide(mesh) <= MOST_SLACK * longestSide(first.box)) return first;
  first.store.remove();
  return distributeWithin(mesh, job, { ...plan, box: first.box, phase: 'redistribute', last: true });
}

async function distributeWithin(
  mesh: Mesh,
  job: Job,
  { box, moves, phase, last, tileTriangles, level }: Pass,
): Promise<Distribution> {
  const grid = gridAround(box);
  const tiles = mesh.triangles / tileTriangles;
  const planner: MortonOptions = { kind: 'morton', level };
  const store = new TileStore(
    job,
    { name: `${phase}-tile`, planner, formats: { triangles: triangleLayout(mesh.schema) } },
    planRegions(planner, cellsOf(mesh.sample, grid, tiles), tiles),
  );
  const { tiling } = store;
  const parts = await scanMesh(mesh, job, {
    phase,
    last,
    kind: distributeTask,
    inputOf: (part, index) => ({ part, grid, tiling, moves, prefix: job.scratch.path(`${phase}.${index}`) }),
  });
  store.add(
    'triangles',
    parts.flatMap((part) => part.runs),
  );
  const used = unionOf(parts.map((part) => part.box));
  if (!used)
    throw new OctolodError(
      'input',
      'every face has a corner that is not a finite number, so there is no surface to build',
    );
  return {
    grid,
    box: used,
    store,
    fields: parts.map((part) => part.fields),
    triangles: parts.reduce((sum, part) => sum + part.triangles, 0),
    dropped: parts.reduce((sum, part) => sum + part.dropped, 0),
    edgeCounts: Array.from({ length: EDGE_BUCKETS }, (_, bucket) =>
      parts.reduce((sum, part) => sum + part.edgeCounts[bucket], 0),
    ),
  };
}

/** The cells of enough of a sample to plan so many tiles. */
function cellsOf(sample: Float64Array, grid: FineGrid, tiles: number): Int32Array {
  const stride = Math.max(1, Math.floor(sample.length / 3 / (SAMPLE_PER_TILE * Math.ceil(tiles))));
  const cells = new Int32Array(3 * Math.ceil(sample.length / 3 / stride));
  for (let at = 0; at < cells.length; at++) {
    const axis = at % 3;
    cells[at] = Math.max(0, Math.min(LAST_FINE_CELL, fineCellOf(grid, axis, sample[stride * (at - axis) + axis])));
  }
  return cells;
}
