import { isFloat, type Attribute, type AttributeType } from '../../attributes/index.js';
import { limitsOf, widerType } from './field-values.js';
import type { StoredField } from './layout.js';
import { Scalar } from './scalar.js';

/**
 * The field values of the next vertex or face that a `TableWriter` adds. They are stored as doubles, so a value that
 * its declared type cannot hold (300 in a byte, or NaN in an integer) is kept, and the field's type is widened for it.
 */
export class FieldStage {
  readonly values: Float64Array;
  /** What the fields add to a record. */
  readonly bytes: number;
  private readonly types: AttributeType[];
  private readonly limits: [min: number, max: number][];

  constructor(private readonly declared: readonly Attribute[] = []) {
    this.values = new Float64Array(declared.length).fill(NaN);
    this.bytes = this.values.byteLength;
    this.types = declared.map(({ type }) => type);
    this.limits = this.types.map(limitsOf);
  }

  /** The fields whose values did not fit, with types that hold them. */
  get widened(): Attribute[] {
    return this.declared.flatMap((field, i) => (this.types[i] === field.type ? [] : { ...field, type: this.types[i] }));
  }

  /** Adds the fields to the end of a record's layout. */
  extend<Layout extends { stride: number; fields?: StoredField[] }>(layout: Layout): Layout {
    if (this.bytes === 0) return layout;
    const fields = this.declared.map(({ name }, i): StoredField => ({
      name,
      slot: [layout.stride + 8 * i, Scalar.Float64],
    }));
    return { ...layout, stride: layout.stride + this.bytes, fields };
  }

  write(view: DataView, at: number): void {
    const { values, types, limits, declared } = this;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      view.setFloat64(at + 8 * i, value, true);
      if (isFloat(declared[i].type) || (Number.isInteger(value) && value >= limits[i][0] && value <= limits[i][1]))
        continue;
      if (value === value) types[i] = 'float64';
      else if (!isFloat(types[i])) types[i] = widerType(types[i], 'float32');
    }
  }
}
