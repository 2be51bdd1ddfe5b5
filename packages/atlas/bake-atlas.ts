// light mesh → charts → packing → for each image: the source's fragments → bands → JPEG
import { fieldsOf, schemaPer } from '../attributes/index.js';
import { joinRecords, renameFile, RunSet, type Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { AtlasLimitError } from './atlas-limit.js';
import { longestSide, type Vector } from '../geometry/index.js';
import { decodeImages, type OutputMaterial } from '../mesh-io/index.js';
import type { IndexedMesh } from '../mesh/index.js';
import { bandTask, joinBandsTask } from './bake/band-task.js';
import { fragmentShape } from './bake/fragments.js';

import type { BakeSource, Drawing } from './sources.js';
import { mapTask } from './unwrap/map-task.js';
import { MOST_CHARTS, packTask, PADDING, type Packed } from './unwrap/pack-task.js';
import type { Frame } from './unwrap/records.js';
import { PART_FACES, surfaceTask, unwrapTask, type UnwrappedPart } from './unwrap/unwrap-tasks.js';

/** The share of an atlas that is usually surface. */
const USUAL_COVER = 0.6;
const SMALLEST_DEFAULT = 256;
/** A chart's radius is at most this times √(the surface's area). */
const CHART_RADIUS = 0.12;
/** The source is looked for within this many times the RMS error, or this share of a typical edge if that is more. */
const REACH = { errors: 10, edges: 0.2 };
const QUALITY = { colours: 90, normals: 90 };
/** The most that the samples of a band may take of the smallest arena limits them to this many across the atlas. */
const MOST_SAMPLES_ACROSS = 2 ** 15;
const FRAGMENT_BYTES = 12;

export interface AtlasPlan {
  colours?: BakeSource;
  normals?: BakeSource;
  /** Default: what the sources' detail calls for. */
  size?: number;
  /** The most that the detail may call for, and the most that the charts may. */
  sides: { mostByDefault: number; most: number };
  /** The light mesh's RMS distance from the sources, in model units. */
  error: number;
}

export interface TexturedMesh {
  mesh: IndexedMesh;
  materials: OutputMaterial[];
  /** The side of the images, in texels. */
  size: number;
}

/**
 * Unwraps a light mesh, and bakes its sources' colours or normals into new images. Neither the mesh, the sources nor
 * the images have to fit in memory. Baked colours replace the mesh's own.
 *
 * @example
 * const { mesh, materials } = await bakeAtlas(light, { colours: await meshColours(source, job), sides, error }, job);
 * await file.write(mesh, materials);
 */
export async function bakeAtlas(light: IndexedMesh, plan: AtlasPlan, job: Job): Promise<TexturedMesh> {
  const { colours, normals, error } = plan;
  const path = (name: string): string => job.scratch.path(`atlas.${name}`);
  const frame = frameOf(light);
  const schema = colours ? fieldsOf(light.schema) : light.schema;
  const surface = await job.run(surfaceTask, 'all', { mesh: light, schema, frame, prefix: path('surface') });
  const { faces, area } = surface;
  const parts = await job.runPhase('unwrap', unwrapTask, Math.ceil(faces.count / PART_FACES), (part) => ({
    faces,
    part,
    radius: CHART_RADIUS * Math.sqrt(area),
    prefix: path(`part.${part}`),
  }));
  const { size, ...packed } = await pack(parts, plan, job);
  const faceSchema = schemaPer(light.schema, 'face');
  const { mesh, targets } = await job.run(mapTask, 'all', {
    ...surface,
    ...packed,
    faceSchema,
    parts,
    size,
    tangents: normals !== undefined,
    prefix: path('mapped'),
  });

  const { density, cover } = packed;
  const edge = Math.sqrt((2 * area) / faces.count);
  const reach = Math.max(REACH.errors * error * frame.scale, REACH.edges * edge, PADDING / density);
  const bake = (source: BakeSource, kind: keyof typeof QUALITY): Promise<string> => {
    const isFiner = !source.isFiltered && source.texels > cover * size * size && 2 * size <= MOST_SAMPLES_ACROSS;
    const projection = { ...frame, size, samples: isFiner ? 2 : 1, reach };
    return bakeImage(source, { targets, projection, density, prefix: path(kind) }, kind, job);
  };
  const colourImage = colours && (await bake(colours, 'colours'));
  const normalImage = normals && (await bake(normals, 'normals'));
  return { mesh, size, materials: [{ colourImage, normalImage, unlit: !normals, modulates: !colours }] };
}

function frameOf({ box }: IndexedMesh): Frame {
  if (!box) throw new Error('an empty mesh has no atlas');
  return { centre: box.min.map((low, axis) => (low + box.max[axis]) / 2) as Vector, scale: 1 / longestSide(box) };
}

/** A default size grows until there is room for all the charts' padding. */
async function pack(
  parts: UnwrappedPart[],
  { size: given, sides, colours, normals }: AtlasPlan,
  job: Job,
): Promise<Packed & { size: number }> {
  const charts = joinRecords(parts.map((part) => part.charts));
  const texels = Math.max(colours?.texels ?? 0, normals?.texels ?? 0) / USUAL_COVER;
  const fitting = Math.max(SMALLEST_DEFAULT, 2 ** Math.ceil(Math.log2(texels) / 2));
  const largest = given ?? sides.most;
  for (
    let size = given ?? Math.min(sides.mostByDefault, fitting);
    size <= largest && charts.count <= MOST_CHARTS;
    size *= 2
  ) {
    const [packed] = await job.runPhase('pack', packTask, 1, () => ({
      charts,
      size,
      path: job.scratch.path('atlas.places'),
    }));
    if (packed) return { ...packed, size };
  }
  const remedy = charts.count <= MOST_CHARTS && largest < sides.most ? 'raise --texture-size, ' : '';
  throw new AtlasLimitError(
    `the copy unwraps into ${charts.count} pieces, which a texture of ${largest} texels a side cannot hold`,
    `${remedy}ask for fewer triangles, or give --vertex-colours`,
  );
}

/** Returns the path of a JPEG in scratch. */
async function bakeImage(source: BakeSource, drawing: Drawing, kind: keyof typeof QUALITY, job: Job): Promise<string> {
  const { projection, prefix } = drawing;
  const { size, samples } = projection;
  job.requireSpace({
    scratch: job.scratch.size() + (FRAGMENT_BYTES * samples ** 2 + 6) * size ** 2,
    output: size ** 2,
  });
  const runs = new RunSet(await source.draw(drawing), fragmentShape(projection));
  const bands = Array.from({ length: runs.shape.bins }, (_, band) => `${prefix}.band.${band}`);
  await job.runPhase(`assemble ${kind}`, bandTask, bands.length, (band) => ({
    fragments: runs.select(band),
    projection,
    isNormals: kind === 'normals',
    path: bands[band],
  }));
  for (const run of runs.paths) job.scratch.remove(run);
  const path = `${prefix}.tif`;
  await job.run(joinBandsTask, kind, { bands, size, path });
  const image = {
    path,
    name: `the baked ${kind}`,
    width: size,
    height: size,
    heldBytes: 0,
    shrink: 1,
    quality: QUALITY[kind],
  };
  const encoded = (await decodeImages([image], job, () => 'jpeg')).get(path);
  if (!encoded) throw new OctolodError('worker', `the baked ${kind} could not be saved as JPEG`);
  // The next image that is decoded or encoded takes the same name.
  renameFile(encoded.path, `${prefix}.jpg`);
  job.scratch.remove(path);
  return `${prefix}.jpg`;
}
