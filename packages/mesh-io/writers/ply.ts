import { hasColour } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { commentsFor } from '../header-comments.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { ByteSink, NEWLINE, SPACE } from './byte-sink.js';
import { binaryRowBytes, PlyRowWriter, propertyLines } from './ply-properties.js';
import { needsDoubles } from './precision.js';

export class PlyWriter implements MeshWriter {
  private readonly sink: ByteSink;
  private readonly doubles: boolean;
  private readonly ascii: boolean;
  private readonly vertexRows: PlyRowWriter;
  private readonly faceRows: PlyRowWriter;

  static bytes({ ascii }: MeshTarget, layout: MeshLayout): number {
    const { vertices, triangles, normals, vertexSchema, faceSchema } = layout;
    const binaryVertex = (needsDoubles(layout) ? 24 : 12) + (normals ? 12 : 0) + binaryRowBytes(vertexSchema);
    const face = ascii
      ? 5 + 3 * String(vertices).length + 4 * binaryRowBytes(faceSchema)
      : 13 + binaryRowBytes(faceSchema);
    return 512 + vertices * binaryVertex * (ascii ? 3 : 1) + triangles * face;
  }

  constructor(
    { path, ascii = false }: MeshTarget,
    private readonly layout: MeshLayout,
    arena: Arena,
  ) {
    this.sink = new ByteSink(path, arena);
    this.doubles = needsDoubles(layout);
    this.ascii = ascii;
    const properties = (type: string, names: string[]): string[] => names.map((name) => `property ${type} ${name}`);
    const { vertexSchema, faceSchema } = layout;
    const faceColours = !hasColour(vertexSchema);
    const leading = ['x', 'y', 'z', ...(layout.normals ? ['nx', 'ny', 'nz'] : [])];
    this.vertexRows = new PlyRowWriter(vertexSchema, this.sink, ascii);
    this.faceRows = new PlyRowWriter(faceSchema, this.sink, ascii);
    this.sink.header(
      [
        'ply',
        `format ${ascii ? 'ascii' : 'binary_little_endian'} 1.0`,
        'comment written by octolod',
        `comment up ${layout.up}`,
        ...commentsFor(layout.metadata).map((line) => `comment ${line.replace(/end_header/gi, 'end header')}`),
        `element vertex ${layout.vertices}`,
        ...properties(this.doubles ? 'double' : 'float', ['x', 'y', 'z']),
        ...(layout.normals ? properties('float', ['nx', 'ny', 'nz']) : []),
        ...propertyLines(vertexSchema, { name: 'vertex', leading, faceColours }),
        `element face ${layout.triangles}`,
        `property list uchar ${layout.vertices > 2 ** 31 ? 'uint' : 'int'} vertex_indices`,
        ...propertyLines(faceSchema, { name: 'face', leading: ['vertex_indices'], faceColours }),
        'end_header\n',
      ].join('\n'),
    );
  }

  writeVertices({ count, positions, normals, rows }: VertexBatch): void {
    const { sink, doubles, ascii, layout } = this;
    for (let vertex = 0, at = 0; vertex < count; vertex++, at += 3) {
      if (ascii) {
        sink.vectorText(positions, at, doubles);
      } else if (doubles) {
        for (let axis = 0; axis < 3; axis++) sink.float64(positions[at + axis]);
      } else {
        for (let axis = 0; axis < 3; axis++) sink.float32(positions[at + axis]);
      }
      if (layout.normals && normals) this.writeNormal(normals, at);
      if (rows) this.vertexRows.write(rows, vertex);
      if (ascii) sink.uint8(NEWLINE);
      sink.endRecord();
    }
  }

  writeFaces({ count, corners, rows }: FaceBatch): void {
    const { sink, ascii } = this;
    for (let face = 0, at = 0; face < count; face++, at += 3) {
      if (ascii) {
        sink.digits(3);
        for (let corner = 0; corner < 3; corner++) {
          sink.uint8(SPACE);
          sink.digits(corners[at + corner]);
        }
      } else {
        sink.uint8(3);
        for (let corner = 0; corner < 3; corner++) sink.uint32(corners[at + corner]);
      }
      if (rows) this.faceRows.write(rows, face);
      if (ascii) sink.uint8(NEWLINE);
      sink.endRecord();
    }
  }

  finish(): string[] {
    this.sink.finish();
    return [];
  }

  private writeNormal(normals: Float32Array, at: number): void {
    if (this.ascii) this.writeNormalText(normals, at);
    else for (let axis = 0; axis < 3; axis++) this.sink.float32(normals[at + axis]);
  }

  private writeNormalText(normals: Float32Array, at: number): void {
    this.sink.uint8(SPACE);
    this.sink.vectorText(normals, at, false);
  }
}
