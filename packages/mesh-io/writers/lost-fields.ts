import { fieldsOf, type Schema } from '../../attributes/index.js';
import { listFields } from '../field-choice.js';

/** The warning, if one is due, for attributes that a format has no place for. `kind` is like `face fields`. */
export function lostFieldsWarning(format: string, kind: string, lost: Schema): string[] {
  const fields = fieldsOf(lost);
  if (fields.length === 0) return [];
  const [verb, them] = fields.length > 1 ? ['were', 'them'] : ['was', 'it'];
  return [`${format} has no ${kind}, so ${listFields(fields)} ${verb} left out: write PLY to keep ${them}`];
}
