import { closeSync, openSync } from 'node:fs';
import { colourSchema } from '../../attributes/index.js';
import { readUpTo, removePath, writeAll, type Arena } from '../../disk/index.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { GlbWriter } from './glb.js';
import { CornerLookup } from './corner-lookup.js';

const BATCH_TRIANGLES = 4096;

/** Without normals, glTF shades each face flat. */
const facetedLayout = (layout: MeshLayout): MeshLayout => ({
  ...layout,
  vertices: 3 * layout.triangles,
  vertexSchema: colourSchema(true),
  faceSchema: [],
  normals: false,
});

/** glTF colours only vertices, so for face colours every triangle gets three of its own. */
export class FacetedGlbWriter implements MeshWriter {
  private readonly glb: GlbWriter;
  private readonly table: CornerLookup;
  private readonly words: Uint32Array;
  /** The table may answer late, so the faces' colours wait in a file. */
  private readonly colourPath: string;
  private readonly colourFile: number;
  private received = 0;
  private written = 0;

  static bytes(target: MeshTarget, layout: MeshLayout): number {
    return GlbWriter.bytes(target, facetedLayout(layout));
  }

  constructor(target: MeshTarget, layout: MeshLayout, arena: Arena) {
    this.glb = new GlbWriter(target, facetedLayout(layout), arena);
    this.words = arena.uint32(3 * BATCH_TRIANGLES);
    this.colourPath = `${target.scratch ?? target.path}.colours`;
    this.colourFile = openSync(this.colourPath, 'w+');
    this.table = new CornerLookup({ target, vertices: layout.vertices, doubles: true }, arena, (positions, count) => {
      for (let first = 0; first < count; first += BATCH_TRIANGLES) {
        this.writeCorners(positions.subarray(9 * first) as Float64Array, Math.min(BATCH_TRIANGLES, count - first));
      }
    });
  }

  writeVertices(batch: VertexBatch): void {
    this.table.addVertices(batch);
  }

  writeFaces({ count, corners, rows: colours }: FaceBatch): void {
    if (colours) writeAll(this.colourFile, colours.subarray(0, count), 4 * this.received);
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

  private writeCorners(positions: Float64Array, triangles: number): void {
    const { words } = this;
    readUpTo(this.colourFile, words.subarray(0, triangles), 4 * this.written);
    for (let corner = 3 * triangles - 1; corner > 0; corner--) words[corner] = words[Math.floor(corner / 3)];
    this.glb.writeVertices({ count: 3 * triangles, positions, rows: words });
    this.written += triangles;
  }
}
