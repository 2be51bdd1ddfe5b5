// A face on disk is its three corners, a number that no other face has, and a row of attributes for each corner.
import type { Schema } from '../../attributes/index.js';
import type { Arena, BinRange } from '../../disk/index.js';
import {
  coordinateShift,
  coordinatesOf,
  copyWords,
  readTile,
  recordLayout,
  type Coordinates,
  type RecordLayout,
} from '../../mesh/index.js';

export interface FaceFormat {
  /** Floats only if every coordinate is exactly one. */
  pointType: 'float32' | 'float64';
  schema: Schema;
}

export const faceLayout = (format: FaceFormat): RecordLayout => recordLayout({ ...format, points: 3, tagWords: 1 });

/** Whether two corners of the triangle that starts at `p[at]` are the same point. */
export function isDegenerate(p: Float64Array, at = 0): boolean {
  return (
    (p[at] === p[at + 3] && p[at + 1] === p[at + 4] && p[at + 2] === p[at + 5]) ||
    (p[at + 3] === p[at + 6] && p[at + 4] === p[at + 7] && p[at + 5] === p[at + 8]) ||
    (p[at + 6] === p[at] && p[at + 7] === p[at + 1] && p[at + 8] === p[at + 2])
  );
}

/** One face, for reuse. */
export class Face {
  id = 0;
  readonly positions = new Float64Array(9);
  /** One row per corner. */
  readonly rows: Uint32Array;

  /** By default it has no attributes. */
  constructor(readonly rowWords = 0) {
    this.rows = new Uint32Array(3 * rowWords);
  }
}

/** A buffer of face records. A record is named by the index of its first word. */
export class FaceRecords {
  readonly size: number;
  readonly coordinates: Coordinates;
  readonly idAt: number;
  readonly rowsAt: number;
  private readonly shift: number;

  constructor(
    readonly words: Uint32Array,
    format: FaceFormat,
  ) {
    ({ words: this.size, tagAt: this.idAt, rowsAt: this.rowsAt } = faceLayout(format));
    this.shift = coordinateShift(format.pointType);
    this.coordinates = coordinatesOf(words, format.pointType);
  }

  /** Where a record's nine coordinates start in `coordinates`. */
  coordinatesAt(at: number): number {
    return at >> this.shift;
  }

  get(at: number, face: Face): void {
    const { words, coordinates } = this;
    face.id = words[at + this.idAt];
    copyWords(words, at + this.rowsAt, face.rows, 0, face.rows.length);
    for (let i = 0, from = at >> this.shift; i < 9; i++) face.positions[i] = coordinates[from + i];
  }

  set(at: number, { id, positions, rows }: Face): void {
    const { words, coordinates } = this;
    words[at + this.idAt] = id;
    copyWords(rows, 0, words, at + this.rowsAt, rows.length);
    for (let i = 0, to = at >> this.shift; i < 9; i++) coordinates[to + i] = positions[i];
  }
}

/** Faces on disk. */
export interface FaceSource {
  format: FaceFormat;
  ranges: BinRange[];
}

/** What a task needs to load one tile. */
export interface TileSource extends FaceSource {
  index: number;
  faces: number;
  /** For `loadKdTiling`. */
  tiling: string;
}

/** Reads faces in batches. */
export function readFaceRecords(
  { format, ranges }: FaceSource,
  arena: Arena,
  visit: (records: FaceRecords, count: number) => void,
): void {
  let records: FaceRecords | undefined;
  readTile(ranges, arena, (words, count) => visit((records ??= new FaceRecords(words, format)), count));
}

/** Reads faces one at a time, without their attributes. */
export function readFaces(source: FaceSource, arena: Arena, visit: (face: Face) => void): void {
  const face = new Face();
  readFaceRecords(source, arena, (records, count) => {
    for (let record = 0; record < count; record++) {
      records.get(record * records.size, face);
      visit(face);
    }
  });
}
