import { readValue, RowLayout } from './row-layout.js';
import { isField, type Schema } from './schema.js';

/** The least and greatest finite values of a field, or null if it has none. */
export type ValueRange = [min: number, max: number] | null;

/**
 * Finds the range of each field in some rows.
 *
 * @example
 * const finder = new RangeFinder(part.schema);
 * await readPart(part, arena, (batch) => finder.add(batch.rows, 3 * batch.count));
 * return finder.ranges;
 */
export class RangeFinder {
  private readonly layout: RowLayout;
  private readonly min: Float64Array;
  private readonly max: Float64Array;

  constructor(schema: Schema) {
    this.layout = new RowLayout(schema);
    this.min = new Float64Array(schema.length).fill(Infinity);
    this.max = new Float64Array(schema.length).fill(-Infinity);
  }

  add(rows: Uint32Array, count: number): void {
    const { schema, words, offsets, types } = this.layout;
    for (let index = 0; index < schema.length; index++) {
      if (!isField(schema[index])) continue;
      const type = types[index];
      let min = this.min[index],
        max = this.max[index];
      for (let at = offsets[index]; at < count * words; at += words) {
        const value = readValue(rows, at, type);
        if (value < min && value > -Infinity) min = value;
        if (value > max && value < Infinity) max = value;
      }
      this.min[index] = min;
      this.max[index] = max;
    }
  }

  /** One per attribute, and null for the colour. */
  get ranges(): ValueRange[] {
    return Array.from(this.min, (min, index): ValueRange => (min <= this.max[index] ? [min, this.max[index]] : null));
  }
}

/** Combines the ranges that several tasks found for one schema. */
export function unionOfRanges(found: readonly (readonly ValueRange[])[]): ValueRange[] {
  const union = (a: ValueRange, b: ValueRange): ValueRange =>
    a && b ? [Math.min(a[0], b[0]), Math.max(a[1], b[1])] : (a ?? b);
  return (found[0] ?? []).map((_, index) => found.map((ranges) => ranges[index]).reduce(union));
}
