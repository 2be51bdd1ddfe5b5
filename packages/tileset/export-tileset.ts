import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { explainFileError, removePath, renameFile, withJob, withModelFile, writeJsonFile } from '../disk/index.js';
import type { Job, JobOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Header } from '../format/index.js';
import type { Box } from '../geometry/index.js';
import { checkMetadata, unionOf } from '../mesh-io/index.js';
import type { TileInput, TileResult, TileSizes } from './make-tile.js';
import { childrenOf, nameOf, WHOLE_MODEL, type Region } from './region.js';
import { tileTask } from './tile-task.js';

const SIZES: TileSizes = { triangles: 2 ** 14, texels: 2 ** 20 };
/** What the process takes, and what each thread does at most: a cut, sheets, an atlas and what awaits the collector. */
const PROCESS_MEGABYTES = 100;
const THREAD_MEGABYTES = 235;
const PHASE = 'tiles';
const TILE_NAME = /^\d+-\d+-\d+-\d+\.glb(\.\w+\.unfinished)?$/;

export interface TilesetOptions extends JobOptions {
  /** The model's coordinate system, as `EPSG:32633` or a PROJ string. Default: the file's, or none. */
  crs?: string;
  /** @internal */
  sizes?: TileSizes;
}

export interface TilesetResult {
  tiles: number;
  /** In the finest tiles. */
  triangles: number;
  vertices: number;
  /** Of all the tiles' files. */
  bytes: number;
  /** The system that placed it on the globe, if any. */
  crs?: string;
}

interface TreeTile extends TileResult {
  region: Region;
  children: TreeTile[];
}

interface Described {
  json: object;
  bounds: Box;
  /** From the surface at full resolution. */
  distance: number;
  error: number;
}

/** Makes the tiles a level at a time, and returns them all, from the root on. */
async function makeTiles(
  job: Job,
  header: Header,
  inputOf: (region: Region) => Omit<TileInput, 'parent' | 'scratch'>,
): Promise<TreeTile[]> {
  const tiles: TreeTile[] = [];
  let done = 0;
  for (
    let wanted: { region: Region; parent?: TreeTile; share: number }[] = [{ region: WHOLE_MODEL, share: 1 }];
    wanted.length > 0;
  ) {
    const level = wanted;
    const next: typeof wanted = [];
    const results = await job.map(level.length, async (index) => {
      const { region, parent, share } = level[index];
      const scratch = job.scratch.path(`${nameOf(region)}.mesh`);
      const result = await job.run(tileTask, nameOf(region), {
        ...inputOf(region),
        parent: { wholeMesh: parent?.wholeMesh },
        scratch,
      });
      // The tree's depth is not known yet, so a tile with children counts as a sixteenth of its region.
      job.phases.report(PHASE, Math.min(1, (done += result.needsChildren ? share / 16 : share)));
      return result;
    });
    results.forEach((result, index) => {
      const { region, parent, share } = level[index];
      const tile = { ...result, region, children: [] };
      tiles.push(tile);
      parent?.children.push(tile);
      const children = result.needsChildren && region.level < header.latticeDepth ? childrenOf(region, header) : [];
      for (const child of children)
        next.push({ region: child, parent: tile, share: (15 / 16) * (share / children.length) });
    });
    for (const parent of new Set(level.map(({ parent }) => parent)))
      if (parent?.wholeMesh) job.scratch.remove(parent.wholeMesh.path);
    wanted = next;
  }
  return tiles;
}

/** A tile's box holds its children's. A cut that is not whole has about their detail, so their distance adds. */
function describe(
  { region, content, deviation, isFromWhole, blur, children }: TreeTile,
  folder: string,
): Described | undefined {
  const below = children.flatMap((child) => describe(child, folder) ?? []);
  const bounds = unionOf([content?.bounds, ...below.map((child) => child.bounds)]);
  if (!bounds) return undefined;
  const distance = deviation + (isFromWhole ? 0 : Math.max(0, ...below.map((child) => child.distance)));
  const error = below.length > 0 ? Math.max(distance, blur, ...below.map((child) => child.error)) : 0;
  const [x, y, z] = bounds.max.map((high, axis) => (high - bounds.min[axis]) / 2);
  const centre = bounds.max.map((high, axis) => (high + bounds.min[axis]) / 2);
  // A box with no thickness has no orientation, which trips some clients.
  const least = 1e-6 * Math.max(x, y, z);
  const json = {
    boundingVolume: { box: [...centre, Math.max(x, least), 0, 0, 0, Math.max(y, least), 0, 0, 0, Math.max(z, least)] },
    geometricError: error,
    ...(content && { content: { uri: `${encodeURIComponent(folder)}/${nameOf(region)}.glb` } }),
    ...(below.length > 0 && { children: below.map((child) => child.json) }),
  };
  return { json, bounds, distance, error };
}

/** It will be replaced, so it may hold nothing but the tiles of an earlier export. */
function checkFolder(folder: string): void {
  const stranger = existsSync(folder) ? readdirSync(folder).find((name) => !TILE_NAME.test(name)) : undefined;
  if (stranger !== undefined)
    throw new OctolodError('usage', `${folder} is where the tiles go, but it holds ${stranger}: choose another output`);
}

/**
 * Writes a 3D Tiles 1.1 tileset from an `.olod` file: `output`, and a folder of GLB tiles beside it. A model with a
 * coordinate system is placed on the globe.
 *
 * @example
 * import { exportTileset } from 'octolod';
 *
 * const { tiles } = await exportTileset('statue.olod', 'site/tileset.json');
 * console.log(`${tiles} tiles`);
 */
export async function exportTileset(
  input: string,
  output: string,
  options: TilesetOptions = {},
): Promise<TilesetResult> {
  if (!/\.json$/i.test(output)) throw new OctolodError('usage', `${output}: a tileset's name must end in .json`);
  const header = await withModelFile(input, async (model) => model.header);
  const crs = checkMetadata({ crs: options.crs }).crs ?? header.metadata.crs;
  const { transform } = (await import('./placement.js')).placementOf(header, crs);
  const folder = join(dirname(output), `${basename(output, extname(output))}-tiles`);
  const draft = `${folder}.partial`;
  try {
    for (const path of [folder, draft]) checkFolder(path);
    mkdirSync(dirname(output), { recursive: true });
  } catch (error) {
    throw explainFileError(error);
  }
  return withJob({ inputs: [input], output }, options, async (job) => {
    const fitting = Math.floor((job.budget.memory - PROCESS_MEGABYTES) / THREAD_MEGABYTES);
    if (fitting < 1) {
      const needed = PROCESS_MEGABYTES + THREAD_MEGABYTES;
      throw new OctolodError(
        'usage',
        `a tileset cannot be made in ${job.budget.memory} MB: give --memory ${needed} or more`,
      );
    }
    await job.useThreads(Math.min(job.budget.threads, fitting));
    if (header.fields.length > 0)
      job.warn(`a tileset holds no fields, so ${header.fields.map(({ name }) => name).join(', ')} will be lost`);
    job.phases.expect({ [PHASE]: 1 });
    removePath(draft);
    mkdirSync(draft);
    try {
      const sizes = options.sizes ?? SIZES;
      const tiles = await makeTiles(job, header, (region) => ({
        path: input,
        region,
        sizes,
        crs,
        output: join(draft, `${nameOf(region)}.glb`),
      }));
      const root = describe(tiles[0], basename(folder));
      if (!root) throw new OctolodError('input', `${input} has no surface to export`);
      const { title, credit } = header.metadata;
      writeJsonFile(job.stage(output), {
        asset: { version: '1.1', extras: { generator: 'octolod', title, credit, crs } },
        geometricError: Math.max(
          root.error,
          Math.hypot(...root.bounds.max.map((high, axis) => high - root.bounds.min[axis])),
        ),
        root: { transform, refine: 'REPLACE', ...root.json },
      });
      removePath(folder);
      renameFile(draft, folder);
      job.phases.report(PHASE, 1);
      return { ...countsOf(tiles), crs };
    } catch (error) {
      await job.stop();
      removePath(draft);
      throw error;
    }
  });
}

function countsOf(tiles: readonly TreeTile[]): Omit<TilesetResult, 'crs'> {
  const counts = { tiles: 0, triangles: 0, vertices: 0, bytes: 0 };
  for (const { content, children } of tiles) {
    if (!content) continue;
    counts.tiles++;
    counts.bytes += content.bytes;
    if (children.length > 0) continue;
    counts.triangles += content.triangles;
    counts.vertices += content.vertices;
  }
  return counts;
}
