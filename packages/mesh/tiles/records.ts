// A record in a tiled store is its points, and then words that the store carries without reading them:
//
//   | x y z | x y z | x y z | tag words | row | row | row | padding |
//
// A triangle has three points, and a vertex has one.
import { rowWords, type Schema } from '../../attributes/index.js';

/** How a record holds a point. `cell` is three 21-bit numbers in two words: see `../assembly/corner.ts`. */
export type PointType = (typeof POINT_TYPES)[number];
export const POINT_TYPES = ['cell', 'int32', 'float32', 'float64'] as const;

const POINT_WORDS = { cell: 2, int32: 3, float32: 3, float64: 6 };
const CELL_COORDINATE = 2 ** 21 - 1;

/** All that the store knows of a record. Plain data. */
export interface RecordFormat {
  pointType: PointType;
  points: 1 | 3;
  /** The length of a record, in 32-bit words. */
  words: number;
}

/** Where a record's parts are, in words from its start. Plain data. */
export interface RecordLayout extends RecordFormat {
  tagAt: number;
  rowsAt: number;
  rowWords: number;
}

export interface RecordContents {
  pointType: PointType;
  points: 1 | 3;
  /** Words for the stage's own use, such as a face's number. Default 0. */
  tagWords?: number;
  /** What a row holds. Default: nothing. */
  schema?: Schema;
  /** Default: one for each point. */
  rows?: number;
}

/**
 * Lays out a record for any schema, so that a stage can move attributes without knowing what they are.
 *
 * @example
 * const { words, rowsAt } = recordLayout({ pointType: 'cell', points: 3, schema }); // With colour: 9 and 6.
 */
export function recordLayout(contents: RecordContents): RecordLayout {
  const { pointType, points, tagWords = 0, schema = [], rows = points } = contents;
  const tagAt = points * POINT_WORDS[pointType];
  const rowsAt = tagAt + tagWords;
  const end = rowsAt + rows * rowWords(schema);
  // Doubles start at even words.
  const words = pointType === 'float64' ? end + (end % 2) : end;
  return { pointType, points, words, tagAt, rowsAt, rowWords: rowWords(schema) };
}

export type Coordinates = Int32Array | Float32Array | Float64Array;

/** The same memory as doubles. */
export const doublesOf = ({ buffer, byteOffset, length }: Uint32Array): Float64Array =>
  new Float64Array(buffer, byteOffset, length >> 1);

/** Records seen as coordinates. The record at word `at` starts at `at >> coordinateShift(type)`. */
export function coordinatesOf(records: Uint32Array, type: PointType): Coordinates {
  const { byteOffset, length } = records;
  const buffer = records.buffer as ArrayBuffer;
  if (type === 'float64') return doublesOf(records);
  return type === 'float32' ? new Float32Array(buffer, byteOffset, length) : new Int32Array(buffer, byteOffset, length);
}

export const coordinateShift = (type: PointType): number => (type === 'float64' ? 1 : 0);

/** Returns a function that copies point number `point` of the record at word `at` to `target[to]`. */
export function pointReader(
  records: Uint32Array,
  type: PointType,
): (at: number, point: number, target: Float64Array, to: number) => void {
  const coordinates = coordinatesOf(records, type);
  const shift = coordinateShift(type);
  return (at, point, target, to) => {
    if (type === 'cell') {
      const low = records[at + 2 * point],
        high = records[at + 2 * point + 1];
      target[to] = low & CELL_COORDINATE;
      target[to + 1] = ((low >>> 21) | (high << 11)) & CELL_COORDINATE;
      target[to + 2] = high >>> 10;
    } else {
      for (let axis = 0; axis < 3; axis++) target[to + axis] = coordinates[(at >> shift) + 3 * point + axis];
    }
  };
}

/**
 * Copies a few words. For so few, a loop is faster than `set`, which needs a subarray. It takes one type of array only,
 * because the engine compiles every type that it has seen into every caller.
 */
export function copyWords(source: Uint32Array, from: number, target: Uint32Array, to: number, words: number): void {
  for (let word = 0; word < words; word++) target[to + word] = source[from + word];
}
