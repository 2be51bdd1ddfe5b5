import { withJob, type Job, type JobOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { MAX_DEPTH } from '../geometry/index.js';
import {
  closeMesh,
  hasTextures,
  openMesh,
  outputFormatOf,
  readSettings,
  type Mesh,
  type ReadOptions,
} from '../mesh-io/index.js';
import { isSequencePath, simplifyStream, type StreamOptions } from '../sequence/index.js';
import { bakesColours, checkAtlasOptions, holdsImages, orWithVertexColours } from './atlas-options.js';
import {
  openOutput,
  parseTriangleCount,
  writeSimplified,
  type OutputOptions,
  type OutputResult,
  type TriangleCount,
} from './output.js';
import { scratchFor, simplifyMesh } from './simplify-mesh.js';
import { bakeFromMesh, withoutColour } from './textured-copy.js';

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
 * `fields` that are asked for. A GLB or OBJ copy of a textured mesh gets a texture of its own, and any can get a
 * `normalMap`. Neither the input nor the result has to fit in memory.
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
  return orWithVertexColours(options, (chosen) => simplifyInSizes(inputs, output, chosen, SIZES));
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
  const canBake = !options.stream && holdsImages(outputFormatOf(output, options.ascii));
  checkAtlasOptions(options, canBake);
  if (options.stream) return simplifyStream(paths, output, { ...options, trianglesFor: targetFor });
  readSettings(options);
  return withJob({ inputs: paths, output }, options, async (job) => {
    const { mesh, colours } = await openSource(paths, job, { ...options, canBake, targetFor });
    const goal = { triangles: targetFor(mesh.triangles), fast, depth, ...sizes };
    const file = openOutput(job, mesh, output, options);
    if (depth === undefined) {
      const expected = Math.min(mesh.triangles, goal.triangles);
      const scratch = mesh.scratchBytes + scratchFor(goal, mesh);
      file.check({ triangles: expected, vertices: Math.ceil(expected / 2) }, scratch);
    }
    const light = await simplifyMesh(colours ? withoutColour(mesh) : mesh, job, goal);
    const copy = await bakeFromMesh(light, mesh, { ...options, colours }, job);
    return { ...(await writeSimplified(file, copy, job)), inputTriangles: mesh.triangles };
  });
}

/** `colours` says that they are to be baked into an atlas. If not, textures have been turned into vertex colours. */
async function openSource(
  paths: string[],
  job: Job,
  options: SimplifyOptions & { canBake: boolean; targetFor: (triangles: number) => number },
): Promise<{ mesh: Mesh; colours: boolean }> {
  const tunesVertices = options.texelsPerEdge !== undefined || options.subdivisionLimit !== undefined;
  const keepTextures = options.canBake && bakesColours(options, { isTextured: !tunesVertices, triangles: 0 });
  const mesh = await openMesh(paths, job, { ...options, keepTextures });
  const isTextured = keepTextures && mesh.parts.some(({ pieces }) => pieces.some(hasTextures));
  const triangles = Math.min(mesh.triangles, options.targetFor(mesh.triangles));
  const colours = bakesColours(options, { isTextured, triangles });
  if (colours || !isTextured) return { mesh, colours };
  // Only now is the copy known to be too large for an atlas.
  closeMesh(mesh, job);
  return { mesh: await openMesh(paths, job, options), colours };
}

function checkStreamChoice(output: string, { stream, fast, depth, buffer, bits, lossless }: SimplifyOptions): void {
  if (stream && (fast || depth !== undefined))
    throw new OctolodError('usage', '--stream does not cluster, so it excludes --fast and --depth');
  if (!stream && (buffer !== undefined || bits !== undefined || lossless || isSequencePath(output))) {
    throw new OctolodError('usage', '--buffer, --bits, --lossless and .oseq output need --stream');
  }
}
