import { RowLookup, type Arena } from '../../disk/index.js';
import type { MeshTarget, VertexBatch } from '../mesh-writer.js';

const STAGED_VERTICES = 4096;
/** Of what the arena has free. */
const TABLE_SHARE = 1 / 4;

export interface CornerLookupOptions {
  target: MeshTarget;
  vertices: number;
  doubles: boolean;
  /** The last words of each attribute row, `from` up to `to`, to keep with the position. */
  carried?: { from: number; to: number };
}

/** One record per corner: three coordinates, and then any carried words. Both arrays are views of the same memory. */
export interface CornerRecords {
  coordinates: Float32Array | Float64Array;
  /** Coordinates from one record to the next. */
  step: number;
  words: Uint32Array;
}

/** Turns vertex numbers back into vertices, for formats that repeat them at every corner. */
export class CornerLookup {
  private readonly lookup: RowLookup;
  private readonly staged: CornerRecords;
  private readonly carried: { from: number; to: number };

  /** `visit` gets three records per triangle, in the order of `addFaces`, perhaps not until `finish`. */
  constructor(
    { target, vertices, doubles, carried = { from: 0, to: 0 } }: CornerLookupOptions,
    arena: Arena,
    visit: (corners: CornerRecords, triangles: number) => void,
  ) {
    const coordinateWords = doubles ? 2 : 1;
    const step = 3 + Math.ceil((carried.to - carried.from) / coordinateWords);
    const recordsIn = (words: Uint32Array, count: number): CornerRecords => ({
      coordinates: new (doubles ? Float64Array : Float32Array)(
        words.buffer as ArrayBuffer,
        words.byteOffset,
        step * count,
      ),
      step,
      words,
    });
    this.carried = carried;
    this.staged = recordsIn(arena.uint32(step * coordinateWords * STAGED_VERTICES), STAGED_VERTICES);
    const options = {
      rows: vertices,
      words: step * coordinateWords,
      prefix: `${target.scratch ?? target.path}.vertices`,
      bytes: TABLE_SHARE * arena.available,
    };
    this.lookup = new RowLookup(options, arena, (words, count) => visit(recordsIn(words, count), count / 3));
  }

  addVertices({ count, positions, rows }: VertexBatch): void {
    const { coordinates, step, words } = this.staged;
    const { from, to } = this.carried;
    const coordinateWords = coordinates.BYTES_PER_ELEMENT / 4;
    for (let first = 0; first < count; first += STAGED_VERTICES) {
      const taken = Math.min(STAGED_VERTICES, count - first);
      for (let i = 0, vertex = first; i < taken; i++, vertex++) {
        for (let axis = 0; axis < 3; axis++) coordinates[i * step + axis] = positions[3 * vertex + axis];
        for (let word = from, out = (i * step + 3) * coordinateWords; rows && word < to; word++)
          words[out++] = rows[vertex * to + word];
      }
      this.lookup.add(words.subarray(0, taken * step * coordinateWords));
    }
  }

  addFaces(corners: Uint32Array, count: number): void {
    this.lookup.ask(corners.subarray(0, 3 * count));
  }

  finish(): void {
    this.lookup.finish();
  }
}
