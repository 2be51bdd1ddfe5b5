// A row holds one value of each attribute of a schema, in order, as 32-bit words:
//
//   srgb, uint8 ... uint32   one word
//   int8 ... int32           one word, sign-extended
//   float32                  one word: the float's bits
//   float64, int64, uint64   two words, the low one first
//
// Rows are not padded, so with colour alone an array of rows is an array of colours.
import { isSameAttribute, type Attribute, type AttributeType, type Schema } from './schema.js';

export const wordsOf = (type: AttributeType): 1 | 2 =>
  type === 'float64' || type === 'int64' || type === 'uint64' ? 2 : 1;

export const rowWords = (schema: Schema): number => schema.reduce((sum, { type }) => sum + wordsOf(type), 0);

export const isFloat = (type: AttributeType): boolean => type === 'float32' || type === 'float64';

const bits = new Uint32Array(2);
const asFloat32 = new Float32Array(bits.buffer);
const asFloat64 = new Float64Array(bits.buffer);

/** The value whose first word is `words[at]`. A 64-bit integer beyond 2^53 is rounded. */
export function readValue(words: Uint32Array, at: number, type: AttributeType): number {
  switch (type) {
    case 'float32':
      bits[0] = words[at];
      return asFloat32[0];
    case 'float64':
      bits[0] = words[at];
      bits[1] = words[at + 1];
      return asFloat64[0];
    case 'int8':
    case 'int16':
    case 'int32':
      return words[at] | 0;
    case 'int64':
      return words[at] + 2 ** 32 * (words[at + 1] | 0);
    case 'uint64':
      return words[at] + 2 ** 32 * words[at + 1];
    default:
      return words[at];
  }
}

/** Stores a value from `words[at]`. Integer types round it. Every NaN gets the same bits, so rows compare as words. */
export function writeValue(words: Uint32Array, at: number, type: AttributeType, value: number): void {
  switch (type) {
    case 'float32':
      asFloat32[0] = value;
      words[at] = value === value ? bits[0] : 0x7fc00000;
      return;
    case 'float64':
      asFloat64[0] = value;
      words[at] = value === value ? bits[0] : 0;
      words[at + 1] = value === value ? bits[1] : 0x7ff80000;
      return;
    case 'int64':
    case 'uint64':
      words[at] = Math.round(value);
      words[at + 1] = Math.floor(Math.round(value) / 2 ** 32);
      return;
    default:
      words[at] = Math.round(value);
  }
}

/**
 * Where each attribute of a schema lies in a row. Make one per task, outside the loops.
 *
 * @example
 * const layout = new RowLayout(part.schema);
 * const value = layout.read(batch.rows, corner * layout.words, 1); // The second attribute at that corner.
 */
export class RowLayout {
  /** The length of a row. */
  readonly words: number;
  /** The first word of each attribute. */
  readonly offsets: readonly number[];
  readonly types: readonly AttributeType[];

  constructor(readonly schema: Schema) {
    this.words = rowWords(schema);
    this.offsets = schema.map((_, index) => rowWords(schema.slice(0, index)));
    this.types = schema.map(({ type }) => type);
  }

  /** -1 if the schema lacks the attribute. */
  indexOf(attribute: Attribute): number {
    return this.schema.findIndex((own) => isSameAttribute(own, attribute));
  }

  /** The value of attribute number `index`, in the row that starts at word `at`. */
  read(rows: Uint32Array, at: number, index: number): number {
    return readValue(rows, at + this.offsets[index], this.types[index]);
  }

  write(rows: Uint32Array, at: number, index: number, value: number): void {
    writeValue(rows, at + this.offsets[index], this.types[index], value);
  }
}

/**
 * Copies some of the attributes of rows into shorter rows.
 *
 * @example
 * new RowProjection(schema, schemaPer(schema, 'face')).copy(rows, faceRows, count);
 */
export class RowProjection {
  private readonly sourceWords: number;
  /** For each word of a short row, the word of the long row that it copies. */
  private readonly picks: Int32Array;

  constructor(from: Schema, to: Schema) {
    const source = new RowLayout(from);
    this.sourceWords = source.words;
    this.picks = Int32Array.from(
      to.flatMap((attribute) => {
        const index = source.indexOf(attribute);
        if (index < 0) throw new Error(`the rows have no attribute ${attribute.name}`);
        return wordsOf(attribute.type) === 2
          ? [source.offsets[index], source.offsets[index] + 1]
          : source.offsets[index];
      }),
    );
  }

  /** Copies `count` rows, taking every `step`th: 3 takes one row per triangle from rows per corner. */
  copy(source: Uint32Array, target: Uint32Array, count: number, step = 1): void {
    const { picks } = this;
    const stride = step * this.sourceWords;
    for (let word = 0; word < picks.length; word++) {
      for (let row = 0, at = picks[word], out = word; row < count; row++, at += stride, out += picks.length)
        target[out] = source[at];
    }
  }
}
