// An indexed mesh in scratch files: what every pipeline hands to a writer, or to a later stage.
//
//   vertex   | x y z | normal, if any | row |
//   face     | a b c | row |
import { rowWords, schemaPer, type Schema } from '../../attributes/index.js';
import { joinRecords, RecordWriter, type Arena, type Records } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import { unionOf } from '../../mesh-io/index.js';
import { emptyBox, plainBox } from '../points/box.js';
import {
  coordinateShift,
  coordinatesOf,
  copyWords,
  recordLayout,
  type Coordinates,
  type RecordLayout,
} from '../tiles/records.js';

/** What the records of an indexed mesh hold. Plain data. */
export interface IndexedFormat {
  /** Vertices have rows of `schemaPer(schema, 'vertex')`, and faces of `schemaPer(schema, 'face')`. */
  schema: Schema;
  /** Default: doubles. */
  pointType?: 'float32' | 'float64';
  /** Whether each vertex brings its unit normal, as three floats. Otherwise normals are made when they are written. */
  hasNormals?: boolean;
}

/** Plain data, so a task can take it or return it. */
export interface IndexedMesh extends IndexedFormat {
  vertices: Records;
  faces: Records;
  /** Around the vertices, if there are any. */
  box?: Box;
  /** Whether every coordinate is exactly a 32-bit float. */
  floats: boolean;
  /** Attributes per corner are held at both vertices and faces. This says that only one of the two is true to them. */
  cornersAt?: 'vertex' | 'face';
}

/** The normal is at `tagAt`. */
export const vertexLayout = ({ schema, pointType = 'float64', hasNormals }: IndexedFormat): RecordLayout =>
  recordLayout({ pointType, points: 1, tagWords: hasNormals ? 3 : 0, schema: schemaPer(schema, 'vertex') });

export const FACE_ROW_AT = 3;

export const faceWords = ({ schema }: IndexedFormat): number => FACE_ROW_AT + rowWords(schemaPer(schema, 'face'));

/** The scratch space for a surface of so many triangles, which has half as many vertices. */
export const indexedBytes = (format: IndexedFormat, triangles: number): number =>
  4 * triangles * (faceWords(format) + vertexLayout(format).words / 2);

export const filesOf = ({ vertices, faces }: IndexedMesh): string[] => [...vertices.paths, ...faces.paths];

export const floatsOf = (words: Uint32Array): Float32Array =>
  new Float32Array(words.buffer, words.byteOffset, words.length);

/** Puts pieces of one format end to end. Their faces must already name vertices by their numbers in the whole. */
export function joinMeshes(pieces: readonly IndexedMesh[]): IndexedMesh {
  return {
    ...pieces[0],
    vertices: joinRecords(pieces.map(({ vertices }) => vertices)),
    faces: joinRecords(pieces.map(({ faces }) => faces)),
    box: unionOf(pieces.map(({ box }) => box)),
    floats: pieces.every(({ floats }) => floats),
  };
}

/** Copies the vertex numbers of `count` face records to the start of `corners`, and returns just those. */
export function cornersOf(faces: Uint32Array, words: number, count: number, corners: Uint32Array): Uint32Array {
  if (words === FACE_ROW_AT) return faces.subarray(0, 3 * count);
  for (let face = 0; face < count; face++) copyWords(faces, words * face, corners, 3 * face, 3);
  return corners.subarray(0, 3 * count);
}

/**
 * Within a task, makes an indexed mesh or a piece of one. Vertices and faces may come in any order. It takes 256 KB of
 * the arena.
 *
 * @example
 * const builder = new MeshBuilder(prefix, { schema }, arena);
 * for (let corner = 0; corner < 3; corner++) builder.addVertex(positions, 3 * corner, rows, corner * builder.rowWords);
 * builder.addFace(0, 1, 2, faceRows, 0);
 * return builder.finish();
 */
export class MeshBuilder {
  /** The length of a vertex's row. */
  readonly rowWords: number;
  /** Write a vertex's normal here, at the index that `addVertex` returns. */
  readonly normals: Float32Array;
  private readonly vertices: RecordWriter;
  private readonly faces: RecordWriter;
  private readonly layout: RecordLayout;
  private readonly coordinates: Coordinates;
  private readonly shift: number;
  private readonly faceRowWords: number;
  private readonly box = emptyBox();
  private floats = true;

  constructor(
    prefix: string,
    private readonly format: IndexedFormat,
    arena: Arena,
  ) {
    const layout = (this.layout = vertexLayout(format));
    this.vertices = new RecordWriter(`${prefix}.vertices`, layout.words, arena);
    this.faces = new RecordWriter(`${prefix}.faces`, faceWords(format), arena);
    this.coordinates = coordinatesOf(this.vertices.records, layout.pointType);
    this.normals = floatsOf(this.vertices.records);
    this.shift = coordinateShift(layout.pointType);
    this.rowWords = layout.rowWords;
    this.faceRowWords = faceWords(format) - FACE_ROW_AT;
  }

  get vertexCount(): number {
    return this.vertices.count;
  }

  /** Adds the vertex at `positions[at]`, whose row starts at `rows[row]`. Returns its index in `normals`. */
  addVertex(positions: Coordinates, at: number, rows: Uint32Array, row: number): number {
    const { coordinates, layout, box } = this;
    const record = this.vertices.reserve(),
      to = record >> this.shift;
    for (let axis = 0; axis < 3; axis++) {
      coordinates[to + axis] = positions[at + axis];
      const stored = coordinates[to + axis];
      if (Math.fround(stored) !== stored) this.floats = false;
      if (stored < box[axis]) box[axis] = stored;
      if (stored > box[3 + axis]) box[3 + axis] = stored;
    }
    copyWords(rows, row, this.vertices.records, record + layout.rowsAt, layout.rowWords);
    return record + layout.tagAt;
  }

  /** Adds the face with these vertices, whose row starts at `rows[row]`. */
  addFace(a: number, b: number, c: number, rows: Uint32Array, row: number): void {
    const { records } = this.faces;
    const to = this.faces.reserve();
    records[to] = a;
    records[to + 1] = b;
    records[to + 2] = c;
    copyWords(rows, row, records, to + FACE_ROW_AT, this.faceRowWords);
  }

  finish(): IndexedMesh {
    const { format, floats } = this;
    return { ...format, vertices: this.vertices.finish(), faces: this.faces.finish(), box: plainBox(this.box), floats };
  }
}
