// Vertex fields as glTF's application-specific attributes, `_NAME`. glTF aligns each to 4 bytes of a vertex.
import { fieldsOf, RowLayout, type Attribute, type Schema } from '../../attributes/index.js';
import { ComponentType, type FieldExtras } from '../gltf/constants.js';
import type { ByteSink } from './byte-sink.js';
import { lostFieldsWarning } from './lost-fields.js';

/** glTF forbids NaN and infinity, so the lowest float stands for no value, as it does in GIS rasters. */
const NO_DATA = -3.4028234663852886e38;

/** Attributes cannot be 32-bit integers or doubles, so every other type is written as floats. */
const INTEGER_COMPONENTS: Partial<Record<Attribute['type'], ComponentType>> = {
  int8: ComponentType.Int8,
  uint8: ComponentType.Uint8,
  int16: ComponentType.Int16,
  uint16: ComponentType.Uint16,
};

/** glTF allows a vertex 252 bytes, of which the standard attributes take up to 56. */
const MOST_FIELDS = (252 - 56) / 4;

export const glbFieldsOf = (schema: Schema): Attribute[] => fieldsOf(schema).slice(0, MOST_FIELDS);

export class GlbFields {
  private readonly layout: RowLayout;
  private readonly fields: Attribute[];
  /** The attribute number of the first field. */
  private readonly first: number;
  private readonly isInteger: boolean[];
  /** Per field: whether a value was missing, and the most that one was moved by rounding. */
  private readonly hasGaps: boolean[];
  private readonly rounding: Float64Array;
  /** Those that a vertex has no room for. */
  private readonly surplus: Attribute[];

  constructor(schema: Schema) {
    this.layout = new RowLayout(schema);
    this.fields = glbFieldsOf(schema);
    this.surplus = fieldsOf(schema).slice(MOST_FIELDS);
    this.first = schema.length - fieldsOf(schema).length;
    this.isInteger = this.fields.map(({ type }) => type in INTEGER_COMPONENTS);
    this.hasGaps = this.fields.map(() => false);
    this.rounding = new Float64Array(this.fields.length);
  }

  write(rows: Uint32Array, vertex: number, sink: ByteSink): void {
    const { layout, first, isInteger, rounding } = this;
    for (let i = 0; i < isInteger.length; i++) {
      const value = layout.read(rows, vertex * layout.words, first + i);
      const float = Math.fround(value);
      const finite = Number.isFinite(float);
      if (isInteger[i]) sink.uint32(value);
      else sink.float32(finite ? float : NO_DATA);
      if (!finite) this.hasGaps[i] = true;
      else if (float !== value) rounding[i] = Math.max(rounding[i], Math.abs(float - value));
    }
  }

  /** Each field's attribute name and the part of its accessor that differs. `offset` is the first field's byte. */
  accessors(offset: number): [string, object][] {
    const taken = new Set<string>();
    return this.fields.map(({ name, type, merge }, i) => {
      let semantic = `_${name.toUpperCase().replace(/[^A-Z0-9]/g, '_')}`;
      while (taken.has(semantic)) semantic += '_';
      taken.add(semantic);
      const extras: FieldExtras = { field: name, type, merge, ...(this.hasGaps[i] && { noData: NO_DATA }) };
      const componentType = INTEGER_COMPONENTS[type] ?? ComponentType.Float32;
      return [semantic, { byteOffset: offset + 4 * i, componentType, type: 'SCALAR', extras }];
    });
  }

  get warnings(): string[] {
    const rounded = this.fields.flatMap(({ name }, i) =>
      this.rounding[i] > 0 ? `${name} by up to ${this.rounding[i].toPrecision(2)}` : [],
    );
    const gapped = this.fields.filter((_, i) => this.hasGaps[i]).map(({ name }) => name);
    return [
      ...lostFieldsWarning('GLB', `room for more than ${MOST_FIELDS} fields`, this.surplus),
      ...(rounded.length > 0
        ? [`GLB holds these fields as 32-bit floats, which moves ${rounded.join(', ')}: write PLY to keep them exactly`]
        : []),
      ...(gapped.length > 0
        ? [`GLB has no NaN or infinity, so other programs will see -3.4e38 where ${gapped.join(', ')} has no value`]
        : []),
    ];
  }
}
