import { hasColour, RowLayout, rowWords, wordsOf } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { NEUTRAL, packColour } from '../colour.js';
import { decodeField } from './field-values.js';
import { slotOf, type VertexLayout, type VertexTable } from './layout.js';
import { withOpenFiles, type OpenFiles } from './open-files.js';
import { fitsFloat, readScalar, Scalar, SCALAR_BYTES, viewOf } from './scalar.js';

const RAW_BYTES = 2 ** 17;
export const ROWS_AT_ONCE = 2 ** 13;

/** Decoded vertices are rows of 32-bit words: three floats or doubles, the fields, and last the colour, if any. */
export interface RowShape {
  words: number;
  double: boolean;
  coloured: boolean;
}

export function rowShapeOf({ segments, fields = [] }: VertexTable): RowShape {
  const double = segments.some(({ layout }) => layout.position.some(([, type]) => !fitsFloat(type)));
  const coloured = segments.some(({ layout }) => layout.colour);
  const attributeWords = rowWords(fields) + Number(coloured);
  // Doubles must start on even words.
  return { words: double ? 6 + 2 * Math.ceil(attributeWords / 2) : 3 + attributeWords, double, coloured };
}

/** Where looked-up vertices go: three coordinates and one row of attributes each. */
export interface Corners {
  positions: Float64Array;
  rows: Uint32Array;
  layout: RowLayout;
}

type Gathering = Record<'rows' | 'source' | 'target', Uint32Array> &
  Record<'from' | 'to' | 'sourceStep' | 'targetStep', number>;

/** Copies one word of the source's row `rows[i]` to the target's row `i`, for `i` from `from` up to `to`. */
function copyWord(
  { rows, from, to, source, sourceStep, target, targetStep }: Gathering,
  sourceWord: number,
  targetWord: number,
): void {
  for (let i = from, out = from * targetStep + targetWord; i < to; i++, out = (out + targetStep) | 0)
    target[out] = source[(Math.imul(rows[i], sourceStep) + sourceWord) | 0];
}

/** Room for some of a table's vertices, decoded. */
export class VertexRows {
  readonly shape: RowShape;
  readonly words: Uint32Array;
  /** The same memory as `words`. A row's coordinates start at `row * step`. */
  readonly coordinates: Float32Array | Float64Array;
  readonly step: number;
  private readonly fields: RowLayout;
  /** The word of a row at which its fields start. */
  private readonly fieldsAt: number;
  private readonly raw: Uint8Array;
  private readonly view: DataView;
  private readonly starts: number[] = [0];

  constructor(
    private readonly table: VertexTable,
    capacity: number,
    arena: Arena,
    private readonly files: OpenFiles,
  ) {
    this.shape = rowShapeOf(table);
    this.step = this.shape.double ? this.shape.words / 2 : this.shape.words;
    this.fields = new RowLayout(table.fields ?? []);
    this.fieldsAt = this.shape.double ? 6 : 3;
    this.words = arena.uint32(capacity * this.shape.words);
    this.coordinates = new (this.shape.double ? Float64Array : Float32Array)(
      arena.buffer,
      this.words.byteOffset,
      capacity * this.step,
    );
    this.raw = arena.uint8(RAW_BYTES);
    this.view = viewOf(this.raw);
    table.segments.forEach(({ count }, index) => this.starts.push(this.starts[index] + count));
  }

  /** Reads `count` vertices, from number `first`, into the rows from `row`. */
  load(first: number, count: number, row: number): void {
    const { words } = this.shape;
    for (let index = this.segmentOf(first), done = 0; done < count;) {
      const { path, offset, layout } = this.table.segments[index];
      const verbatim = this.isVerbatim(layout);
      const left = Math.min(count - done, this.starts[index + 1] - first - done);
      const taken = verbatim ? left : Math.min(left, Math.floor(RAW_BYTES / layout.stride));
      const target = verbatim
        ? this.words.subarray((row + done) * words, (row + done + taken) * words)
        : this.raw.subarray(0, taken * layout.stride);
      this.files.read(path, target, offset + (first + done - this.starts[index]) * layout.stride);
      if (!verbatim) this.decodePositions(layout, taken, row + done);
      if (this.shape.coloured) this.decodeColours(layout, taken, row + done);
      this.decodeFields(layout, taken, row + done);
      done += taken;
      if (taken === left) index++;
    }
  }

  /** Copies the row `rows[i]` to the corner `i`, for `i` from `from` up to `to`. */
  gather(rows: Uint32Array, from: number, to: number, corners: Corners): void {
    const { coordinates, step } = this;
    const { positions } = corners;
    // `| 0` lets V8 leave out its checks for integer overflow.
    for (let i = from, out = 3 * from; i < to; i++, out = (out + 3) | 0) {
      const at = Math.imul(rows[i], step);
      const x = coordinates[at],
        y = coordinates[(at + 1) | 0],
        z = coordinates[(at + 2) | 0];
      positions[out] = x;
      positions[(out + 1) | 0] = y;
      positions[(out + 2) | 0] = z;
    }
    if (corners.layout.words > 0) this.gatherAttributes(rows, from, to, corners);
  }

  /** Copies those of the corners' attributes that the table has. */
  gatherAttributes(rows: Uint32Array, from: number, to: number, { rows: target, layout }: Corners): void {
    const { words, fields, shape } = this;
    const copy = { rows, from, to, source: words, sourceStep: shape.words, target, targetStep: layout.words };
    if (shape.coloured && hasColour(layout.schema)) copyWord(copy, shape.words - 1, 0);
    for (let own = 0; own < fields.schema.length; own++) {
      const index = layout.indexOf(fields.schema[own]);
      for (let word = 0; index >= 0 && word < wordsOf(fields.types[own]); word++)
        copyWord(copy, this.fieldsAt + fields.offsets[own] + word, layout.offsets[index] + word);
    }
  }

  private segmentOf(vertex: number): number {
    let low = 0;
    for (let high = this.starts.length - 1; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= vertex) low = middle;
      else high = middle;
    }
    return low;
  }

  /** Whether the file's records have exactly the layout of rows, and so need no decoding. */
  private isVerbatim({ stride, bigEndian, position }: VertexLayout): boolean {
    const type = this.shape.double ? Scalar.Float64 : Scalar.Float32;
    const bytes = this.coordinates.BYTES_PER_ELEMENT;
    if (bigEndian || this.step !== 3 || stride !== 3 * bytes || position.length !== 3) return false;
    return position.every((slot, axis) => slot[0] === axis * bytes && slot[1] === type);
  }

  private decodePositions({ stride, bigEndian, position }: VertexLayout, count: number, row: number): void {
    const { coordinates, step, view } = this;
    if (!bigEndian && position.length === 3 && position.every(([, type]) => type === Scalar.Float32))
      return this.copyFloats(position, stride, count, row);
    for (let axis = 0; axis < 3; axis++) {
      let out = row * step + axis;
      if (axis === position.length) {
        for (let i = 0; i < count; i++, out += step) coordinates[out] = 0;
        continue;
      }
      const [offset, type] = position[axis];
      for (let at = offset, end = count * stride; at < end; at += stride, out += step)
        coordinates[out] = readScalar(view, at, type, !bigEndian);
    }
  }

  /** Three little-endian floats among other properties, as most files with colours or normals have them. */
  private copyFloats(position: VertexLayout['position'], stride: number, count: number, row: number): void {
    const { coordinates, step, view } = this;
    const x = position[0][0],
      y = position[1][0],
      z = position[2][0];
    for (let at = 0, end = count * stride, out = row * step; at < end; at += stride, out += step) {
      coordinates[out] = view.getFloat32(at + x, true);
      coordinates[out + 1] = view.getFloat32(at + y, true);
      coordinates[out + 2] = view.getFloat32(at + z, true);
    }
  }

  private decodeFields(layout: VertexLayout, count: number, row: number): void {
    const { words, view, fields, fieldsAt } = this;
    const step = this.shape.words;
    for (let index = 0; index < fields.schema.length; index++) {
      const { name, type } = fields.schema[index];
      const records = { view, start: 0, stride: layout.stride, count, bigEndian: layout.bigEndian };
      const first = row * step + fieldsAt + fields.offsets[index];
      decodeField(records, slotOf(layout, name), { words, first, step, type });
    }
  }

  private decodeColours({ stride, bigEndian, colour }: VertexLayout, count: number, row: number): void {
    const { words, view, raw } = this;
    const size = this.shape.words;
    let out = row * size + size - 1;
    if (!colour) {
      for (let i = 0; i < count; i++, out += size) words[out] = NEUTRAL;
      return;
    }
    const [[red, redType], [green, greenType], [blue, blueType]] = colour.channels;
    const plainBytes = colour.full === 255 && colour.channels.every(([, type]) => SCALAR_BYTES[type] === 1);
    for (let at = 0, end = count * stride; at < end; at += stride, out += size) {
      words[out] = plainBytes
        ? raw[at + red] | (raw[at + green] << 8) | (raw[at + blue] << 16)
        : packColour(
            readScalar(view, at + red, redType, !bigEndian),
            readScalar(view, at + green, greenType, !bigEndian),
            readScalar(view, at + blue, blueType, !bigEndian),
            colour.full,
          );
    }
  }
}

export interface VertexRange {
  table: VertexTable;
  from: number;
  to: number;
}

/** Reads a range of vertices in order, `ROWS_AT_ONCE` at a time. */
export function forEachRows(
  { table, from, to }: VertexRange,
  arena: Arena,
  visit: (rows: VertexRows, count: number) => void,
): void {
  const mark = arena.mark();
  withOpenFiles((files) => {
    const rows = new VertexRows(table, ROWS_AT_ONCE, arena, files);
    for (let first = from; first < to; first += ROWS_AT_ONCE) {
      const count = Math.min(ROWS_AT_ONCE, to - first);
      rows.load(first, count, 0);
      visit(rows, count);
    }
  });
  arena.release(mark);
}
