// The properties that a PLY element gets for the attributes of its rows.
import {
  hasColour,
  isField,
  isFloat,
  readValue,
  RowLayout,
  type Attribute,
  type AttributeType,
  type Schema,
} from '../../attributes/index.js';
import { isNamedLikeLabel } from '../field-choice.js';
import { oneLine } from '../header-comments.js';
import { fieldsOfElement } from '../readers/ply-fields.js';
import { ATTRIBUTE_TYPE_OF } from '../tables/field-values.js';
import { Scalar, SCALAR_BYTES } from '../tables/scalar.js';
import { SPACE, type ByteSink } from './byte-sink.js';

/** In the order of `Scalar`. These older names are the ones that every reader knows. */
const TYPE_NAMES = ['char', 'uchar', 'short', 'ushort', 'int', 'uint', 'int64', 'uint64', 'float', 'double'];
const CHANNELS = ['red', 'green', 'blue'];

const scalarOf = (type: AttributeType): Scalar => ATTRIBUTE_TYPE_OF.indexOf(type);
const bytesOf = (type: AttributeType): number => (type === 'srgb' ? 3 : SCALAR_BYTES[scalarOf(type)]);

export const binaryRowBytes = (schema: Schema): number => schema.reduce((sum, { type }) => sum + bytesOf(type), 0);

export interface PlyOwner {
  name: 'vertex' | 'face';
  /** The names of the properties that come before the attributes. */
  leading: string[];
  /** Whether a reader would take channels on faces for their colour. */
  faceColours: boolean;
}

/**
 * The header lines. A field keeps its name unless that has blanks or would be taken for something else, such as a
 * coordinate. A comment then gives the true name, and also marks a label that its type and name do not reveal.
 */
export function propertyLines(schema: Schema, { name: owner, leading, faceColours }: PlyOwner): string[] {
  const channels = hasColour(schema) ? CHANNELS : [];
  const fields = schema.filter(isField);
  const fixed = [...leading, ...channels].map((name) => ({ name, type: Scalar.Uint8 }));
  const spelt = fields.map(({ name, type }) => ({ name: oneLine(name).replace(/\s+/g, '_'), type: scalarOf(type) }));
  const readBack = fieldsOfElement({ name: owner, count: 1, properties: [...fixed, ...spelt] }, faceColours);
  const taken = new Set(fixed.map(({ name }) => name));
  const mergeOf = (read: Attribute): string => (isFloat(read.type) && isNamedLikeLabel(read) ? 'majority' : read.merge);
  const lines = fields.flatMap((field, index) => {
    const read = readBack[fixed.length + index];
    let name = read ? spelt[index].name : `${spelt[index].name}_`;
    while (name === '' || taken.has(name)) name += '_';
    taken.add(name);
    const isPlain = name === field.name && read && (read.merge === field.merge || mergeOf(read) === field.merge);
    const comment = `comment octolod ${field.merge === 'majority' ? 'label' : 'field'} ${oneLine(field.name)}`;
    return [`property ${TYPE_NAMES[spelt[index].type]} ${name}`, ...(isPlain ? [] : [comment])];
  });
  return [...channels.map((name) => `property uchar ${name}`), ...lines];
}

/** Writes the attributes of one row. */
export class PlyRowWriter {
  private readonly layout: RowLayout;
  private readonly sizes: number[];

  constructor(
    schema: Schema,
    private readonly sink: ByteSink,
    private readonly ascii: boolean,
  ) {
    this.layout = new RowLayout(schema);
    this.sizes = schema.map(({ type }) => bytesOf(type));
  }

  write(rows: Uint32Array, row: number): void {
    const { sink, sizes, layout } = this;
    for (let index = 0; index < sizes.length; index++) {
      const at = row * layout.words + layout.offsets[index];
      const size = sizes[index];
      if (this.ascii) this.writeText(rows, at, layout.types[index]);
      else if (size < 4) for (let byte = 0; byte < size; byte++) sink.uint8(rows[at] >> (8 * byte));
      else for (let word = 0; 4 * word < size; word++) sink.uint32(rows[at + word]);
    }
  }

  private writeText(rows: Uint32Array, at: number, type: AttributeType): void {
    const { sink } = this;
    if (type === 'srgb') {
      for (let shift = 0; shift < 24; shift += 8) {
        sink.uint8(SPACE);
        sink.digits((rows[at] >> shift) & 255);
      }
      return;
    }
    const value = readValue(rows, at, type);
    sink.uint8(SPACE);
    if (!Number.isFinite(value)) sink.text(value > 0 ? 'inf' : value < 0 ? '-inf' : 'nan');
    else if (type === 'float32') sink.floatText(value);
    else if (isFloat(type) || Number.isSafeInteger(value)) sink.text(String(value));
    else sink.text(String((BigInt(type === 'int64' ? rows[at + 1] | 0 : rows[at + 1]) << 32n) + BigInt(rows[at])));
  }
}
