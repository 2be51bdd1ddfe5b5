import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { explainFileError, MEGABYTE, removePath, renameFile, withJob, withModelFile } from '../disk/index.js';
import type { Budget, JobOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { checkMetadata } from '../mesh-io/index.js';
import type { TileSizes } from './make-tile.js';
import { TileMaker, type TileCounts } from './tile-maker.js';
import { writeTileset } from './tile-tree.js';

const SIZES: TileSizes = { triangles: 2 ** 14, texels: 2 ** 20, listed: 500 };
/** Resident megabytes: the process, and each thread with its heap and as much of its arena as it touches. */
const PROCESS_MEGABYTES = 90;
const THREAD_MEGABYTES = 160;
/** Room is set aside for the worst case of a cut or a JPEG, and little of it is touched. No tile needs more. */
const LARGEST_ARENA_MEGABYTES = 1024;
/** A thread holds about 30 MB. Under a limit like this one, V8 collects its garbage long before it gets there. */
const HEAP_MEGABYTES = 192;
const TILE_NAME = /^\d+-\d+-\d+-\d+\.(glb|json)(\.\w+\.unfinished)?$/;

export interface TilesetOptions extends JobOptions {
  /** The model's coordinate system, as `EPSG:32633` or a PROJ string. Default: the file's, or none. */
  crs?: string;
  /** @internal */
  sizes?: Partial<TileSizes>;
}

export interface TilesetResult extends TileCounts {
  /** The system that placed it on the globe, if any. */
  crs?: string;
}

function budgetForTiles({ memory, threads }: Budget): Budget {
  const fitting = Math.floor((memory - PROCESS_MEGABYTES) / THREAD_MEGABYTES);
  if (fitting < 1) {
    const needed = PROCESS_MEGABYTES + THREAD_MEGABYTES;
    throw new OctolodError('usage', `a tileset cannot be made in ${memory} MB: give --memory ${needed} or more`);
  }
  const used = Math.min(threads, fitting);
  const arena = Math.min(LARGEST_ARENA_MEGABYTES, Math.floor((memory - PROCESS_MEGABYTES) / used));
  return { memory, threads: used, arenaBytes: arena * MEGABYTE, heapMegabytes: HEAP_MEGABYTES };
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
    await job.renewThreads(budgetForTiles(job.budget));
    if (header.fields.length > 0)
      job.warn(`a tileset holds no fields, so ${header.fields.map(({ name }) => name).join(', ')} will be lost`);
    removePath(draft);
    mkdirSync(draft);
    try {
      const maker = new TileMaker(job, {
        path: input,
        header,
        crs,
        sizes: { ...SIZES, ...options.sizes },
        folder: draft,
      });
      const root = await maker.makeAll();
      if (!root) throw new OctolodError('input', `${input} has no surface to export`);
      const { title, credit } = header.metadata;
      const extras = { generator: 'octolod', title, credit, crs };
      writeTileset(job.stage(output), root, { prefix: `${encodeURIComponent(basename(folder))}/`, extras, transform });
      removePath(folder);
      renameFile(draft, folder);
      return { ...maker.counts, crs };
    } catch (error) {
      await job.stop();
      removePath(draft);
      throw error;
    }
  });
}
