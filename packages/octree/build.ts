import { setImmediate } from 'node:timers/promises';
import { fieldsOf, type Metadata } from '../attributes/index.js';
import { withJob, type Job, type JobOptions, type TaskRunner } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { FIRST_REQUEST_BYTES, FORMAT_VERSION, headerBytesFor, type Header } from '../format/index.js';
import { MAX_DEPTH } from '../geometry/index.js';
import { closeMesh, hasTextures, openMesh, readSettings, type ReadOptions } from '../mesh-io/index.js';
import { bakeSheets, sheetSettings, summariseTexture, TEXTURE_PHASES } from '../texture/index.js';
import type { BakedSheets, SheetOptions, TextureSizes, TextureSummary } from '../texture/index.js';
import { distribute } from './distribute.js';
import { checkFieldCount, describeFields } from './fields.js';
import { gridAround, latticeOf, preciseDepth, SHALLOWEST_DEFAULT_DEPTH } from './grid.js';
import { WRITE_PHASE } from './join-task.js';
import { MERGE_PHASE, mergeCrowns } from './merges.js';
import { metadataForHeader } from './metadata.js';
import { LINK_PHASE, push } from './push.js';
import { triangleLayout } from './records.js';
import { SIZES, sizesForRound, sizesWithFields, type Sizes } from './settings.js';
import { finishTiles, TILES_PHASE } from './tiles.js';

export interface BuildOptions extends JobOptions, ReadOptions, SheetOptions {
  /** The level of the leaves, from 1 to 21. Default: the shallowest at which nothing visible is lost. */
  depth?: number;
  /** Keeps every triangle that has three different corners, for archives. The depth is then 21. */
  keepAll?: boolean;
}

export interface BuildResult {
  /** As read, after any subdivision for textures. */
  inputTriangles: number;
  /** Those dropped for a corner that is not a finite number. */
  nonFiniteTriangles: number;
  /** Those dropped for two corners in one cell, or with `keepAll` at one point. */
  collapsedTriangles: number;
  /** In the file, at full resolution. */
  triangles: number;
  vertices: number;
  depth: number;
  pages: number;
  bytes: number;
  /** Only for a model with sheets. */
  texture?: TextureSummary;
  /** Tasks that an interrupted run had finished. */
  resumedTasks: number;
  /** Wall-clock seconds in each phase. */
  phases: Record<string, number>;
}

const PHASE_SHARES = {
  open: 5,
  distribute: 20,
  [TILES_PHASE]: 70,
  [MERGE_PHASE]: 2,
  [LINK_PHASE]: 1,
  [WRITE_PHASE]: 2,
};
/** Baking takes about four fifths of a textured model's time. */
const TEXTURED_PHASE_SHARES = {
  ...PHASE_SHARES,
  ...Object.fromEntries(Object.entries(TEXTURE_PHASES).map(([phase, share]) => [phase, 4 * share])),
  open: 26,
};
/** Generous, for the check of free space. */
const OUTPUT_BYTES_PER_TRIANGLE = 8;
const OUTPUT_BYTES_PER_FIELD = 3;
/** Triangles that straddle tiles are written more than once. */
const STRADDLING = 1.05;

/**
 * Builds one level-of-detail file from mesh files and folders, within the memory that `options` allow. The same input
 * and options give the same bytes. After an interruption, the same call resumes.
 *
 * @example
 * import { build } from 'octolod';
 *
 * const { triangles, bytes } = await build('statue.ply', 'copy.olod', { memory: 256, fields: 'all' });
 * console.log(`${bytes / triangles} bytes per triangle`);
 */
export function build(
  inputs: string | readonly string[],
  output: string,
  options: BuildOptions = {},
): Promise<BuildResult> {
  return buildInSizes(typeof inputs === 'string' ? [inputs] : inputs, output, options, SIZES);
}

/** A `runner` runs the tasks somewhere other than this process's threads. */
export async function buildInSizes(
  inputs: readonly string[],
  output: string,
  options: BuildOptions & { runner?: TaskRunner; textureSizes?: TextureSizes },
  sizes: Sizes,
): Promise<BuildResult> {
  const { keepAll = false, depth = keepAll ? MAX_DEPTH : undefined, runner } = options;
  if (inputs.length === 0) throw new OctolodError('usage', 'name at least one input');
  // This also saves the first scan when the output's name is forgotten, as in `build -o *.ply`.
  if (!/\.olod$/i.test(output))
    throw new OctolodError(
      'usage',
      `${output}: a level-of-detail file's name must end in .olod. To write a mesh, use convert or simplify`,
    );
  if (depth !== undefined && !(Number.isInteger(depth) && depth >= 1 && depth <= MAX_DEPTH)) {
    throw new OctolodError('usage', `depth must be a whole number from 1 to ${MAX_DEPTH}, not ${depth}`);
  }
  if (keepAll && depth !== MAX_DEPTH)
    throw new OctolodError('usage', `keeping every triangle needs depth ${MAX_DEPTH}, not ${depth}: leave --depth out`);
  const baking = sheetSettings(options);
  const settings = { format: FORMAT_VERSION, depth, keepAll, sizes, read: readSettings(options), baking };
  return withJob({ inputs, output, settings, runner }, options, async (job) => {
    job.phases.expect(PHASE_SHARES);
    const mesh = await openMesh(inputs, job, { ...options, keepTextures: baking !== undefined });
    checkFieldCount(mesh.schema);
    const metadata = metadataForHeader(mesh.metadata, (message) => job.warn(message));
    let baked: BakedSheets = { mesh, sheets: [] };
    if (baking && mesh.parts.some(({ pieces }) => pieces.some(hasTextures))) {
      // This refuses a model of no size, or of too great a size, before any baking.
      gridAround(mesh);
      job.phases.expect(TEXTURED_PHASE_SHARES);
      baked = await bakeSheets(mesh, job, { ...baking, sizes: options.textureSizes });
    }
    const { header, dropped } = await buildMesh(baked, job, {
      path: job.stage(output),
      metadata,
      depth,
      keepAll,
      sizes: sizesWithFields(sizes, fieldsOf(mesh.schema).length),
    });
    const { triangles, vertices, pages, fileSize } = header;
    return {
      inputTriangles: mesh.triangles,
      nonFiniteTriangles: dropped,
      collapsedTriangles: mesh.triangles - dropped - triangles,
      triangles,
      vertices,
      depth: header.depth,
      pages,
      bytes: fileSize,
      ...(baked.texture && { texture: summariseTexture(header) }),
      resumedTasks: job.resumedTasks,
      phases: job.phases.seconds,
    };
  });
}

interface MeshPlan {
  path: string;
  metadata: Metadata;
  depth?: number;
  keepAll: boolean;
  sizes: Sizes;
}

async function buildMesh(
  { mesh, texture, sheets }: BakedSheets,
  job: Job,
  { path, metadata, depth: chosen, keepAll, sizes }: MeshPlan,
): Promise<{ header: Header; dropped: number }> {
  const { colouring, up, singlePrecision } = mesh;
  const output = (OUTPUT_BYTES_PER_TRIANGLE + OUTPUT_BYTES_PER_FIELD * fieldsOf(mesh.schema).length) * mesh.triangles;
  const runBytes = STRADDLING * 4 * triangleLayout(mesh.schema).words * mesh.triangles;
  // The room for the output serves the reader's scratch first, and then the drafts.
  job.requireSpace({ scratch: runBytes + Math.max(0, mesh.scratchBytes - output), output });

  const distribution = await distribute(mesh, job, {
    tileTriangles: sizes.tileTriangles,
    level: chosen ?? SHALLOWEST_DEFAULT_DEPTH,
    keepAll,
  });
  closeMesh(mesh, job);
  const { grid, box, dropped } = distribution;
  const needed = preciseDepth(grid, box, distribution.edgeCounts, distribution.triangles);
  const depth = chosen ?? Math.min(needed, MAX_DEPTH);
  const latticeDepth = Math.min(Math.max(depth, needed), MAX_DEPTH);
  if (dropped > 0)
    job.warn(`dropped ${dropped} of ${mesh.triangles} triangles, for a corner that is not a finite number`);
  if (needed > MAX_DEPTH && depth === MAX_DEPTH) {
    job.warn(
      `typical edges are under 4 millionths of the model's size, so vertices may move by more than a tenth of one: build distant parts as separate files`,
    );
  }

  const fields = describeFields(mesh.schema, distribution.fields, (message) => job.warn(message));
  const settings = { depth, latticeDepth, colouring, fields, isTextured: texture !== undefined, sizes };
  const tiles = await finishTiles(job, distribution, {
    ...settings,
    sizes: sizesForRound(sizes, distribution.triangles / sizes.tileTriangles),
  });
  if (tiles.length === 0) {
    throw new OctolodError(
      'input',
      `no triangle has its corners in three different cells at depth ${depth}, so there is no surface to build: ${depth < MAX_DEPTH ? 'raise --depth' : 'every face is degenerate'}`,
    );
  }
  // The first merges are sent before the tiles' records are deleted, so that the two overlap.
  const [drafts] = await Promise.all([
    mergeCrowns(job, tiles, settings, FIRST_REQUEST_BYTES - headerBytesFor({ metadata, fields, texture })),
    setImmediate().then(() => distribution.store.remove()),
  ]);
  const triangles = tiles.reduce((sum, tile) => sum + tile.triangles, 0);
  const vertices = tiles.reduce((sum, tile) => sum + tile.leaves, 0);
  const facts = {
    depth,
    latticeDepth,
    colouring,
    up,
    ...latticeOf(grid, latticeDepth),
    ...box,
    triangles,
    vertices,
    singlePrecision,
    metadata,
    fields,
    texture,
  };
  return { header: await push(job, { drafts, facts, sheets }, path), dropped };
}
