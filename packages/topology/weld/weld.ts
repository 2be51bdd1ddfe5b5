import { rowWords, unionOfRanges } from '../../attributes/index.js';
import type { Job } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { unionOf, type Mesh } from '../../mesh-io/index.js';
import { checkTolerance, mergePhases, mergeVertices } from '../merge/merge.js';
import type { Orientation } from '../repair/orient.js';
import { originOf } from '../tiles/measure.js';
import { readSoup, soupBytes, type TileOptions } from '../tiles/read-soup.js';
import type { Soup } from '../tiles/soup.js';
import { WELD_TILE, type TileWeld } from './weld-tile.js';
import type { WeldedFiles } from './welded-tile.js';

const DEFAULT_MAX_HOLE_EDGES = 100;
const LARGEST_HOLE = 10_000;
/** The tiles' files, for a mesh with about half as many vertices as faces. */
const WELDED_BYTES_PER_FACE = 44;

export interface WeldOptions {
  /** Merges vertices that are at most this far apart. Default 0: only equal ones. */
  tolerance?: number;
  /** Drops duplicate triangles, fills holes and orients the surface. */
  repair?: boolean;
  /** With `repair`: fills holes of up to this many edges. Default 100; 0 fills none. */
  maxHoleEdges?: number;
}

export interface Repairs {
  duplicateTriangles: number;
  flippedTriangles: number;
  /** Closed components inside others, which now face inward. */
  cavities: number;
  /** Components like a Möbius strip, which keep their directions. */
  unorientableComponents: number;
  filledHoles: number;
  addedTriangles: number;
  remainingHoles: number;
}

/** What welding did. The fields of `Repairs` are there only after a repair. */
export interface WeldChanges extends Partial<Repairs> {
  inputTriangles: number;
  nonFiniteTriangles: number;
  /** Distinct positions that the tolerance moved onto another. */
  mergedVertices: number;
  degenerateTriangles: number;
}

export interface WeldedMesh extends WeldedFiles {
  changes: WeldChanges;
}

export function checkWeldOptions({ tolerance = 0, repair, maxHoleEdges }: WeldOptions): void {
  checkTolerance(tolerance);
  if (maxHoleEdges === undefined) return;
  if (!repair) throw new OctolodError('usage', 'holes are filled only in a repair: add --repair');
  if (!Number.isInteger(maxHoleEdges) || maxHoleEdges < 0 || maxHoleEdges > LARGEST_HOLE) {
    throw new OctolodError(
      'usage',
      `the largest hole to fill must be a whole number of edges from 0 to ${LARGEST_HOLE}, not ${maxHoleEdges}`,
    );
  }
}

/** Expected shares of the time, for `job.phases.expect`. */
export function weldPhases({ tolerance = 0, repair }: WeldOptions): Record<string, number> {
  return {
    reading: 2,
    ...mergePhases(tolerance),
    ...(repair ? { 'finding holes': 2, orienting: 4, welding: 7 } : { welding: 5 }),
  };
}

/** Welds an open mesh into tiles in the job's scratch folder, and closes it. */
export async function weldMesh(mesh: Mesh, job: Job, options: WeldOptions & TileOptions = {}): Promise<WeldedMesh> {
  const { tolerance = 0, repair = false, maxHoleEdges = DEFAULT_MAX_HOLE_EDGES } = options;
  const weldedBytes = (WELDED_BYTES_PER_FACE + 4 * rowWords(mesh.schema)) * mesh.triangles;
  job.requireSpace({ scratch: soupBytes(mesh) + weldedBytes, output: 0 });
  const read = await readSoup(mesh, job, { ...options, schema: mesh.schema });
  const { soup, moved } = await mergeVertices(read.soup, job, tolerance);
  const degenerateTriangles = soup.degenerateFaces;
  const { fillings, orientation } = repair ? await repairSoup(soup, job, { mesh, maxHoleEdges }) : {};

  const prefix = job.scratch.path('welded');
  const results = await soup.runPhase('welding', WELD_TILE, (source) => ({
    source,
    prefix,
    repair: orientation?.repairOf(source.index),
  }));
  soup.remove();
  const box = unionOf(results.map((tile) => tile.box));
  if (!box) {
    throw new OctolodError(
      'input',
      `no triangle is left, because each has two corners at one vertex${tolerance > 0 ? ': lower --tolerance' : ''}`,
    );
  }
  const total = (field: 'duplicateTriangles' | 'flippedTriangles'): number =>
    results.reduce((sum, { repairs }) => sum + (repairs?.[field] ?? 0), 0);
  const repairs = orientation && {
    duplicateTriangles: total('duplicateTriangles'),
    flippedTriangles: total('flippedTriangles'),
    cavities: orientation.cavities,
    unorientableComponents: orientation.unorientableComponents,
    ...fillings,
  };
  return {
    ...numberTiles(results),
    ...box,
    schema: mesh.schema,
    ranges: unionOfRanges(results.map(({ ranges }) => ranges)),
    floats: soup.plan.format.pointType === 'float32',
    prefix,
    changes: {
      inputTriangles: mesh.triangles,
      nonFiniteTriangles: read.dropped,
      mergedVertices: moved,
      degenerateTriangles,
      ...repairs,
    },
  };
}

/** Holes come first, so that a component which they close is oriented as a solid. */
async function repairSoup(
  soup: Soup,
  job: Job,
  { mesh, maxHoleEdges }: { mesh: Mesh; maxHoleEdges: number },
): Promise<{ fillings: Partial<Repairs>; orientation: Orientation }> {
  const [{ fillHoles }, { orientSoup }] = await Promise.all([
    import('../repair/fill-holes.js'),
    import('../repair/orient.js'),
  ]);
  const fillings = await fillHoles(soup, job, maxHoleEdges);
  return { fillings, orientation: await orientSoup(soup, job, { origin: originOf(mesh), firstFill: mesh.triangles }) };
}

function numberTiles(results: TileWeld[]): Pick<WeldedFiles, 'vertices' | 'triangles' | 'tiles'> {
  let [vertices, triangles] = [0, 0];
  const tiles = results.map(({ counts }) => {
    const summary = { ...counts, firstVertex: vertices, firstFace: triangles };
    vertices += counts.vertices;
    triangles += counts.faces;
    return summary;
  });
  return { vertices, triangles, tiles };
}
