import type { Job, TaskKind } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { closeMesh, readPart, scanMesh, type Mesh, type MeshPart, type TriangleBatch } from '../../mesh-io/index.js';
import { Dealer, type Dealt } from './dealer.js';
import { Face, faceWords, type FaceFormat } from './face-records.js';
import { Partition, planCells } from './partition.js';
import { MOST_FACES, Soup, type DealTarget, type TileSizes } from './soup.js';

/** A tile this small stays in the processor's cache. A huge mesh gets larger ones, and so fewer reads. */
const SMALLEST_TARGET = 2 ** 15;
const LARGEST_TARGET = 2 ** 16;
const WANTED_TILES = 1024;
/** Even as loose triangles, this many fit the smallest arena in every stage. */
const TILE_LIMIT = 7 * 2 ** 14;
/** More sample points than this make tiles no more even. */
const SAMPLES_PER_TILE = 128;
/** Faces that straddle tiles are stored more than once. */
const SPACE_MARGIN = 1.15;

export interface TileOptions {
  /** Faces per tile, so that tests can cut a small mesh into many. */
  tileFaces?: number;
}

function tileSizes(triangles: number, { tileFaces }: TileOptions): TileSizes {
  if (tileFaces) return { target: tileFaces, limit: 2 * tileFaces };
  return {
    target: Math.min(LARGEST_TARGET, Math.max(SMALLEST_TARGET, Math.ceil(triangles / WANTED_TILES))),
    limit: TILE_LIMIT,
  };
}

/** About how much scratch a mesh takes as a soup. */
export function soupBytes({ triangles, singlePrecision, colouring, scratchBytes }: Mesh): number {
  return (
    scratchBytes +
    SPACE_MARGIN * triangles * 4 * faceWords({ doubles: !singlePrecision, colours: colouring !== 'none' })
  );
}

export function refuseTooManyFaces(faces: number): void {
  if (faces > MOST_FACES)
    throw new OctolodError(
      'limit',
      `topology is limited to ${MOST_FACES} triangles, and this mesh has ${faces}: work on it in pieces`,
    );
}

/** Reads a mesh into tiles (McMains et al., stage one). `dropped` counts triangles with a corner that is not finite. */
export async function readSoup(
  mesh: Mesh,
  job: Job,
  options: TileOptions & { colours: boolean },
): Promise<{ soup: Soup; dropped: number }> {
  refuseTooManyFaces(mesh.triangles);
  const sizes = tileSizes(mesh.triangles, options);
  const tiles = Math.ceil(mesh.triangles / sizes.target);
  const cells = planCells(thinSample(mesh.sample, SAMPLES_PER_TILE * tiles), tiles);
  const firstIds = [0];
  for (const part of mesh.parts) firstIds.push(firstIds[firstIds.length - 1] + part.triangles);

  const attempt = async (name: string, format: FaceFormat): Promise<{ soup: Soup; dropped: number } | undefined> => {
    const soup = new Soup(job, { name, format, cells, sizes, idLimit: mesh.triangles });
    const results = await scanMesh(mesh, job, {
      phase: 'reading',
      kind: DEAL_PART,
      inputOf: (part, index) => ({
        part,
        firstId: firstIds[index],
        target: soup.dealTarget,
        prefix: job.scratch.path(`${name}.${index}`),
      }),
    });
    if (results.some(({ exact }) => !exact)) {
      for (const { runs } of results) for (const { path } of runs) job.scratch.remove(path);
      return undefined;
    }
    await soup.add(results);
    return { soup, dropped: results.reduce((sum, { dropped }) => sum + dropped, 0) };
  };
  const colours = options.colours && mesh.colouring !== 'none';
  // The sample can miss the few coordinates that need doubles. Then the mesh is read again.
  const floats = mesh.sample.every((value) => Math.fround(value) === value)
    ? await attempt('floats', { doubles: false, colours })
    : undefined;
  const read = floats ?? (await attempt('doubles', { doubles: true, colours }));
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

/** Copies one triangle of a batch. Returns whether floats hold its coordinates exactly. */
function takeFace({ positions, rows: colours }: TriangleBatch, triangle: number, face: Face): boolean {
  let floats = true;
  for (let i = 0; i < 9; i++) {
    // Adding zero turns −0 into 0.
    const value = positions[9 * triangle + i] + 0;
    face.positions[i] = value;
    if (Math.fround(value) !== value) floats = false;
  }
  if (colours.length > 0)
    for (let corner = 0; corner < 3; corner++) face.colours[corner] = colours[3 * triangle + corner];
  return floats;
}

export const DEAL_PART: TaskKind<
  { part: MeshPart; firstId: number; target: DealTarget; prefix: string },
  Dealt & { exact: boolean; dropped: number }
> = {
  name: 'topology.deal-part',
  module: import.meta.url,
  async run({ part, firstId, target: { format, partition }, prefix }, { arena }) {
    const dealer = new Dealer({ prefix, format, partition: Partition.load(partition) }, arena);
    const face = new Face();
    face.id = firstId;
    let exact = true;
    const { dropped } = await readPart(part, arena, (batch) => {
      exact &&= dealBatch(batch, face, dealer) || format.doubles;
    });
    return { ...dealer.finish(), exact, dropped };
  },
};

function dealBatch(batch: TriangleBatch, face: Face, dealer: Dealer): boolean {
  let floats = true;
  for (let triangle = 0; triangle < batch.count; triangle++, face.id++) {
    if (!takeFace(batch, triangle, face)) floats = false;
    dealer.deal(face);
  }
  return floats;
}
