import { closeSync, openSync } from 'node:fs';
import { colourAttribute, fieldsOf, hasColour, rowWords } from '../../attributes/index.js';
import { readUpTo, removePath, writeAll, type Arena } from '../../disk/index.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { CornerLookup, type CornerRecords } from './corner-lookup.js';
import { GlbWriter } from './glb.js';

const BATCH_TRIANGLES = 1024;

/** Without normals, glTF shades each face flat. */
const facetedLayout = (layout: MeshLayout): MeshLayout => ({
  ...layout,
  vertices: 3 * layout.triangles,
  vertexSchema: [colourAttribute(), ...fieldsOf(layout.vertexSchema)],
  normals: false,
});

/** glTF colours only vertices, so for face colours every triangle gets three of its own. */
export class FacetedGlbWriter implements MeshWriter {
  private readonly glb: GlbWriter;
  private readonly table: CornerLookup;
  private readonly positions: Float64Array;
  private readonly rows: Uint32Array;
  /** Colours on their way to or from the file, and at the end vertex numbers. */
  private readonly words: Uint32Array;
  private readonly fieldWords: number;
  private readonly faceWords: number;
  /** The table may answer late, so the faces' colours wait in a file. */
  private readonly colourPath: string;
  private readonly colourFile: number;
  private received = 0;
  private written = 0;

  static bytes(target: MeshTarget, layout: MeshLayout): number {
    return GlbWriter.bytes(target, facetedLayout(layout));
  }

  constructor(target: MeshTarget, layout: MeshLayout, arena: Arena) {
    const { vertices, vertexSchema, faceSchema } = layout;
    this.glb = new GlbWriter(target, facetedLayout(layout), arena);
    this.fieldWords = rowWords(fieldsOf(vertexSchema));
    this.faceWords = rowWords(faceSchema);
    this.positions = arena.float64(9 * BATCH_TRIANGLES);
    this.rows = arena.uint32(3 * BATCH_TRIANGLES * (1 + this.fieldWords));
    this.words = arena.uint32(3 * BATCH_TRIANGLES);
    this.colourPath = `${target.scratch ?? target.path}.colours`;
    this.colourFile = openSync(this.colourPath, 'w+');
    const carried = { from: Number(hasColour(vertexSchema)), to: rowWords(vertexSchema) };
    this.table = new CornerLookup({ target, vertices, doubles: true, carried }, arena, (corners, count) => {
      for (let first = 0; first < count; first += BATCH_TRIANGLES)
        this.writeCorners(corners, first, Math.min(BATCH_TRIANGLES, count - first));
    });
  }

  writeVertices(batch: VertexBatch): void {
    this.table.addVertices(batch);
  }

  writeFaces({ count, corners, rows }: FaceBatch): void {
    const { words, faceWords } = this;
    for (let first = 0; rows && first < count; first += words.length) {
      const taken = Math.min(words.length, count - first);
      for (let i = 0; i < taken; i++) words[i] = rows[(first + i) * faceWords];
      writeAll(this.colourFile, words.subarray(0, taken), 4 * (this.received + first));
    }
    this.received += count;
    this.table.addFaces(corners, count);
  }

  finish(): string[] {
    const { words } = this;
    this.table.finish();
    closeSync(this.colourFile);
    removePath(this.colourPath);
    for (let first = 0; first < this.written; first += BATCH_TRIANGLES) {
      for (let at = 0; at < words.length; at++) words[at] = 3 * first + at;
      this.glb.writeFaces({ count: Math.min(BATCH_TRIANGLES, this.written - first), corners: words });
    }
    return this.glb.finish();
  }

  private writeCorners({ coordinates, step, words: records }: CornerRecords, first: number, triangles: number): void {
    const { words: colours, positions, rows, fieldWords } = this;
    readUpTo(this.colourFile, colours.subarray(0, triangles), 4 * this.written);
    for (let corner = 0, out = 0; corner < 3 * triangles; corner++) {
      const at = (3 * first + corner) * step;
      for (let axis = 0; axis < 3; axis++) positions[3 * corner + axis] = coordinates[at + axis];
      rows[out++] = colours[Math.floor(corner / 3)];
      for (let word = 0; word < fieldWords; word++) rows[out++] = records[2 * (at + 3) + word];
    }
    this.glb.writeVertices({ count: 3 * triangles, positions, rows });
    this.written += triangles;
  }
}
