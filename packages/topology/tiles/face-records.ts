// A face on disk is a number that no other face has, its corners' colours if the mesh has any, and nine coordinates.
import { readBins, RunWriter, type Arena, type BinRange, type Run } from '../../disk/index.js';

const READ_FACES = 2048;

export interface FaceFormat {
  /** Otherwise every coordinate is exactly a 32-bit float, and is stored as one. */
  doubles: boolean;
  colours: boolean;
}

/** One face, for reuse. */
export class Face {
  id = 0;
  readonly positions = new Float64Array(9);
  readonly colours = new Uint32Array(3);

  /** Whether two corners are the same point. */
  get collapsed(): boolean {
    const p = this.positions;
    return (
      (p[0] === p[3] && p[1] === p[4] && p[2] === p[5]) ||
      (p[3] === p[6] && p[4] === p[7] && p[5] === p[8]) ||
      (p[6] === p[0] && p[7] === p[1] && p[8] === p[2])
    );
  }
}

/** Doubles start at an even word. */
const headWords = ({ doubles, colours }: FaceFormat): number => (colours ? 4 : doubles ? 2 : 1);
export const faceWords = (format: FaceFormat): number => headWords(format) + (format.doubles ? 18 : 9);

/** A buffer of face records. A record is named by the index of its first word, which is its face's number. */
export class FaceRecords {
  readonly size: number;
  readonly coordinates: Float32Array | Float64Array;
  readonly coloured: boolean;
  private readonly head: number;
  private readonly shift: number;

  constructor(
    readonly words: Uint32Array,
    format: FaceFormat,
  ) {
    this.size = faceWords(format);
    this.head = headWords(format);
    this.shift = Number(format.doubles);
    this.coloured = format.colours;
    this.coordinates = format.doubles
      ? new Float64Array(words.buffer as ArrayBuffer, words.byteOffset, words.length >> 1)
      : new Float32Array(words.buffer as ArrayBuffer, words.byteOffset, words.length);
  }

  /** Where a record's nine coordinates start in `coordinates`. */
  coordinatesAt(at: number): number {
    return (at + this.head) >> this.shift;
  }

  get(at: number, face: Face): void {
    const { words, coordinates } = this;
    face.id = words[at];
    if (this.coloured) for (let corner = 0; corner < 3; corner++) face.colours[corner] = words[at + 1 + corner];
    for (let i = 0, from = this.coordinatesAt(at); i < 9; i++) face.positions[i] = coordinates[from + i];
  }

  set(at: number, { id, positions, colours }: Face): void {
    const { words, coordinates } = this;
    words[at] = id;
    if (this.coloured) for (let corner = 0; corner < 3; corner++) words[at + 1 + corner] = colours[corner];
    const to = this.coordinatesAt(at);
    coordinates[to] = positions[0];
    coordinates[to + 1] = positions[1];
    coordinates[to + 2] = positions[2];
    coordinates[to + 3] = positions[3];
    coordinates[to + 4] = positions[4];
    coordinates[to + 5] = positions[5];
    coordinates[to + 6] = positions[6];
    coordinates[to + 7] = positions[7];
    coordinates[to + 8] = positions[8];
  }
}

/** Faces on disk. */
export interface FaceSource {
  format: FaceFormat;
  ranges: BinRange[];
}

/** Reads faces in batches. */
export function readFaceRecords(
  { format, ranges }: FaceSource,
  arena: Arena,
  visit: (records: FaceRecords, count: number) => void,
): void {
  const mark = arena.mark();
  const records = new FaceRecords(arena.uint32(READ_FACES * faceWords(format)), format);
  for (const range of ranges) readBins(range, records.words, (count) => visit(records, count));
  arena.release(mark);
}

/** Reads faces one at a time. */
export function readFaces(source: FaceSource, arena: Arena, visit: (face: Face) => void): void {
  const face = new Face();
  readFaceRecords(source, arena, (records, count) => {
    for (let record = 0; record < count; record++) {
      records.get(record * records.size, face);
      visit(face);
    }
  });
}

/** Writes faces to the bins of runs. */
export class FaceWriter {
  private readonly writer: RunWriter;
  private readonly records: FaceRecords;

  constructor(
    prefix: string,
    { format, bins, bytes }: { format: FaceFormat; bins: number; bytes: number },
    arena: Arena,
  ) {
    const words = faceWords(format);
    this.writer = new RunWriter(prefix, { words, bins, capacity: Math.floor(bytes / (4 * words + 6)) }, arena);
    this.records = new FaceRecords(this.writer.records, format);
  }

  add(bin: number, face: Face): void {
    this.records.set(this.writer.reserve(bin), face);
  }

  finish(): Run[] {
    return this.writer.finish();
  }
}

/** What a task needs to load one tile. */
export interface TileSource extends FaceSource {
  index: number;
  faces: number;
  /** The path of the saved `Partition`. */
  partition: string;
}
