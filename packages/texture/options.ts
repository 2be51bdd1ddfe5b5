import { OctolodError } from '../errors/index.js';
import type { ReadOptions } from '../mesh-io/index.js';

export interface SheetOptions {
  /** From 1 to 100, on JPEG's scale. Default 75. */
  textureQuality?: number;
  /** The side of the finest texels, in the model's units. Default: whatever keeps all of the source's detail. */
  texelSize?: number;
}

export interface SheetSettings {
  quality: number;
  texelSize?: number;
}

const DEFAULT_QUALITY = 75;

/** Checks the options. Returns nothing if they ask for textures to be baked into vertices instead. */
export function sheetSettings(options: SheetOptions & ReadOptions): SheetSettings | undefined {
  const { textureQuality: quality = DEFAULT_QUALITY, texelSize } = options;
  if (!(Number.isFinite(quality) && quality >= 1 && quality <= 100))
    throw new OctolodError('usage', `the texture quality must be from 1 to 100, not ${quality}`);
  if (texelSize !== undefined && !(Number.isFinite(texelSize) && texelSize > 0))
    throw new OctolodError('usage', `the texel size must be a length above 0, not ${texelSize}`);
  if (options.texelsPerEdge === undefined && options.subdivisionLimit === undefined) return { quality, texelSize };
  if (options.textureQuality === undefined && texelSize === undefined) return undefined;
  throw new OctolodError(
    'usage',
    '--texels-per-edge and --subdivision-limit bake textures into vertices, where --texture-quality and --texel-size do not apply: give one kind or the other',
  );
}
