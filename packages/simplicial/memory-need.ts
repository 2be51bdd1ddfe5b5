import { MEGABYTE, memoryForArena, planBudget, type Budget } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';

export type MeshKind = 'terrain' | 'refined terrain' | 'tetrahedra' | 'alpha shape';

/** Three doubles, and the two maps between labels and point numbers. */
const POINT_BYTES = 32;
const COLOUR_BYTES = 4;
/**
 * An arena cannot reuse a pool that was outgrown, so jobs start with one that also holds the longer
 * links of track lines and scanned surfaces.
 */
export const BLOCKS_PER_LABEL = { plane: 0.9, space: 2.6 };
/** For the links with those pools, for refinement's pool to grow, and for the alpha shape's flood and surface. */
const MESH_BYTES: Record<MeshKind, number> = { terrain: 12, 'refined terrain': 32, tetrahedra: 56, 'alpha shape': 128 };
/** For reading and writing. */
const FIXED_BYTES = 5 * MEGABYTE;
/** Refinement of scattered points adds more than this, and of a grid fewer. */
const LEAST_REFINED_GROWTH = 1.5;

interface Cloud {
  count: number;
  coloured: boolean;
}

const bytesPerPoint = ({ coloured }: Cloud, kind: MeshKind): number =>
  POINT_BYTES + (coloured ? COLOUR_BYTES : 0) + MESH_BYTES[kind];

/** How many points, old and new, an arena has room for. */
export const pointsThatFit = (cloud: Cloud, kind: MeshKind, arenaBytes: number): number =>
  Math.floor((arenaBytes - FIXED_BYTES) / bytesPerPoint(cloud, kind));

/** Refuses a cloud that one thread with the whole budget could not hold, and says what would. */
export function requireMemory(cloud: Cloud, kind: MeshKind, { memory }: Budget): void {
  const growth = kind === 'refined terrain' ? LEAST_REFINED_GROWTH : 1;
  const bytes = FIXED_BYTES + Math.ceil(growth * cloud.count) * bytesPerPoint(cloud, kind);
  const arenaWith = (megabytes: number): number => planBudget({ memory: megabytes, threads: 1 }).arenaBytes;
  if (bytes <= arenaWith(memory)) return;
  const needed = memoryForArena(bytes);
  if (bytes <= arenaWith(needed)) {
    throw new OctolodError(
      'limit',
      `${cloud.count} points need ${growth > 1 ? 'at least ' : ''}${needed} MB for this job, and the budget is ${memory} MB: give --memory ${needed}${growth > 1 ? ' or more' : ''}`,
    );
  }
  const most = Math.floor(pointsThatFit(cloud, kind, arenaWith(needed)) / growth);
  throw new OctolodError(
    'limit',
    `${cloud.count} points would need ${needed} MB, and this job can hold at most ${most} with any --memory: thin the points or split them into tiles`,
  );
}
