// From the fields of a mesh's rows to those of a model, which holds each value as a whole number of steps.
import {
  fieldsOf,
  isField,
  readValue,
  RowLayout,
  uniqueName,
  unionOfRanges,
  RangeFinder,
  type Schema,
  type ValueRange,
} from '../attributes/index.js';
import { OctolodError } from '../errors/index.js';
import { MAX_FIELDS, MAX_LABEL_STEPS, MAX_LISTED_LABELS, type ModelField } from '../format/index.js';
import { triangleLayout } from './records.js';

/** A real comes back within half a step, or within a whole one if it is then rounded to a 32-bit float. */
const REAL_STEPS = 10_240;

/** The header's room for all the lists of labels. */
const LISTED_BYTES = 2 ** 12;

/** What some rows hold, by attribute. Plain data. */
export interface FieldFacts {
  ranges: ValueRange[];
  /** The labels that occur, up to one more than a header lists. Empty for reals. */
  labels: number[][];
  hasInfinity: boolean[];
}

export class FieldSurvey {
  private readonly layout: RowLayout;
  private readonly finder: RangeFinder;
  private readonly labels: Set<number>[];
  private readonly hasInfinity: boolean[];

  constructor(schema: Schema) {
    this.layout = new RowLayout(schema);
    this.finder = new RangeFinder(schema);
    this.labels = schema.map(() => new Set());
    this.hasInfinity = schema.map(() => false);
  }

  add(rows: Uint32Array, count: number): void {
    const { schema, words, offsets } = this.layout;
    this.finder.add(rows, count);
    schema.forEach((attribute, index) => {
      if (!isField(attribute)) return;
      const labels = this.labels[index],
        isLabel = attribute.merge === 'majority';
      for (let at = offsets[index], last = NaN; at < count * words; at += words) {
        const value = readValue(rows, at, attribute.type);
        if (value === last || Number.isNaN(value)) continue;
        last = value;
        if (!Number.isFinite(value)) this.hasInfinity[index] = true;
        else if (isLabel && labels.size <= MAX_LISTED_LABELS) labels.add(value);
      }
    });
  }

  get facts(): FieldFacts {
    return { ranges: this.finder.ranges, labels: this.labels.map((set) => [...set]), hasInfinity: this.hasInfinity };
  }
}

/** Refuses at once what no model can hold. */
export function checkFieldCount(schema: Schema): void {
  const { length } = fieldsOf(schema);
  if (length > MAX_FIELDS)
    throw new OctolodError(
      'limit',
      `the input has ${length} fields, and a model holds ${MAX_FIELDS}: name those to keep with --field`,
    );
}

/** The header's description of a schema's fields, from the facts of all its rows. */
export function describeFields(
  schema: Schema,
  found: readonly FieldFacts[],
  warn: (message: string) => void,
): ModelField[] {
  const ranges = unionOfRanges(found.map((facts) => facts.ranges));
  return schema.flatMap((attribute, index): ModelField[] => {
    if (!isField(attribute)) return [];
    const name = uniqueName(schema, attribute),
      [min, max] = ranges[index] ?? [0, 0];
    const refuse = (why: string): OctolodError =>
      new OctolodError('limit', `the field ${name} runs from ${min} to ${max}, ${why}: rescale it, or leave it out`);
    if (found.some((facts) => facts.hasInfinity[index]))
      warn(`the field ${name} has infinite values, which the model holds as no value`);
    if (!ranges[index]) return [{ ...attribute, min, max, step: 1, isEmpty: true }];
    if (attribute.merge === 'mean') {
      if (!Number.isFinite(max - min)) throw refuse('a range beyond double precision');
      return [{ ...attribute, min, max, step: (max - min) / REAL_STEPS || 1 }];
    }
    if (!Number.isSafeInteger(min) || !Number.isSafeInteger(max) || max - min > MAX_LABEL_STEPS)
      throw refuse('and labels must be whole numbers below 2^53 that differ by at most 2^45');
    const labels = [...new Set(found.flatMap((facts) => facts.labels[index]))].sort((a, b) => a - b);
    const isListed = labels.length <= MAX_LISTED_LABELS && String(labels).length * schema.length <= LISTED_BYTES;
    return [{ ...attribute, min, max, step: 1, ...(isListed && { labels }) }];
  });
}

/** Returns a function that writes the steps of every field, for each corner of each of some triangle records. */
export function stepReader(
  schema: Schema,
  fields: readonly ModelField[],
): (records: Uint32Array, count: number, steps: Float64Array) => void {
  const { words, rowsAt, rowWords } = triangleLayout(schema),
    offsets = new RowLayout(schema).offsets.slice(schema.length - fields.length);
  return (records, count, steps) =>
    fields.forEach(({ type, min, step }, index) => {
      for (let record = 0, out = index; record < count; record++) {
        for (let corner = 0; corner < 3; corner++, out += fields.length) {
          const value = readValue(records, record * words + rowsAt + corner * rowWords + offsets[index], type);
          steps[out] = Number.isFinite(value) ? Math.round((value - min) / step) : NaN;
        }
      }
    });
}
