import type { Arena } from '../../disk/index.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { GlbFile, headerBytes, indexSize } from './glb-file.js';
import { vertexStride } from './glb-vertices.js';

/** Writes a mesh's vertices and indices as they are, as one primitive. */
export class GlbWriter implements MeshWriter {
  private readonly file: GlbFile;

  static bytes(_: MeshTarget, layout: MeshLayout): number {
    const { vertices, triangles } = layout;
    return (
      headerBytes(layout) + vertices * vertexStride(layout) + 4 * Math.ceil((3 * triangles * indexSize(vertices)) / 4)
    );
  }

  constructor(
    { path }: MeshTarget,
    private readonly layout: MeshLayout,
    arena: Arena,
  ) {
    this.file = new GlbFile(path, layout, arena);
  }

  writeVertices(batch: VertexBatch): void {
    if (this.layout.triangles > 0) this.file.vertices.write(batch);
  }

  writeFaces({ count, corners }: FaceBatch): void {
    const { sink } = this.file;
    const short = indexSize(this.layout.vertices) === 2;
    for (let at = 0; at < 3 * count; at++) {
      if (short) sink.uint16(corners[at]);
      else sink.uint32(corners[at]);
      sink.endRecord();
    }
  }

  finish(): string[] {
    const { file } = this;
    const { triangles } = this.layout;
    return file.finish(triangles > 0 ? [{ vertices: file.vertices.endRun(), triangles }] : []);
  }
}
