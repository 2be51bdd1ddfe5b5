// Bakes images for a light copy. Threads load the baking only if a job asks for it.
import type { AtlasPlan } from '../atlas/index.js';
import { fieldsOf, hasColour, type Schema } from '../attributes/index.js';
import type { Job } from '../disk/index.js';
import type { Mesh, OutputMaterial } from '../mesh-io/index.js';
import { normalsTask, openNormals, type IndexedMesh } from '../mesh/index.js';
import { indexTiles, weldMesh } from '../topology/index.js';
import { TEXTURE_SIDES, type AtlasOptions } from './atlas-options.js';
import type { Simplified } from './simplify-mesh.js';

export interface LightCopy extends Simplified {
  materials?: OutputMaterial[];
  /** The side of the baked images. */
  textureSize?: number;
}

const withSchema = (mesh: Mesh, schema: Schema): Mesh => ({
  ...mesh,
  schema,
  parts: mesh.parts.map((part) => ({ ...part, schema })),
});

/** Colours that will be baked should have no say in where the triangles go. */
export const withoutColour = (mesh: Mesh): Mesh => withSchema(mesh, fieldsOf(mesh.schema));

export async function addAtlas(
  light: Simplified,
  sources: Pick<AtlasPlan, 'colours' | 'normals'>,
  { textureSize }: AtlasOptions,
  job: Job,
): Promise<LightCopy> {
  const { bakeAtlas } = await import('../atlas/index.js');
  const { mesh, materials, size } = await bakeAtlas(
    light.mesh,
    { ...sources, size: textureSize, sides: TEXTURE_SIDES, error: light.error },
    job,
  );
  return { mesh, error: light.error, materials, textureSize: size };
}

/** Bakes from the mesh that was simplified. */
export async function bakeFromMesh(
  light: Simplified,
  source: Mesh,
  options: AtlasOptions & { colours: boolean },
  job: Job,
): Promise<LightCopy> {
  const bakesColours = options.colours && hasColour(source.schema);
  warnIfNothingToBake(options, bakesColours, job);
  if (light.mesh.faces.count === 0 || !(bakesColours || options.normalMap)) return light;
  const { meshColours, meshNormals } = await import('../atlas/index.js');
  const colours = bakesColours ? await meshColours(source, job) : undefined;
  const normals = options.normalMap
    ? meshNormals(await openNormals(await weldedWithNormals(source, job), source, job), job)
    : undefined;
  return addAtlas(light, { colours, normals }, options, job);
}

export function warnIfNothingToBake({ textureSize, normalMap }: AtlasOptions, bakesColours: boolean, job: Job): void {
  if (textureSize !== undefined && !bakesColours && !normalMap)
    job.warn('the input has no colours, so --texture-size has nothing to bake: add --normal-map for its relief');
}

async function weldedWithNormals(source: Mesh, job: Job): Promise<IndexedMesh> {
  // Welding deletes a mesh's scratch files, from which the colours are yet to be read.
  const mesh = await indexTiles(await weldMesh({ ...withSchema(source, []), intermediates: [] }, job), job);
  const [withNormals] = await job.runPhase('normals', normalsTask, 1, () => ({
    mesh,
    prefix: job.scratch.path('source'),
  }));
  for (const path of mesh.vertices.paths) job.scratch.remove(path);
  return withNormals;
}
