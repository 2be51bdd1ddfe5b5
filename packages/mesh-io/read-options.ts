import { OctolodError } from '../errors/index.js';
import { UP_AXES, type UpAxis } from '../geometry/index.js';

export interface ReadOptions {
  /**
   * The axis that points up. Default: the one that octolod recorded in the file; or else z for STL and for survey
   * coordinates, and y.
   */
  up?: UpAxis;
  /** `false` ignores textures, and gives the triangles as the files hold them. */
  textures?: boolean;
  /** A textured model's edges are halved until they span about this many texels. Default 2. */
  texelsPerEdge?: number;
  /** Subdivision stays within this many triangles in all, so 0 turns it off. Default 8 million. */
  subdivisionLimit?: number;
  /** The names of the fields to keep, or `all`. Those left out are named in a warning. */
  fields?: 'all' | readonly string[];
}

export const READ_DEFAULTS = { textures: true, texelsPerEdge: 2, subdivisionLimit: 8_000_000 };

export type ReadSettings = ReadOptions & typeof READ_DEFAULTS;

/** Picks the read options out of any options, checks them and fills in the defaults. */
export function readSettings(options: ReadOptions): ReadSettings {
  const {
    up,
    textures = READ_DEFAULTS.textures,
    texelsPerEdge = READ_DEFAULTS.texelsPerEdge,
    subdivisionLimit = READ_DEFAULTS.subdivisionLimit,
  } = options;
  if (up !== undefined && !UP_AXES.includes(up))
    throw new OctolodError('usage', `the up axis must be one of ${UP_AXES.join(', ')}, not ${up}`);
  if (!(Number.isFinite(texelsPerEdge) && texelsPerEdge > 0))
    throw new OctolodError('usage', `texels per edge must be above 0, not ${texelsPerEdge}`);
  if (!Number.isSafeInteger(subdivisionLimit) || subdivisionLimit < 0) {
    throw new OctolodError(
      'usage',
      `the subdivision limit must be a whole number of triangles, not ${subdivisionLimit}`,
    );
  }
  return { fields: options.fields, up, textures, texelsPerEdge, subdivisionLimit };
}
