/** How a value is stored in a file. `srgb` is a colour, packed as `red | green << 8 | blue << 16`. */
export type AttributeType = (typeof ATTRIBUTE_TYPES)[number];
// prettier-ignore
export const ATTRIBUTE_TYPES = [
  'srgb', 'int8', 'uint8', 'int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64', 'float32', 'float64',
] as const;

/**
 * Something that a mesh holds besides its positions: its colour, or a field such as a deviation or a class label.
 * A vertex attribute and a face attribute may share a name.
 *
 * @example
 * const deviation: Attribute = { name: 'deviation', type: 'float32', per: 'vertex', merge: 'mean' };
 */
export interface Attribute {
  /** As the input spells it, so it may hold any character. */
  name: string;
  type: AttributeType;
  /** `corner` means that the faces around a vertex may disagree, as when some faces have a colour of their own. */
  per: 'vertex' | 'corner' | 'face';
  /**
   * How several values become one, each weighted by its area. Labels take the majority, and are never averaged.
   * NaN means no value and has no weight. Integer types have no NaN, so a label that some input lacks is a float.
   */
  merge: 'mean' | 'majority';
}

/** A mesh's attributes, as plain JSON. The colour, if there is one, comes first. The others are called fields. */
export type Schema = readonly Attribute[];

export const colourAttribute = (per: Attribute['per'] = 'vertex'): Attribute => ({
  name: 'colour',
  type: 'srgb',
  per,
  merge: 'mean',
});

/** The schema of a mesh that has no fields. */
export const colourSchema = (coloured: boolean | undefined, per?: Attribute['per']): Schema =>
  coloured ? [colourAttribute(per)] : [];

export const isField = ({ type }: Attribute): boolean => type !== 'srgb';

export const hasColour = (schema: Schema): boolean => schema.length > 0 && !isField(schema[0]);

export const fieldsOf = (schema: Schema): Attribute[] => schema.filter(isField);

/** The attributes that an indexed mesh keeps at its vertices, or at its faces. Those per corner go to both. */
export const schemaPer = (schema: Schema, owner: 'vertex' | 'face'): Schema =>
  schema.filter(({ per }) => per === owner || per === 'corner');

export const isSameAttribute = (a: Attribute, b: Attribute): boolean =>
  isField(a) === isField(b) && (!isField(a) || (a.name === b.name && a.per === b.per));

/** The name that users see and type: `face:NAME` for a face field whose name a vertex field has too. */
export function uniqueName(schema: Schema, { name, per }: Attribute): string {
  const shared = per === 'face' && fieldsOf(schema).some((other) => other.name === name && other.per !== 'face');
  return shared ? `face:${name}` : name;
}
