// census → resolution → bins → batches (decode, bake, pack) → merge → the sheet section, and the corners' colours
import { RunSet, type Job } from '../disk/index.js';
import { scanMesh, sizeImages, type Mesh, type TiledImage } from '../mesh-io/index.js';
import type { TextureInfo } from '../sheets/index.js';
import { binTask } from './bin-tasks.js';
import { censusTask, type Census } from './census-task.js';
import { COLOUR_WORDS, coloursTask } from './colours-task.js';
import { TRIANGLE_LAYOUT } from './kernel-exports.js';
import { mergeSheetsTask } from './merge-task.js';
import { ROOT, ROOT_LEVEL } from './nodes.js';
import type { SheetSettings } from './options.js';
import { allTextures, makePalette, mapsOf, type Palette } from './paints.js';
import { ResolutionPlanner, type Resolution } from './resolution.js';
import { bakeBatchTask, handoverPath, sheetsPath, type BatchInput, type BatchResult } from './batch-task.js';
import {
  levelsFor,
  planBatches,
  TEXTURE_SIZES,
  workOf,
  type TextureSizes,
  type BinBatch,
  type Batching,
} from './batches.js';
import { peakBytes, planWaves, runWaves } from './waves.js';

const CENSUS_PHASE = 'measure texture';
const BIN_PHASE = 'sort texture';
const BAKE_PHASE = 'bake texture';
const COLOURS_PHASE = 'colour vertices';
/** Their shares of the time that baking takes, in hundredths. */
export const TEXTURE_PHASES = { [CENSUS_PHASE]: 4, [BIN_PHASE]: 7, [BAKE_PHASE]: 88, [COLOURS_PHASE]: 1 };

/** Generous, for the check of free space. */
const OUTPUT_BYTES_PER_TEXEL = 1;
/** A triangle's record is in more than one bin, and its colours are written twice. */
const SCRATCH_BYTES_PER_TRIANGLE = 1.3 * TRIANGLE_LAYOUT.bytes + 8 * COLOUR_WORDS;

export interface BakedSheets {
  /** The same mesh, each of whose corners has the mean colour of the texture around it. */
  mesh: Mesh;
  /** Absent if no image could be read, or none lies on any surface. */
  texture?: TextureInfo;
  /** The scratch files that make the sheet section, in order. */
  sheets: { path: string; offset: number; length: number }[];
}

/** What the steps of one baking share. */
interface Baking extends SheetSettings {
  mesh: Mesh;
  job: Job;
  palette: Palette;
  resolution: Resolution;
  sizes: TextureSizes;
}

/**
 * Bakes the textures of a mesh that was opened with `keepTextures` into sheets. The result's bytes depend on the mesh
 * and the settings alone.
 *
 * @example
 * const opened = await openMesh(['mask.gltf'], job, { keepTextures: true });
 * const { mesh, texture, sheets } = await bakeSheets(opened, job, { quality: 75 });
 */
export async function bakeSheets(
  mesh: Mesh,
  job: Job,
  { sizes = TEXTURE_SIZES, ...settings }: SheetSettings & { sizes?: TextureSizes },
): Promise<BakedSheets> {
  const textures = allTextures(mesh.parts);
  const files = [...textures.values()].flat().flatMap(({ images }) => images);
  job.phases.report(CENSUS_PHASE, 0);
  const palette = makePalette(textures, await sizeImages(files, job));
  const census = await takeCensus(mesh, job, palette);
  const planner = new ResolutionPlanner(census, palette.paints, { box: mesh, texelSize: settings.texelSize });
  const resolution = planner.plan((message) => job.warn(message));
  const baking = { ...settings, mesh, job, palette, resolution, sizes };

  const batching = await sortIntoBatches(baking, census.area);
  const batches = await bakeBatches(baking, batching.batches);
  for (const path of batching.paths) job.scratch.remove(path);
  const [section, coloured] = await Promise.all([mergeBatches(baking, batches), colourCorners(baking, batches)]);
  return { mesh: coloured, ...section };
}

/** Measures how much of the surface each texture covers, and with how many texels. */
export async function takeCensus(mesh: Mesh, job: Job, palette: Palette): Promise<Census> {
  const parts = await scanMesh(mesh, job, {
    phase: CENSUS_PHASE,
    kind: censusTask,
    inputOf: (part) => ({ part, maps: mapsOf(part, palette) }),
  });
  return {
    area: parts.reduce((sum, { area }) => sum + area, 0),
    paintedArea: parts.reduce((sum, { paintedArea }) => sum + paintedArea, 0),
    holdings: parts.flatMap(({ holdings }) => holdings),
  };
}

async function sortIntoBatches({ mesh, job, palette, resolution, sizes }: Baking, area: number): Promise<Batching> {
  const { cube, rule, depthLimits, texels } = resolution;
  const output = OUTPUT_BYTES_PER_TEXEL * texels;
  job.requireSpace({ scratch: mesh.scratchBytes + SCRATCH_BYTES_PER_TRIANGLE * mesh.triangles + output, output });
  const work = workOf({ texels, triangles: mesh.triangles });
  // A bin that the surface crosses holds about one of its own faces' area of it.
  const levels = work > sizes.binWork ? levelsFor((work / sizes.binWork) * (cube.size ** 2 / area)) : 0;
  const results = await scanMesh(mesh, job, {
    phase: BIN_PHASE,
    kind: binTask,
    inputOf: (part, partNumber) => ({
      part,
      partNumber,
      maps: mapsOf(part, palette),
      cube,
      rule,
      depthLimits,
      node: ROOT,
      levels,
      prefix: job.scratch.path(`texture.bins.${partNumber}`),
    }),
  });
  const batching = await planBatches(job, { results, node: ROOT, levels }, { work, sizes });
  if (batching.isCrowded) {
    job.warn(
      `over ${sizes.binTriangles} faces lie on top of each other in one place, and only some of them give it its texture: remove duplicate faces`,
    );
  }
  return batching;
}

const batchPrefix = (job: Job, index: number): string => job.scratch.path(`texture.batch.${index}`);

async function bakeBatches(baking: Baking, batches: readonly BinBatch[]): Promise<BatchResult[]> {
  const { mesh, job, palette, resolution, sizes, quality } = baking;
  const waves = planWaves(batches, { paints: palette.paints, shrinks: resolution.shrinks, waveBytes: sizes.waveBytes });
  const output = OUTPUT_BYTES_PER_TEXEL * resolution.texels;
  job.requireSpace({ scratch: job.scratch.size() + peakBytes(waves) + output, output });

  const decodedPaint = (number: number, decoded: Map<string, TiledImage>): BatchInput['paints'][number] => {
    const { images, ...look } = palette.paints[number];
    const readable = images.flatMap(({ path, udim }) => {
      const image = decoded.get(path);
      return image ? [{ ...image, udim }] : [];
    });
    return { ...look, number, images: readable };
  };
  const work = batches.reduce((sum, batch) => sum + batch.work, 0);
  let done = 0;
  job.phases.report(BAKE_PHASE, 0);
  return runWaves(waves, job, async (index, decoded) => {
    const { paints, work: ownWork, ...place } = batches[index];
    const result = await job.run(bakeBatchTask, String(index), {
      ...place,
      binTriangles: sizes.binTriangles,
      packedPatches: sizes.packedPatches,
      paints: [...paints].map((number) => decodedPaint(number, decoded)),
      quality,
      deepest: resolution.deepest,
      parts: mesh.parts.length,
      prefix: batchPrefix(job, index),
    });
    job.phases.report(BAKE_PHASE, (done += ownWork) / work);
    return result;
  });
}

async function mergeBatches(
  { job, resolution: { cube, deepest }, quality }: Baking,
  results: readonly BatchResult[],
): Promise<Omit<BakedSheets, 'mesh'>> {
  const batches = results.map(({ bytes }, index) => ({ prefix: batchPrefix(job, index), bytes }));
  const prefix = job.scratch.path('texture.merged');
  const merged = await job.run(mergeSheetsTask, 'all', { batches, quality, deepest, prefix });
  const files = [...batches, { prefix, bytes: merged.bytes }];
  for (const file of files) job.scratch.remove(handoverPath(file.prefix));
  const counts = [...results, merged];
  const patches = counts.reduce((sum, count) => sum + count.patches, 0);
  if (patches === 0 || !merged.index) return { sheets: [] };
  return {
    texture: {
      ...cube,
      finestLevel: ROOT_LEVEL + counts.reduce((most, { depth }) => Math.max(most, depth), 0),
      sheets: counts.reduce((sum, count) => sum + count.sheets, 0),
      patches,
      index: merged.index,
    },
    sheets: files.map((file) => ({ path: sheetsPath(file.prefix), offset: 0, length: file.bytes })),
  };
}

async function colourCorners({ mesh, job }: Baking, batches: readonly BatchResult[]): Promise<Mesh> {
  const runs = new RunSet(
    batches.flatMap(({ colours }) => colours),
    { words: COLOUR_WORDS, bins: mesh.parts.length },
  );
  const parts = mesh.parts.map((part, index) => ({ ...part, colours: job.scratch.path(`texture.colours.${index}`) }));
  await job.runPhase(COLOURS_PHASE, coloursTask, parts.length, (index) => ({
    records: runs.select(index),
    triangles: parts[index].triangles,
    output: parts[index].colours,
  }));
  for (const path of runs.paths) job.scratch.remove(path);
  return { ...mesh, parts, intermediates: [...mesh.intermediates, ...parts.map(({ colours }) => colours)] };
}
