import { withJob, type Job, type JobOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import {
  openPoints,
  outputFormatOf,
  readSettings,
  stageMesh,
  type PointOptions,
  type ReadOptions,
} from '../mesh-io/index.js';
import { requireMemory } from './memory-need.js';
import { isSolidFile, solidTargetOf, stageSolid } from './output/solid-files.js';
import { LARGEST_MIN_ANGLE } from './terrain/refine.js';
import { triangulateTask, type Goal, type TaskResult } from './triangulate-task.js';

export interface TriangulateOptions extends JobOptions, PointOptions, Pick<ReadOptions, 'up' | 'offset'> {
  /** Terrain: from the border inward, removes triangles with an edge longer than this, as seen from above. */
  maxEdge?: number;
  /** Terrain: adds points until no angle, as seen from above, is below this many degrees. At most 34. */
  minAngle?: number;
  /** Writes the Delaunay tetrahedra, in place of a terrain. */
  tetrahedra?: boolean;
  /** Writes the surface of the alpha shape for a ball of this radius, in place of a terrain. */
  alpha?: number;
  /** Writes text where the format has a choice. */
  ascii?: boolean;
}

export interface TriangulateResult {
  /** The points in the input, those left out included. */
  points: number;
  /** Left out: with a coordinate that is missing or not finite, at the place of an earlier point, or in no triangle. */
  invalid: number;
  duplicates: number;
  unused: number;
  /** The points that `minAngle` added. */
  added: number;
  /** In the output, which has either triangles or tetrahedra. */
  vertices: number;
  triangles?: number;
  tetrahedra?: number;
  files: string[];
}

/**
 * Meshes the points of some files by exact Delaunay triangulation: as a terrain over x and y, which is the default, as
 * tetrahedra, or as an alpha shape. The compact mesh must fit in `memory`; a cloud too large for that is refused.
 *
 * @example
 * import { triangulate } from 'octolod';
 *
 * const { triangles } = await triangulate('survey.xyz', 'terrain.ply', { maxEdge: 20 });
 * console.log(`${triangles} triangles`);
 */
export async function triangulate(
  inputs: string | readonly string[],
  output: string,
  options: TriangulateOptions = {},
): Promise<TriangulateResult> {
  const files = checkOptions(output, options);
  readSettings({ up: options.up });
  const names = typeof inputs === 'string' ? [inputs] : inputs;
  return withJob({ inputs: names, output }, options, async (job) => {
    const goal = goalOf(job, output, options);
    const cloud = await openPoints(names, job, options);
    requireMemory(cloud, goal.kind, job.budget);
    await job.useThreads(1);
    const [result] = await job.runPhase('triangulate', triangulateTask, 1, () => ({ cloud, goal }));
    const { finite, distinct, added, vertices, triangles, tetrahedra } = result;
    const counts = {
      points: cloud.count,
      invalid: cloud.count - finite,
      duplicates: finite - distinct,
      unused: distinct + added - vertices,
      added,
    };
    for (const warning of warningsFor(counts, result, goal)) job.warn(warning);
    return { ...counts, vertices, triangles, tetrahedra, files };
  });
}

/** Returns the files that will be written. */
function checkOptions(
  output: string,
  { maxEdge, minAngle, tetrahedra, alpha, ascii = false }: TriangulateOptions,
): string[] {
  const refuse = (message: string): never => {
    throw new OctolodError('usage', message);
  };
  if (maxEdge !== undefined && !(Number.isFinite(maxEdge) && maxEdge > 0))
    refuse(`the longest edge must be above 0, not ${maxEdge}`);
  if (alpha !== undefined && !(Number.isFinite(alpha) && alpha > 0))
    refuse(`the alpha radius must be above 0, not ${alpha}`);
  if (minAngle !== undefined && !(minAngle >= 0 && minAngle <= LARGEST_MIN_ANGLE)) {
    refuse(
      `the minimum angle must be from 0 to ${LARGEST_MIN_ANGLE} degrees, not ${minAngle}: above that, refinement does not settle`,
    );
  }
  if (tetrahedra && alpha !== undefined) refuse('--tetrahedra and --alpha make different meshes: give one of them');
  if ((tetrahedra || alpha !== undefined) && (maxEdge ?? minAngle) !== undefined)
    refuse('--max-edge and --min-angle apply to a terrain, not to --tetrahedra or --alpha');
  if (tetrahedra) return solidTargetOf(output, ascii).paths;
  if (isSolidFile(output))
    refuse(`${output}: this format is for tetrahedra: add --tetrahedra, or write .ply, .stl, .obj or .glb`);
  outputFormatOf(output, ascii);
  return [output];
}

function goalOf(
  job: Job,
  output: string,
  { maxEdge, minAngle, tetrahedra, alpha, up, ascii = false }: TriangulateOptions,
): Goal {
  if (tetrahedra) return { kind: 'tetrahedra', target: stageSolid(job, solidTargetOf(output, ascii)) };
  const target = stageMesh(job, output, ascii);
  return alpha === undefined
    ? { kind: minAngle ? 'refined terrain' : 'terrain', target, maxEdge, minAngle, up }
    : { kind: 'alpha shape', target, radius: alpha, up };
}

function warningsFor(
  { invalid, duplicates }: { invalid: number; duplicates: number },
  { skinny = 0, warnings }: TaskResult,
  { kind }: Goal,
): string[] {
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
  const place = kind.endsWith('terrain') ? 'x and y' : 'x, y and z';
  return [
    invalid > 0 && `left out ${counted(invalid, 'point')} with a coordinate that is missing or not finite`,
    duplicates > 0 && `left out ${counted(duplicates, 'point')} with the same ${place} as an earlier one`,
    skinny > 0 &&
      `left ${counted(skinny, 'triangle')} below the minimum angle, at sharper corners of the border or between points that all but coincide`,
    ...warnings,
  ].filter((warning) => warning !== false);
}
