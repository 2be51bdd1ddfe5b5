import { RowLookup, type Arena } from '../../disk/index.js';
import type { MeshTarget, VertexBatch } from '../mesh-writer.js';

const STAGED_ROWS = 4096;
/** Of what the arena has free. */
const TABLE_SHARE = 1 / 4;

type Floats = Float32Array | Float64Array;

export interface CornerLookupOptions {
  target: MeshTarget;
  vertices: number;
  doubles: boolean;
}

/** Turns vertex numbers back into positions, for formats that repeat them at every corner. */
export class CornerLookup {
  private readonly lookup: RowLookup;
  private readonly staged: Floats;

  /** `visit` gets nine coordinates per triangle, in the order of `addFaces`, perhaps not until `finish`. */
  constructor(
    { target, vertices, doubles }: CornerLookupOptions,
    arena: Arena,
    visit: (positions: Floats, triangles: number) => void,
  ) {
    this.staged = doubles ? arena.float64(3 * STAGED_ROWS) : arena.float32(3 * STAGED_ROWS);
    const options = {
      rows: vertices,
      words: doubles ? 6 : 3,
      prefix: `${target.scratch ?? target.path}.vertices`,
      bytes: TABLE_SHARE * arena.available,
    };
    this.lookup = new RowLookup(options, arena, ({ buffer, byteOffset }, count) => {
      visit(new (doubles ? Float64Array : Float32Array)(buffer as ArrayBuffer, byteOffset, 3 * count), count / 3);
    });
  }

  addVertices({ count, positions }: VertexBatch): void {
    const { staged } = this;
    for (let from = 0; from < 3 * count; from += staged.length) {
      const piece = positions.subarray(from, Math.min(3 * count, from + staged.length));
      staged.set(piece);
      this.lookup.add(new Uint32Array(staged.buffer, staged.byteOffset, (piece.length * staged.BYTES_PER_ELEMENT) / 4));
    }
  }

  addFaces(corners: Uint32Array, count: number): void {
    this.lookup.ask(corners.subarray(0, 3 * count));
  }

  finish(): void {
    this.lookup.finish();
  }
}
