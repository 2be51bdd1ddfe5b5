// Which of the inputs' fields are kept, and with what types.
import { isFloat, isSameAttribute, rowWords, uniqueName, type Attribute, type Schema } from '../attributes/index.js';
import { OctolodError } from '../errors/index.js';
import { widerType } from './tables/field-values.js';

/** `all`, or the names that the user gave. */
export type FieldChoice = 'all' | readonly string[];

/** A batch of rows this long still fits the smallest memory budget. */
export const MOST_FIELD_WORDS = 128;

const exactNames = ({ name, per }: Attribute): string[] => [name, `${per}:${name}`];
/** CloudCompare puts `scalar_` before the names that its users see, and glTF an underscore. */
const fold = (name: string): string =>
  name
    .toLowerCase()
    .replace(/(?<=^|:)(scalar)?_/, '')
    .replaceAll(' ', '_');
const matchesLoosely = (field: Attribute, name: string): boolean => exactNames(field).map(fold).includes(fold(name));

/** Whether a reader should read the field. The final choice, among the fields of all inputs, may be narrower. */
export const mayBeChosen = (field: Attribute, choice: FieldChoice = []): boolean =>
  choice === 'all' || choice.some((name) => matchesLoosely(field, name));

/** The fields of several files as one list. A field that some lack needs a type with NaN. */
export function uniteFields(files: readonly Schema[]): Attribute[] {
  const united = new Map<string, { field: Attribute; files: number }>();
  for (const field of files.flat()) {
    const key = `${field.per}:${field.name}`;
    const { field: earlier = field, files = 0 } = united.get(key) ?? {};
    const merge = earlier.merge === field.merge ? field.merge : 'mean';
    united.set(key, { field: { ...field, type: widerType(earlier.type, field.type), merge }, files: files + 1 });
  }
  return [...united.values()].map(({ field, files: count }) =>
    count < files.length && !isFloat(field.type) ? { ...field, type: widerType(field.type, 'float32') } : field,
  );
}

export const listFields = (fields: Schema, among: Schema = fields): string =>
  fields.map((field) => uniqueName(among, field)).join(', ');

/** The chosen fields, in the order of the input. With `all`, as many as a row holds. */
export function chooseFields(offered: Schema, choice: FieldChoice = []): Schema {
  if (choice === 'all') {
    let words = 0;
    return offered.filter((field) => (words += rowWords([field])) <= MOST_FIELD_WORDS);
  }
  const named = choice.flatMap((name) => {
    const exact = offered.filter((field) => exactNames(field).includes(name));
    const found = exact.length > 0 ? exact : offered.filter((field) => matchesLoosely(field, name));
    if (found.length > 0) return found;
    const hint = offered.length > 0 ? `choose from ${listFields(offered)}` : 'it has no fields at all';
    throw new OctolodError('usage', `the input has no field "${name}": ${hint}`);
  });
  const chosen = offered.filter((field) => named.some((other) => isSameAttribute(field, other)));
  if (rowWords(chosen) > MOST_FIELD_WORDS)
    throw new OctolodError('limit', `at most ${MOST_FIELD_WORDS} fields can be kept, with 64-bit ones counting twice`);
  return chosen;
}

const LABEL_WORD =
  /^(class(es|ification)?|labels?|(batch)?ids?|idx|index|segment(s|ation)?|category|instance|cluster|region|material|part|group|zone|type|code|tag|semantic|flags?|mask)$/;

/** Whether a float field is named like a label. Some programs store labels so, as CloudCompare's `Classification`. */
export function isNamedLikeLabel({ name, merge }: Attribute): boolean {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/);
  return merge === 'mean' && words.some((word) => LABEL_WORD.test(word));
}
