import { Arena, RunSet, writeJsonFile, type Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { longestSide, type Box } from '../geometry/index.js';
import { glanceAtMesh, scanMesh, type Mesh } from '../mesh-io/index.js';
import { distributeTask } from './distribute-task.js';
import { EDGE_BUCKETS, gridAround, LAST_FINE_CELL, type Grid } from './grid.js';
import { recordWords } from './records.js';
import { planTiles, WHOLE_GRID, type Cell } from './tile-plan.js';

/** Past this, vertices that no face uses have cost the grid a level, and the work is done again without them. */
const MOST_SLACK = 2;
/** What `planTiles` takes per point, and a little over. */
const PLAN_BYTES = 48;

/** The mesh's triangles on disk, by tile. */
export interface Distribution {
  grid: Grid;
  /** Around the vertices in use. */
  box: Box;
  starts: Cell[];
  runs: RunSet;
  triangles: number;
  dropped: number;
  edgeCounts: number[];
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
  job.scratch.remove(...first.runs.paths);
  return distributeWithin(mesh, job, { ...plan, box: first.box, phase: 'redistribute', last: true });
}

async function distributeWithin(
  mesh: Mesh,
  job: Job,
  { box, phase, last, tileTriangles, level }: DistributionPlan & { box: Box; phase: string; last: boolean },
): Promise<Distribution> {
  const grid = gridAround(box);
  const sample = Int32Array.from(mesh.sample, (value, at) =>
    Math.max(0, Math.min(LAST_FINE_CELL, (value - grid.min[at % 3]) / grid.step + 0.5)),
  );
  const tiles = mesh.triangles / tileTriangles;
  const starts = planTiles(
    { sample, range: WHOLE_GRID, tiles, level },
    new Arena(PLAN_BYTES * (sample.length / 3 + 4)),
  );
  const plan = job.scratch.path(`${phase}.plan`);
  writeJsonFile(plan, starts);

  const coloured = mesh.colouring !== 'none';
  const parts = await scanMesh(mesh, job, {
    phase,
    last,
    kind: distributeTask,
    inputOf: (part, index) => ({ part, grid, plan, coloured, prefix: job.scratch.path(`${phase}.${index}`) }),
  });
  const boxes = parts.flatMap((part) => part.box ?? []);
  if (boxes.length === 0)
    throw new OctolodError(
      'input',
      'every face has a corner that is not a finite number, so there is no surface to build',
    );
  const extreme = (side: 'min' | 'max'): Box['min'] =>
    boxes.map((each) => each[side]).reduce((a, b) => a.map((value, axis) => Math[side](value, b[axis])) as Box['min']);
  return {
    grid,
    box: { min: extreme('min'), max: extreme('max') },
    starts,
    runs: new RunSet(
      parts.flatMap((part) => part.runs),
      { words: recordWords(coloured), bins: starts.length },
    ),
    triangles: parts.reduce((sum, part) => sum + part.triangles, 0),
    dropped: parts.reduce((sum, part) => sum + part.dropped, 0),
    edgeCounts: Array.from({ length: EDGE_BUCKETS }, (_, bucket) =>
      parts.reduce((sum, part) => sum + part.edgeCounts[bucket], 0),
    ),
  };
}
