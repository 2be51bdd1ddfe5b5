import { rowWords } from '../attributes/index.js';
import type { Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { longestSide, SURFACE_ERROR, type Box } from '../geometry/index.js';
import type { Mesh } from '../mesh-io/index.js';
import { manifoldTask, planRegions, type IndexedMesh, type KdOptions } from '../mesh/index.js';
import { cellsAlongSide, latticeSample } from './cluster/cell-size.js';
import { clusterTask } from './cluster/cluster-task.js';
import { cluster } from './cluster/cluster.js';
import type { TilePlan } from './keyed/keyed-mesh.js';
import { indexKeyedMesh } from './keyed/number-task.js';
import { gridWith, weldingGrid, type ClusterGrid } from './lattice.js';
import { Reduction } from './reduce/reduction.js';

/** Clustering leaves max(floor, ratio · target) triangles. The floor takes little time to reduce. */
const START = { collapse: { ratio: 10, floor: 600_000 }, fast: { ratio: 2, floor: 100_000 } };
/** Clustering that would keep more than this share of the triangles saves too little. */
const LEAST_GAIN = 0.6;
/**
 * Where edge collapse would leave the clustered triangles as they are, the grid was too coarse. If that is so of more
 * than a share of the result, clustering is repeated to leave `boost` times as many. There is a share for each repeat.
 */
const TOO_COARSE = { shares: [0.05, 0.25], boost: 6 };
/** Unused vertices matter if they swell the box this many times. */
const SWOLLEN = 1000;
const MOST_ATTEMPTS = 12;
const TILES = { vertices: 2 ** 13, samples: 24, most: 2 ** 12 };
/** Successive rounds cut space at different ranks, so that one round's seams lie inside the next one's groups. */
const BALANCES = [0.5, 0.41, 0.58, 0.45, 0.54];
/** The keyed mesh before and after a round, and the cells' sums: without attributes, and for each word of them. */
const SCRATCH_PER_TRIANGLE = { plain: 130, perWord: 24 };

export interface Goal {
  /** Infinite for no reduction after clustering. */
  triangles: number;
  fast: boolean;
  depth?: number;
  /** The mesh has been clustered already. */
  weld?: boolean;
  /** Positions are clamped to this box. */
  bounds?: Box;
  /** In place of the floor in `START`. */
  leastStart?: number;
}

export interface Simplified {
  mesh: IndexedMesh;
  /** Root mean square, in model units. */
  error: number;
}

/** How many triangles to start from, for a result of so many. */
function startingCount({ triangles, fast, leastStart }: Goal): number {
  const { ratio, floor } = fast ? START.fast : START.collapse;
  return Math.max(leastStart ?? floor, ratio * triangles);
}

export const scratchFor = (goal: Goal, { triangles, schema }: Pick<Mesh, 'triangles' | 'schema'>): number =>
  (SCRATCH_PER_TRIANGLE.plain + SCRATCH_PER_TRIANGLE.perWord * rowWords(schema)) *
  Math.min(triangles, startingCount(goal));

/**
 * Clusters a mesh on a grid, and reduces the result to the goal. The grid is chosen from a sample,
 * and chosen again if what comes out shows that to have misled, so an uneven mesh may be read more than once.
 */
export async function simplifyMesh(mesh: Mesh, job: Job, goal: Goal): Promise<Simplified> {
  const { fast, depth, triangles: target } = goal;
  job.warm(clusterTask);
  let box: Box = mesh;
  let wanted = goal.weld ? mesh.triangles : startingCount(goal);
  let mayRefine = depth === undefined,
    boosts = 0;
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const grid = depth === undefined ? gridKeeping(wanted / mesh.triangles, mesh, box) : gridWith(2 ** depth, box);
    const cells = Math.min(mesh.triangles, depth === undefined ? wanted : 8 * 4 ** depth) / 2;
    const planTiles = (vertices: number, round: number): TilePlan => {
      const tiles = Math.min(TILES.most, Math.ceil(vertices / TILES.vertices));
      const planner: KdOptions = { kind: 'kd', balance: BALANCES[round % BALANCES.length], cellSize: 2 ** grid.shift };
      const sample = latticeSample(mesh.sample, box, grid, TILES.samples * tiles);
      return { name: `keyed.${attempt}.${round}`, planner, regions: planRegions(planner, sample, tiles) };
    };
    const { keyed, attributes, used, dropped, squaredError } = await cluster(mesh, job, {
      grid,
      tiles: planTiles(cells, 0),
      cells,
      confined: depth !== undefined,
    });
    if (dropped === mesh.triangles)
      throw new OctolodError('input', 'every face has a corner that is not a finite number');
    if (dropped > 0 && attempt === 0)
      job.warn(`dropped ${dropped} of ${mesh.triangles} triangles, for a corner that is not a finite number`);
    const reduction = new Reduction(keyed, job, {
      target,
      fast,
      attributes,
      clustered: grid.shift > 0 || goal.weld === true,
      planTiles,
    });
    await reduction.measure(!fast && grid.shift > 0 && mayRefine);
    const started = reduction.triangles;
    const canRefine = mayRefine && grid.shift > 0;
    if (used && box === mesh && isSwollen(box, used)) {
      box = used;
    } else if (canRefine && reduction.triangles < 0.5 * startingCount(goal)) {
      wanted *= Math.min(100, (1.2 * startingCount(goal)) / reduction.triangles);
    } else if (canRefine && !fast && reduction.untouchedShare > (TOO_COARSE.shares[boosts] ?? Infinity)) {
      wanted *= TOO_COARSE.boost;
      boosts++;
    } else if (await reduction.run()) {
      const mayPinch = !fast && target < Infinity && (grid.shift > 0 || goal.weld || started > target);
      const indexed = await indexKeyedMesh(reduction.keyed, { lattice: grid, bounds: goal.bounds }, job);
      return {
        mesh: { ...(mayPinch ? await makeManifold(indexed, mesh, job) : indexed), cornersAt: attributes.cornersAt },
        error: SURFACE_ERROR * grid.step * Math.sqrt((squaredError + reduction.squaredError) / reduction.area || 0),
      };
    } else if (depth !== undefined) {
      break;
    } else {
      wanted = Math.min(wanted, mesh.triangles);
      wanted = Math.max(wanted / 8, wanted > 2 * target ? 1.5 * target : 0);
      mayRefine = false;
    }
    reduction.keyed.remove();
  }
  throw new OctolodError(
    'limit',
    `this mesh cannot be brought down to ${target} triangles: ask for more, or cluster it with a smaller --depth`,
  );
}

/** Clustering and collapses may join sheets of the surface that were close, which this parts again. */
async function makeManifold(indexed: IndexedMesh, { singlePrecision }: Mesh, job: Job): Promise<IndexedMesh> {
  const input = { mesh: indexed, singlePrecision, prefix: job.scratch.path('manifold') };
  const [{ mesh, defects }] = await job.runPhase('separate', manifoldTask, 1, () => input);
  if (defects > 0)
    job.warn(
      `the result is not manifold at ${defects} vertices: ask for more triangles, or use --stream, which keeps the topology`,
    );
  return mesh;
}

function gridKeeping(share: number, mesh: Mesh, box: Box): ClusterGrid {
  return share > LEAST_GAIN
    ? weldingGrid(box)
    : gridWith(cellsAlongSide(mesh.sample, box, mesh.triangles / 2, share), box);
}

const isSwollen = (box: Box, used: Box): boolean =>
  used.max.some((high, axis) => high > used.min[axis]) && longestSide(box) > SWOLLEN * longestSide(used);
