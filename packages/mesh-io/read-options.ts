import { OctolodError } from '../errors/index.js';
import { UP_AXES, type UpAxis, type Vector } from '../geometry/index.js';
import type { FieldChoice } from './field-choice.js';
import { checkMetadata, type MetadataOptions } from './metadata.js';

export interface ReadOptions extends MetadataOptions {
  /** Added to every coordinate as it is read, in doubles. */
  offset?: Vector;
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
  /** The names of the fields to keep, or `all`. What is left out is named in a warning, unless this is empty. */
  fields?: FieldChoice;
}

const READ_DEFAULTS = { textures: true, texelsPerEdge: 2, subdivisionLimit: 8_000_000 };

export type ReadSettings = ReadOptions & typeof READ_DEFAULTS;

function checkOffset(offset: ReadOptions['offset']): Vector | undefined {
  if (offset === undefined || (Array.isArray(offset) && offset.length === 3 && offset.every(Number.isFinite)))
    return offset;
  throw new OctolodError('usage', `the offset must be three finite numbers, x,y,z, not ${offset}`);
}

function checkFieldChoice(fields: ReadOptions['fields']): FieldChoice | undefined {
  if (fields === undefined) return undefined;
  const names = [fields].flat();
  if (names.some((name) => typeof name !== 'string'))
    throw new OctolodError('usage', 'fields must be a list of names, or "all"');
  return names.includes('all') ? 'all' : names;
}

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
  return {
    ...checkMetadata(options),
    offset: checkOffset(options.offset),
    fields: checkFieldChoice(options.fields),
    up,
    textures,
    texelsPerEdge,
    subdivisionLimit,
  };
}
