import { withJob, type JobOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { MAX_DEPTH } from '../geometry/index.js';
import { openMesh, outputFormatOf, readSettings, type ReadOptions } from '../mesh-io/index.js';
import { isSequencePath, simplifyStream, type StreamOptions } from '../sequence/index.js';
import {
  openOutput,
  parseTriangleCount,
  writeSimplified,
  type OutputOptions,
  type OutputResult,
  type TriangleCount,
} from './output.js';
import { scratchFor, simplifyMesh } from './simplify-mesh.js';

export interface SimplifyOptions extends JobOptions, ReadOptions, OutputOptions, StreamOptions {
  /** The result has at most this many, and within 1% of it if the input has enough. */
  triangles?: TriangleCount;
  /** Clustering alone: quicker and rougher. */
  fast?: boolean;
  /**
   * Clusters on a uniform grid with 2 to this power cells along the longest side. Without `triangles`, that is the
   * result.
   */
  depth?: number;
}

/**
 * Writes a lighter copy of a mesh of any size, as PLY, STL, OBJ or GLB. It keeps borders, sharp edges, colours and the
 * `fields` that are asked for. Neither the input nor the result has to fit in memory.
 *
 * @example
 * import { simplify } from 'octolod';
 *
 * const { triangles, error } = await simplify('statue.ply', 'light.glb', { triangles: '10%' });
 * console.log(`${triangles} triangles, about ${error} from the original`);
 */
export function simplify(
  inputs: string | readonly string[],
  output: string,
  options: SimplifyOptions,
): Promise<OutputResult> {
  return simplifyInSizes(inputs, output, options, SIZES);
}

export const SIZES: { leastStart?: number } = {};

/** Tests pass small sizes, to take a small mesh down the paths of a large one. */
export async function simplifyInSizes(
  inputs: string | readonly string[],
  output: string,
  options: SimplifyOptions,
  sizes: typeof SIZES,
): Promise<OutputResult> {
  const { triangles, depth, fast = false } = options;
  if (triangles === undefined && depth === undefined)
    throw new OctolodError('usage', 'say how far to simplify, with --triangles or --depth');
  if (depth !== undefined && !(Number.isInteger(depth) && depth >= 1 && depth <= MAX_DEPTH)) {
    throw new OctolodError('usage', `the depth must be a whole number from 1 to ${MAX_DEPTH}, not ${depth}`);
  }
  const targetFor = triangles === undefined ? () => Infinity : parseTriangleCount(triangles);
  const paths = [inputs].flat();
  checkStreamChoice(output, options);
  if (options.stream) return simplifyStream(paths, output, { ...options, trianglesFor: targetFor });
  outputFormatOf(output, options.ascii);
  readSettings(options);
  return withJob({ inputs: paths, output }, options, async (job) => {
    const mesh = await openMesh(paths, job, options);
    const goal = { triangles: targetFor(mesh.triangles), fast, depth, ...sizes };
    const file = openOutput(job, mesh, output, options);
    if (depth === undefined) {
      const expected = Math.min(mesh.triangles, goal.triangles);
      const scratch = mesh.scratchBytes + scratchFor(goal, mesh);
      file.check({ triangles: expected, vertices: Math.ceil(expected / 2) }, scratch);
    }
    const { mesh: light, error } = await simplifyMesh(mesh, job, goal);
    return { ...(await writeSimplified(file, light, job)), inputTriangles: mesh.triangles, error };
  });
}

function checkStreamChoice(output: string, { stream, fast, depth, buffer, bits, lossless }: SimplifyOptions): void {
  if (stream && (fast || depth !== undefined))
    throw new OctolodError('usage', '--stream does not cluster, so it excludes --fast and --depth');
  if (!stream && (buffer !== undefined || bits !== undefined || lossless || isSequencePath(output))) {
    throw new OctolodError('usage', '--buffer, --bits, --lossless and .oseq output need --stream');
  }
}
