import {
  isField,
  readValue,
  RowLayout,
  schemaPer,
  wordsOf,
  writeValue,
  type AttributeType,
  type Schema,
  type ValueRange,
} from '../../attributes/index.js';

/** The attributes of a mesh's vertices or of its faces, and how much a change in each matters. Plain data. */
export interface AttributeScales {
  schema: Schema;
  /** For each: a change across this range matters as much as one from black to white. Null if none matters. */
  ranges: ValueRange[];
}

export interface AttributeRows extends AttributeScales {
  rows: Uint32Array;
}

/** A mesh's attributes, with what `RangeFinder` found of them. */
export interface MeshAttributes extends AttributeScales {
  /** Attributes per corner are held at both vertices and faces. This says that only one of the two is true to them. */
  cornersAt?: 'vertex' | 'face';
}

export function scalesPer({ schema, ranges, cornersAt }: MeshAttributes, owner: 'vertex' | 'face'): AttributeScales {
  const held = schemaPer(schema, owner);
  return {
    schema: held,
    ranges: held.map((attribute) => {
      if (attribute.per === 'corner' && (cornersAt ?? owner) !== owner) return null;
      return isField(attribute) ? ranges[schema.indexOf(attribute)] : [0, 255];
    }),
  };
}

/** Spelled out: the engine gives spread objects changing shapes, and then recompiles every loop that reads them. */
export const withRows = ({ schema, ranges }: AttributeScales, rows: Uint32Array): AttributeRows => ({
  schema,
  ranges,
  rows,
});

/** As fine as a 32-bit float. */
const SAME_SHARE = 2 ** -23;

/** A number in a row that varies smoothly: a field that merges by its mean, or one channel of a colour. */
class Channel {
  readonly span: number;

  /** `at` is its word in a row, and `shift` its first bit if it is part of a colour. */
  constructor(
    readonly at: number,
    readonly type: AttributeType,
    readonly shift: number,
    readonly range: [min: number, max: number],
  ) {
    this.span = range[1] - range[0] || 1;
  }

  /** From the row that starts at `rows[row]`. */
  read(rows: Uint32Array, row: number): number {
    return this.type === 'srgb' ? (rows[row + this.at] >> this.shift) & 255 : readValue(rows, row + this.at, this.type);
  }

  write(rows: Uint32Array, row: number, value: number): void {
    const { type, shift } = this;
    const at = row + this.at;
    if (type === 'srgb') rows[at] = (rows[at] & ~(255 << shift)) | (Math.round(value) << shift);
    else writeValue(rows, at, type, value);
  }

  /** The value at a share of the range, and never outside it. */
  valueAt(share: number): number {
    const { range } = this;
    return Math.max(range[0], Math.min(range[1], range[0] + share * this.span));
  }

  /** Whether a row's value is at a share of the range but for rounding, and so should stay exactly as it is. */
  isAbout(rows: Uint32Array, row: number, share: number): boolean {
    return Math.abs((this.read(rows, row) - this.range[0]) / this.span - share) <= SAME_SHARE;
  }
}

/** Something that divides a surface into regions: a label, or whether a field has a value. */
export class Division {
  constructor(
    readonly at: number,
    readonly type: AttributeType,
    readonly isLabel: boolean,
  ) {}

  /** Whether the rows that start at `rows[first]` and `rows[second]` lie in different regions. */
  parts(rows: Uint32Array, first: number, second: number): boolean {
    const { at, type } = this;
    const last = at + wordsOf(type) - 1;
    if (rows[first + at] === rows[second + at] && rows[first + last] === rows[second + last]) return false;
    return (
      this.isLabel ||
      Number.isFinite(readValue(rows, first + at, type)) !== Number.isFinite(readValue(rows, second + at, type))
    );
  }
}

/** Attributes as simplification sees them: channels whose gradients it keeps, and divisions whose borders it keeps. */
export class RowFeatures {
  readonly words: number;
  readonly channels: Channel[] = [];
  readonly divisions: Division[] = [];

  constructor({ schema, ranges }: AttributeScales) {
    const { words, offsets } = new RowLayout(schema);
    this.words = words;
    schema.forEach(({ type, merge }, index) => {
      const [at, range] = [offsets[index], ranges[index]];
      if (!range) return;
      if (merge === 'mean')
        for (const shift of type === 'srgb' ? [0, 8, 16] : [0]) this.channels.push(new Channel(at, type, shift, range));
      if (type !== 'srgb') this.divisions.push(new Division(at, type, merge === 'majority'));
    });
  }

  get matter(): boolean {
    return this.channels.length + this.divisions.length > 0;
  }

  /** How far apart two rows are, given by number: from 0 to 255, which is a border or a channel's whole range. */
  contrast(rows: Uint32Array, first: number, second: number): number {
    const { words, channels, divisions } = this;
    for (const division of divisions) if (division.parts(rows, words * first, words * second)) return 255;
    let most = 0;
    for (const channel of channels) {
      const step = Math.abs(channel.read(rows, words * first) - channel.read(rows, words * second)) / channel.span;
      if (step > most && step < Infinity) most = step;
    }
    return Math.round(255 * most);
  }
}
