import { withJob, type Job, type JobOptions } from '../../disk/index.js';
import type { Vector } from '../../geometry/index.js';
import { openMesh, outputFormatOf, type Mesh, type ReadOptions } from '../../mesh-io/index.js';
import { MeshOutput } from '../../mesh/index.js';
import { checkTolerance, mergePhases, mergeVertices } from '../merge/merge.js';
import { joinSeams } from '../sets/join-seams.js';
import type { RootCounts } from '../sets/label-nodes.js';
import { countHoles } from '../tiles/borders.js';
import { originOf } from '../tiles/measure.js';
import { readSoup, soupBytes, type TileOptions } from '../tiles/read-soup.js';
import type { Soup } from '../tiles/soup.js';
import { CHECK_DEGENERATE, CHECK_TILE, type TileCheck } from './check-tile.js';
import { allDefects, LIST_DEFECTS } from './defect-mesh.js';
import { DEFECT_KINDS, perKind, sumTallies, type DefectKind, type Tally } from './defects.js';

export interface CheckOptions extends JobOptions, Pick<ReadOptions, 'offset'> {
  /** Merges vertices that are at most this far apart. Default 0: only equal ones. */
  tolerance?: number;
  /** Writes the triangles at defects to this mesh file, coloured by kind. */
  defects?: string;
}

export interface CheckResult {
  /** As read, with degenerate and duplicate ones. */
  triangles: number;
  vertices: number;
  edges: number;
  /** Triangles left out because a coordinate is infinite or not a number. */
  nonFiniteTriangles: number;
  /** Triangles with two corners at one vertex. They are left out of every other count. */
  degenerateTriangles: number;
  /** Triangles with the same vertices as another, in either direction, not counting the first. */
  duplicateTriangles: number;
  /** Edges with one triangle. */
  borderEdges: number;
  /** Loops of border edges. */
  holes: number;
  /** Edges with more than two triangles. */
  nonManifoldEdges: number;
  /** Vertices whose triangles form several fans that share no edge. */
  nonManifoldVertices: number;
  /** Edges that their two triangles run along in the same direction. */
  misorientedEdges: number;
  /** Groups of triangles connected through edges. */
  components: number;
  /** Every edge has exactly two triangles. */
  watertight: boolean;
  /** No defect of any kind. */
  sound: boolean;
  area: number;
  /** Where every edge is used equally in both directions. Negative if the surface faces inward. */
  volume?: number;
  /** Summed over the components, where the surface is manifold and can be oriented. */
  genus?: number;
  /** Up to three places for each kind of defect. */
  examples: Record<DefectKind, Vector[]>;
}

/** Welds a mesh of any size and reports its topology. */
export async function checkMesh(
  paths: string | readonly string[],
  options: CheckOptions & TileOptions = {},
): Promise<CheckResult> {
  const { tolerance = 0, defects } = options;
  checkTolerance(tolerance);
  if (defects !== undefined) outputFormatOf(defects);
  const inputs = [paths].flat();
  return withJob({ inputs, output: defects }, options, async (job) => {
    const mesh = await openMesh(inputs, job, { textures: false, describing: true, offset: options.offset });
    job.requireSpace({ scratch: soupBytes(mesh) * (tolerance > 0 ? 2 : 1), output: 0 });
    job.phases.expect({ reading: 2, checking: 3, ...mergePhases(tolerance) });
    const read = await readSoup(mesh, job, { ...options, schema: [] });
    const { soup } = await mergeVertices(read.soup, job, tolerance);
    return checkSoup({ mesh, soup, dropped: read.dropped }, job, defects);
  });
}

async function checkSoup(
  { mesh, soup, dropped }: { mesh: Mesh; soup: Soup; dropped: number },
  job: Job,
  defects?: string,
): Promise<CheckResult> {
  const {
    idLimit,
    sizes: { target: grain },
  } = soup.plan;
  const origin = originOf(mesh);
  const tiles = await soup.runPhase('checking', CHECK_TILE, (source) => ({
    source,
    origin,
    idLimit,
    prefix: job.scratch.path(`check.${source.index}`),
    keepDefects: defects !== undefined,
  }));
  const borders = tiles.map((tile) => tile.borders);
  const [sides, networks, degenerate] = await Promise.all([
    joinSeams(job, {
      name: 'components',
      phase: 'joining components',
      tiles: tiles.map((tile) => tile.patches),
      keyLimit: idLimit,
      grain,
      sided: true,
    }),
    joinSeams(job, { name: 'holes', phase: 'joining borders', tiles: borders, keyLimit: 3 * idLimit, grain }),
    job.run(CHECK_DEGENERATE, 'all', soup.degenerateSource),
  ]);
  if (defects !== undefined) {
    const faces = allDefects(
      tiles.flatMap((tile) => tile.defectFaces ?? []),
      idLimit,
    );
    const input = { defects: faces, degenerate: soup.degenerateSource, prefix: job.scratch.path('defects') };
    const file = new MeshOutput(job, mesh, { path: defects, normals: false, exact: true, phase: 'writing' });
    await file.write(await job.run(LIST_DEFECTS, 'all', input));
  }
  return summarise({ tiles, sides, holes: countHoles(borders, networks), degenerate, dropped });
}

function summarise({
  tiles,
  sides,
  holes,
  degenerate,
  dropped,
}: {
  tiles: TileCheck[];
  sides: RootCounts;
  holes: number;
  degenerate: Tally;
  dropped: number;
}): CheckResult {
  const total = (field: 'faces' | 'vertices' | 'area' | 'volume' | 'missingUses' | 'unbalancedEdges'): number =>
    tiles.reduce((sum, tile) => sum + tile[field], 0);
  const tallies = perKind((kind) =>
    kind === 'degenerateTriangles' ? degenerate : sumTallies(tiles.map((tile) => tile.tallies[kind])),
  );
  const counts = perKind((kind) => tallies[kind].count);
  const [faces, vertices] = [total('faces'), total('vertices')];
  const edges = (3 * faces + total('missingUses')) / 2;
  // A component that can be oriented has two sides, whose least nodes are 2n and 2n + 1. Any other has one.
  const components = sides.evenRoots;
  const orientableManifold =
    counts.nonManifoldEdges + counts.nonManifoldVertices === 0 && sides.oddRoots === components;
  return {
    triangles: faces + counts.degenerateTriangles + dropped,
    vertices,
    edges,
    nonFiniteTriangles: dropped,
    ...counts,
    holes,
    components,
    watertight: faces > 0 && counts.borderEdges + counts.nonManifoldEdges === 0,
    sound: dropped === 0 && DEFECT_KINDS.every((kind) => counts[kind] === 0),
    area: total('area'),
    ...(faces > 0 && total('unbalancedEdges') === 0 ? { volume: total('volume') } : {}),
    // Euler: V − E + F = 2 · components − 2 · genus − holes.
    ...(faces > 0 && orientableManifold ? { genus: (2 * components - holes - (vertices - edges + faces)) / 2 } : {}),
    examples: perKind((kind) => tallies[kind].examples.map(({ place }) => place)),
  };
}
