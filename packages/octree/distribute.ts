import type { Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { longestSide, type Box } from '../geometry/index.js';
import { glanceAtMesh, scanMesh, unionOf, type Mesh } from '../mesh-io/index.js';
import { planRegions, TileStore, type MortonOptions } from '../mesh/index.js';
import { distributeTask } from './distribute-task.js';
import type { FieldFacts } from './fields.js';
import { EDGE_BUCKETS, gridAround, LAST_FINE_CELL, type FineGrid } from './grid.js';
import { triangleLayout } from './records.js';

/** Past this, vertices that no face uses have cost the grid a level, and the work is done again without them. */
const MOST_SLACK = 2;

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
}

export async function distribute(mesh: Mesh, job: Job, plan: DistributionPlan): Promise<Distribution> {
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
  { box, phase, last, tileTriangles, level }: DistributionPlan & { box: Box; phase: string; last: boolean },
): Promise<Distribution> {
  const grid = gridAround(box);
  const sample = new Int32Array(mesh.sample.length);
  for (let at = 0; at < sample.length; at++)
    sample[at] = Math.max(0, Math.min(LAST_FINE_CELL, (mesh.sample[at] - grid.min[at % 3]) / grid.step + 0.5));
  const planner: MortonOptions = { kind: 'morton', level };
  const store = new TileStore(
    job,
    { name: `${phase}-tile`, planner, formats: { triangles: triangleLayout(mesh.schema) } },
    planRegions(planner, sample, mesh.triangles / tileTriangles),
  );
  const { tiling } = store;
  const parts = await scanMesh(mesh, job, {
    phase,
    last,
    kind: distributeTask,
    inputOf: (part, index) => ({ part, grid, tiling, prefix: job.scratch.path(`${phase}.${index}`) }),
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
