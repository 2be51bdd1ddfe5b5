import { RunWriter, type Arena, type Run } from '../../disk/index.js';
import type { TriangleBatch } from '../../mesh-io/index.js';
import { copyWords, TileWriter } from '../../mesh/index.js';
import { Face, faceLayout, FaceRecords, isDegenerate, type FaceFormat } from './face-records.js';

const DEGENERATE_WORDS = 2 ** 18;

/** What a task needs to add faces to a soup. */
export interface SoupTarget {
  format: FaceFormat;
  tiling: string;
}

/** What a task gives to `Soup.add`. */
export interface AddedFaces {
  runs: Run[];
  /** Runs of one bin, with the faces that have two corners at one point. */
  degenerate: Run[];
}

/** Within a task, sends faces to their tiles, and keeps the degenerate ones apart. */
export class SoupWriter {
  /** Fill this, and call `add`. */
  readonly face: Face;
  private readonly tiles: TileWriter;
  private readonly records: FaceRecords;
  private readonly degenerate: RunWriter;
  private readonly degenerateRecords: FaceRecords;

  constructor(prefix: string, { format, tiling }: SoupTarget, arena: Arena) {
    const layout = faceLayout(format);
    const { words } = layout;
    this.face = new Face(layout.rowWords);
    const capacity = Math.floor(DEGENERATE_WORDS / words);
    this.degenerate = new RunWriter(`${prefix}.degenerate`, { words, bins: 1, capacity }, arena);
    this.degenerateRecords = new FaceRecords(this.degenerate.records, format);
    this.tiles = new TileWriter({ tiling, format: layout, prefix }, arena);
    this.records = new FaceRecords(this.tiles.batch, format);
  }

  add(): void {
    const { face } = this;
    if (isDegenerate(face.positions)) this.degenerateRecords.set(this.degenerate.reserve(0), face);
    else this.records.set(this.tiles.reserve(), face);
  }

  /** Adds triangles as faces numbered from `firstId`. Returns whether the soup's format holds them exactly. */
  addTriangles({ count, positions, rows }: TriangleBatch, firstId: number): boolean {
    const length = this.face.rows.length;
    let exact = true;
    for (let triangle = 0; triangle < count; triangle++) {
      const degenerate = isDegenerate(positions, 9 * triangle);
      const records = degenerate ? this.degenerateRecords : this.records;
      const at = degenerate ? this.degenerate.reserve(0) : this.tiles.reserve();
      const { words, coordinates } = records;
      for (let from = 9 * triangle, to = records.coordinatesAt(at), end = to + 9; to < end; from++, to++) {
        // Adding zero turns −0 into 0.
        coordinates[to] = positions[from] + 0;
        if (coordinates[to] !== positions[from]) exact = false;
      }
      words[at + records.idAt] = firstId + triangle;
      copyWords(rows, length * triangle, words, at + records.rowsAt, length);
    }
    return exact;
  }

  finish(): AddedFaces {
    return { runs: this.tiles.finish(), degenerate: this.degenerate.finish() };
  }
}
