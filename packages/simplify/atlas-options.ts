import { AtlasLimitError } from '../atlas/index.js';
import type { JobOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { OutputFormat } from '../mesh-io/index.js';

export interface AtlasOptions {
  /**
   * The side of the baked images, from 64 to 16,384 texels. It also bakes vertex colours into a texture. Default: what
   * the source's detail calls for, up to 2,048.
   */
  textureSize?: number;
  /** Bakes the full-resolution normals into a normal map. */
  normalMap?: boolean;
  /** Turns textures into the colours of the vertices, even for GLB and OBJ, which otherwise get a texture. */
  vertexColours?: boolean;
}

export const TEXTURE_SIDES = { least: 64, mostByDefault: 2048, most: 16_384 };

/** Past this many triangles a copy has about as many vertices as the default atlas would have texels for it. */
const MOST_TEXTURED_BY_DEFAULT = 1_000_000;

export const holdsImages = (format: OutputFormat): boolean => format === 'glb' || format === 'obj';

export function checkAtlasOptions(options: AtlasOptions & { normals?: boolean }, canBake: boolean): void {
  const { textureSize: size, normalMap, vertexColours, normals } = options;
  const { least, most } = TEXTURE_SIDES;
  const refuse = (message: string): never => {
    throw new OctolodError('usage', message);
  };
  if (size !== undefined && !(Number.isInteger(size) && size >= least && size <= most))
    refuse(`the texture size must be a whole number of texels from ${least} to ${most}, not ${size}`);
  if ((size !== undefined || normalMap) && !canBake)
    refuse('--texture-size and --normal-map need a .glb or .obj output, and exclude --stream');
  if (size !== undefined && vertexColours && !normalMap)
    refuse('--vertex-colours makes no texture for --texture-size to size: give one or the other');
  if (normalMap && normals === false) refuse('a normal map needs vertex normals: leave out --no-normals');
}

/** Whether a light copy's colours go into a texture, if it has any. `triangles` is the most that it will have. */
export function bakesColours(
  { textureSize, vertexColours }: AtlasOptions,
  source: { isTextured: boolean; triangles: number },
): boolean {
  return (
    !vertexColours && (textureSize !== undefined || (source.isTextured && source.triangles <= MOST_TEXTURED_BY_DEFAULT))
  );
}

/** Makes a copy. If it cannot have a texture that nobody asked for, it is made again with vertex colours. */
export async function orWithVertexColours<Options extends AtlasOptions & JobOptions, Result>(
  options: Options,
  makeCopy: (options: Options) => Promise<Result>,
): Promise<Result> {
  try {
    return await makeCopy(options);
  } catch (error) {
    if (!(error instanceof AtlasLimitError) || options.textureSize !== undefined || options.normalMap) throw error;
    options.onWarning?.(`${error.reason}, so it has vertex colours in place of a texture`);
    return makeCopy({ ...options, vertexColours: true });
  }
}
