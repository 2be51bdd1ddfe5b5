import type { Job } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { Mesh } from '../../mesh-io/index.js';
import { checkTolerance, mergePhases, mergeVertices } from '../merge/merge.js';
import { emptyBox, growBox } from '../points/box.js';
import type { Orientation } from '../repair/orient.js';
import { originOf } from '../tiles/measure.js';
import { readSoup, soupBytes, type TileOptions } from '../tiles/read-soup.js';
import type { Soup } from '../tiles/soup.js';
import { boxEnds } from './layout.js';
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

/** Turns an open mesh into an indexed one in the job's scratch folder, and closes it. */
export async function weldMesh(mesh: Mesh, job: Job, options: WeldOptions & TileOptions = {}): Promise<WeldedMesh> {
  const { tolerance = 0, repair = false, maxHoleEdges = DEFAULT_MAX_HOLE_EDGES } = options;
  job.requireSpace({ scratch: soupBytes(mesh) + WELDED_BYTES_PER_FACE * mesh.triangles, output: 0 });
  const read = await readSoup(mesh, job, { ...options, colours: true });
  const { soup, moved } = await mergeVertices(read.soup, job, tolerance);
  const degenerateTriangles = soup.collapsedFaces;
  const { fillings, orientation } = repair ? await repairSoup(soup, job, { mesh, maxHoleEdges }) : {};

  const { colouring, up } = mesh;
  const prefix = job.scratch.path('welded');
  const results = await soup.runPhase('welding', WELD_TILE, (source) => ({
    source,
    colouring,
    prefix,
    repair: orientation?.repairOf(source.index),
  }));
  soup.remove({ collapsed: true });
  const files = { ...joinTiles(results), colouring, up, floats: !soup.plan.format.doubles, prefix };
  if (files.triangles === 0) {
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
    ...files,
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

function joinTiles(results: TileWeld[]): Pick<WeldedFiles, 'vertices' | 'triangles' | 'min' | 'max' | 'tiles'> {
  const box = emptyBox();
  let [vertices, triangles] = [0, 0];
  const tiles = results.map(({ counts, min, max }) => {
    const summary = { ...counts, min, max, firstVertex: vertices, firstFace: triangles };
    vertices += counts.vertices;
    triangles += counts.faces;
    if (counts.vertices > 0) for (const end of [min, max]) growBox(box, Float64Array.from(end), 0);
    return summary;
  });
  return { vertices, triangles, ...boxEnds(box), tiles };
}
