import {
  isField,
  RangeFinder,
  unionOfRanges,
  uniqueName,
  type Attribute,
  type Metadata,
  type ValueRange,
} from '../attributes/index.js';
import { withJob, type Job, type JobOptions, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { triangleArea, type Box, type UpAxis } from '../geometry/index.js';
import { Extent, unionOf } from './extent.js';
import type { Colouring, Mesh, MeshPart, TriangleBatch } from './mesh.js';
import { openMesh } from './open-mesh.js';
import { isPointCloudError } from './point-cloud-error.js';
import { openPoints } from './points.js';
import { readSettings, type ReadOptions } from './read-options.js';
import { readPart } from './read-part.js';
import { Reading } from './reading.js';
import { scanMesh } from './scan-mesh.js';
import { countTriangles, isIndexed } from './source.js';

const PHASE = 'measure';
const PARTS_GLANCED = 32;

/** The box is around the vertices that faces use. */
export interface MeshMeasures extends Box {
  area: number;
  /** Triangles with a NaN or infinite corner. */
  dropped: number;
  /** One per attribute of the mesh. */
  ranges: ValueRange[];
}

/** `min` and `max` are over the faces' corners, and null if the field has no value there. */
export interface FieldInfo extends Attribute {
  min: number | null;
  max: number | null;
}

export interface MeshInfo extends Box, Metadata {
  /** The inputs' formats, with commas between them. */
  format: string;
  /** Only for a point cloud, which has no triangles. */
  points?: number;
  /** As read: polygons are triangulated, and degenerate triangles count. */
  triangles: number;
  /** Those with a NaN or infinite corner, which are not in `triangles`. */
  nonFiniteTriangles: number;
  area: number;
  /** Leaving textures aside. */
  colouring: Colouring;
  up: UpAxis;
  /** Absent if there are none. */
  fields?: FieldInfo[];
}

function areaOf({ positions, count }: TriangleBatch): number {
  let area = 0;
  for (let at = 0; at < 9 * count; at += 9) area += triangleArea(positions, at, at + 3, at + 6);
  return area;
}

export const measureTask: TaskKind<MeshPart, { box?: Box; area: number; dropped: number; ranges: ValueRange[] }> = {
  name: 'mesh.measure',
  module: import.meta.url,
  async run(part, { arena }) {
    const extent = new Extent();
    const finder = new RangeFinder(part.schema);
    let area = 0;
    const { dropped } = await readPart(part, arena, (batch) => {
      extent.add(batch.positions, 3 * batch.count);
      area += areaOf(batch);
      finder.add(batch.rows, 3 * batch.count);
    });
    return { box: extent.box, area, dropped, ranges: finder.ranges };
  },
};

/** Scans an open mesh. */
export async function measureMesh(mesh: Mesh, job: Job): Promise<MeshMeasures> {
  const results = await scanMesh(mesh, job, { phase: PHASE, kind: measureTask, inputOf: (part) => part });
  const box = unionOf(results.map((result) => result.box));
  if (!box)
    throw new OctolodError(
      'input',
      `${mesh.parts[0].pieces[0].name}: every face has a NaN or infinite corner: export it again`,
    );
  return {
    ...box,
    area: results.reduce((sum, { area }) => sum + area, 0),
    dropped: results.reduce((sum, { dropped }) => sum + dropped, 0),
    ranges: unionOfRanges(results.map(({ ranges }) => ranges)),
  };
}

/** A quick lower bound for the box around the vertices that faces use, from one face in each of many blocks. */
export async function glanceAtMesh({ parts }: Mesh, job: Job): Promise<Box | undefined> {
  const step = Math.ceil(parts.length / PARTS_GLANCED);
  const pieces = parts
    .filter((_, index) => index % step === 0)
    .flatMap((part) => part.pieces.filter(isIndexed).slice(0, 1))
    .map((piece) => ({
      ...piece,
      scattered: undefined,
      blocks: piece.blocks.map((block) => ({ ...block, triangles: 1 })),
    }));
  return (
    await new Reading(job).run(measureTask, 'glance', {
      triangles: countTriangles(pieces.flatMap(({ blocks }) => blocks)),
      schema: [],
      finite: false,
      pieces,
    })
  ).box;
}

async function describeMesh(inputs: string[], job: Job, settings: ReadOptions): Promise<MeshInfo> {
  const mesh = await openMesh(inputs, job, { ...settings, describing: true });
  const { dropped, ranges, ...measures } = await measureMesh(mesh, job);
  if (dropped > 0) job.warn(`${dropped} triangles with a NaN or infinite corner were dropped`);
  const fields = mesh.schema.flatMap((field, index) => {
    const [min, max] = ranges[index] ?? [null, null];
    return isField(field) ? { ...field, name: uniqueName(mesh.schema, field), min, max } : [];
  });
  return {
    format: mesh.formats.join(', '),
    triangles: mesh.triangles - dropped,
    nonFiniteTriangles: dropped,
    ...measures,
    colouring: mesh.colouring,
    up: mesh.up,
    ...mesh.metadata,
    ...(fields.length > 0 && { fields }),
  };
}

async function describePoints(inputs: string[], job: Job, { up = 'z', offset }: ReadOptions): Promise<MeshInfo> {
  const { count, box, coloured, formats, metadata } = await openPoints(inputs, job, { offset, describing: true });
  if (!box) throw new OctolodError('input', `${inputs[0]} has no points with finite coordinates: export it again`);
  const colouring = coloured ? 'vertex' : 'none';
  return {
    format: formats.join(', '),
    points: count,
    triangles: 0,
    nonFiniteTriangles: 0,
    ...box,
    area: 0,
    colouring,
    up,
    ...metadata,
  };
}

/**
 * Counts and measures files, folders and archives as one model: its triangles, box, area and fields, or for a point
 * cloud its points. It reads all of the input, but no textures.
 *
 * @example
 * import { meshInfo } from 'octolod';
 *
 * const { triangles, area, fields = [] } = await meshInfo('statue.ply');
 * console.log(triangles, area, fields.map(({ name, min, max }) => `${name}: ${min} to ${max}`));
 */
export async function meshInfo(
  paths: string | readonly string[],
  options: JobOptions & Pick<ReadOptions, 'up' | 'offset'> = {},
): Promise<MeshInfo> {
  const settings = readSettings({ up: options.up, offset: options.offset, textures: false, fields: 'all' });
  const inputs = [paths].flat();
  const run = (describe: typeof describeMesh): Promise<MeshInfo> =>
    withJob({ inputs }, options, (job) => describe(inputs, job, settings));
  return run(describeMesh).catch((error) => (isPointCloudError(error) ? run(describePoints) : Promise.reject(error)));
}
