// The part of a version 2 header that is JSON: what the model says about itself, its fields and its texture.
import { ATTRIBUTE_TYPES, type Attribute, type Metadata } from '../attributes/index.js';
import { OctolodError } from '../errors/index.js';
import { MAX_FIELDS } from './coding.js';

/** Leaves room for the root page in a reader's first request. */
export const MAX_DESCRIPTION_BYTES = 2 ** 15;
export const MAX_LISTED_LABELS = 32;
/** The most steps from a field's least value to its greatest. */
export const MAX_LABEL_STEPS = 2 ** 45;
const MAX_REAL_STEPS = 2 ** 24;

/** A field that a model's nodes hold. Its values are `min + step * n` for whole numbers n, or NaN for no value. */
export interface ModelField extends Attribute {
  min: number;
  max: number;
  step: number;
  /** Set if the field has no value anywhere. `min` and `max` are then 0. */
  isEmpty?: boolean;
  /** The labels that occur, in rising order, if there are at most 32. */
  labels?: number[];
}

export interface Description {
  metadata: Metadata;
  fields: ModelField[];
  /** Describes the file's texture sheets. `packages/sheets` defines and checks it. */
  texture?: unknown;
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function isModelField(value: unknown): value is ModelField {
  if (!isObject(value)) return false;
  const { name, type, per, merge, min, max, step, labels = [] } = value as unknown as ModelField;
  return (
    typeof name === 'string' &&
    ATTRIBUTE_TYPES.includes(type) &&
    type !== 'srgb' &&
    (per === 'vertex' || per === 'face') &&
    (merge === 'mean' || merge === 'majority') &&
    Array.isArray(labels) &&
    [min, max, step, ...labels].every(Number.isFinite) &&
    min <= max &&
    step > 0 &&
    (max - min) / step <= (merge === 'mean' ? MAX_REAL_STEPS : MAX_LABEL_STEPS)
  );
}

function isMetadata(value: unknown): value is Metadata {
  if (!isObject(value)) return false;
  const { unit = '', title = '', credit = '', crs = '', comments = [] } = value;
  return Array.isArray(comments) && [unit, title, credit, crs, ...comments].every((text) => typeof text === 'string');
}

export function encodeDescription({ metadata, fields, texture }: Description): Uint8Array {
  const hasMetadata = Object.values(metadata).some((value) => value !== undefined);
  const text = JSON.stringify({
    metadata: hasMetadata ? metadata : undefined,
    fields: fields.length > 0 ? fields : undefined,
    texture,
  });
  const bytes = new TextEncoder().encode(text);
  if (bytes.length > MAX_DESCRIPTION_BYTES) {
    throw new OctolodError(
      'limit',
      `the model's title, credit, comments and field names take ${bytes.length} bytes, and a header holds ${MAX_DESCRIPTION_BYTES}: shorten them`,
    );
  }
  return bytes;
}

/** Entries that a later release added are ignored. */
export function decodeDescription(bytes: Uint8Array): Description {
  let parsed: unknown;
  try {
    parsed = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    parsed = undefined;
  }
  if (!isObject(parsed)) throw new OctolodError('corrupt', "the header's description is not a JSON object");
  const { metadata = {}, fields = [], texture } = parsed;
  if (!isMetadata(metadata)) throw new OctolodError('corrupt', "the header's metadata is not text");
  if (!Array.isArray(fields) || fields.length > MAX_FIELDS || !fields.every(isModelField))
    throw new OctolodError('corrupt', 'the header describes an impossible field');
  return texture === undefined ? { metadata, fields } : { metadata, fields, texture };
}
