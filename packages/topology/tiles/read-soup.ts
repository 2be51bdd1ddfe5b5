import { rowWords, type Schema } from '../../attributes/index.js';
import type { Job, TaskKind } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { closeMesh, readPart, scanMesh, type Mesh, type MeshPart } from '../../mesh-io/index.js';
import { planRegions } from '../../mesh/index.js';
import { faceLayout, type FaceFormat } from './face-records.js';
import { SoupWriter, type AddedFaces, type SoupTarget } from './soup-writer.js';
import { MOST_FACES, Soup, SOUP_PLANNER, type TileSizes } from './soup.js';

/** A tile this small stays in the processor's cache. A huge mesh gets larger ones, and so fewer reads. */
const SMALLEST_TARGET = 2 ** 15;
const LARGEST_TARGET = 2 ** 16;
const WANTED_TILES = 1024;
/** Even as loose triangles, this many fit the smallest arena in every stage. */
const TILE_LIMIT = 7 * 2 ** 14;
/** What a face then has of that arena, in bytes, and what each word of its rows beyond the first adds in all stages. */
const FACE_BYTES = { base: 400, perWord: 44 };
/** More sample points than this make tiles no more even. */
const SAMPLES_PER_TILE = 128;
/** Faces that straddle tiles are stored more than once. */
const SPACE_MARGIN = 1.15;

export interface TileOptions {
  /** Faces per tile, so that tests can cut a small mesh into many. */
  tileFaces?: number;
}

function tileSizes(triangles: number, schema: Schema, { tileFaces }: TileOptions): TileSizes {
  if (tileFaces) return { target: tileFaces, limit: 2 * tileFaces };
  const { base, perWord } = FACE_BYTES;
  const scale = base / (base + perWord * Math.max(0, rowWords(schema) - 1));
  const target = Math.min(scale * LARGEST_TARGET, Math.max(SMALLEST_TARGET, triangles / WANTED_TILES));
  return { target: Math.ceil(target), limit: Math.floor(scale * TILE_LIMIT) };
}

/** About how much scratch a mesh takes as a soup. */
export function soupBytes({ triangles, singlePrecision, schema, scratchBytes }: Mesh): number {
  const { words } = faceLayout({ pointType: singlePrecision ? 'float32' : 'float64', schema });
  return scratchBytes + SPACE_MARGIN * triangles * 4 * words;
}

export function refuseTooManyFaces(faces: number): void {
  if (faces > MOST_FACES)
    throw new OctolodError(
      'limit',
      `topology is limited to ${MOST_FACES} triangles, and this mesh has ${faces}: work on it in pieces`,
    );
}

/**
 * Reads a mesh into tiles (McMains et al., stage one), with the attributes of `options.schema`. `dropped` counts
 * triangles with a corner that is not finite.
 */
export async function readSoup(
  mesh: Mesh,
  job: Job,
  options: TileOptions & { schema: Schema },
): Promise<{ soup: Soup; dropped: number }> {
  refuseTooManyFaces(mesh.triangles);
  const { schema } = options;
  const sizes = tileSizes(mesh.triangles, schema, options);
  const tiles = Math.ceil(mesh.triangles / sizes.target);
  const regions = planRegions(SOUP_PLANNER, thinSample(mesh.sample, SAMPLES_PER_TILE * tiles), tiles);
  const firstIds = [0];
  for (const part of mesh.parts) firstIds.push(firstIds[firstIds.length - 1] + part.triangles);

  const attempt = async (name: string, format: FaceFormat): Promise<{ soup: Soup; dropped: number } | undefined> => {
    const soup = new Soup(job, { name, format, sizes, idLimit: mesh.triangles }, regions);
    const results = await scanMesh(mesh, job, {
      phase: 'reading',
      kind: READ_PART,
      inputOf: (part, index) => ({
        part: { ...part, schema },
        firstId: firstIds[index],
        target: soup.target,
        prefix: job.scratch.path(`${name}.${index}`),
      }),
    });
    if (results.some(({ exact }) => !exact)) {
      for (const { runs, degenerate } of results)
        for (const { path } of [...runs, ...degenerate]) job.scratch.remove(path);
      return undefined;
    }
    await soup.add(results);
    return { soup, dropped: results.reduce((sum, { dropped }) => sum + dropped, 0) };
  };
  // The sample can miss the few coordinates that need doubles. Then the mesh is read again.
  const floats = mesh.sample.every((value) => Math.fround(value) === value)
    ? await attempt('floats', { pointType: 'float32', schema })
    : undefined;
  const read = floats ?? (await attempt('doubles', { pointType: 'float64', schema }));
  if (!read) throw new Error('doubles hold every coordinate');
  closeMesh(mesh, job);
  return read;
}

function thinSample(sample: Float64Array, wanted: number): Float64Array {
  const count = sample.length / 3;
  const thin = new Float64Array(3 * Math.min(count, wanted));
  for (let point = 0; 3 * point < thin.length; point++) {
    const from = 3 * Math.floor((point * count * 3) / thin.length);
    for (let axis = 0; axis < 3; axis++) thin[3 * point + axis] = sample[from + axis];
  }
  return thin;
}

export const READ_PART: TaskKind<
  { part: MeshPart; firstId: number; target: SoupTarget; prefix: string },
  AddedFaces & { exact: boolean; dropped: number }
> = {
  name: 'topology.read-part',
  module: import.meta.url,
  async run({ part, firstId, target, prefix }, { arena }) {
    const writer = new SoupWriter(prefix, target, arena);
    let [id, exact] = [firstId, true];
    const { dropped } = await readPart(part, arena, (batch) => {
      exact &&= writer.addTriangles(batch, id);
      id += batch.count;
    });
    return { ...writer.finish(), exact, dropped };
  },
};
