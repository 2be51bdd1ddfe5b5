import { hasColour } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { ByteSink, NEWLINE, SPACE } from './byte-sink.js';
import { needsDoubles } from './precision.js';

export class PlyWriter implements MeshWriter {
  private readonly sink: ByteSink;
  private readonly doubles: boolean;
  private readonly ascii: boolean;

  static bytes({ ascii }: MeshTarget, layout: MeshLayout): number {
    const { vertices, triangles, normals } = layout;
    const [colours, faceColours] = [layout.vertexSchema, layout.faceSchema].map(hasColour);
    const binaryVertex = (needsDoubles(layout) ? 24 : 12) + (normals ? 12 : 0) + (colours ? 3 : 0);
    const face = ascii ? 5 + 3 * String(vertices).length + (faceColours ? 12 : 0) : 13 + (faceColours ? 3 : 0);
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
    const channels = properties('uchar', ['red', 'green', 'blue']);
    this.sink.text(
      [
        'ply',
        `format ${ascii ? 'ascii' : 'binary_little_endian'} 1.0`,
        'comment written by octolod',
        `comment up ${layout.up}`,
        `element vertex ${layout.vertices}`,
        ...properties(this.doubles ? 'double' : 'float', ['x', 'y', 'z']),
        ...(layout.normals ? properties('float', ['nx', 'ny', 'nz']) : []),
        ...(hasColour(layout.vertexSchema) ? channels : []),
        `element face ${layout.triangles}`,
        `property list uchar ${layout.vertices > 2 ** 31 ? 'uint' : 'int'} vertex_indices`,
        ...(hasColour(layout.faceSchema) ? channels : []),
        'end_header\n',
      ].join('\n'),
    );
  }

  writeVertices({ count, positions, normals, rows: colours }: VertexBatch): void {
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
      if (hasColour(layout.vertexSchema) && colours) this.writeColour(colours[vertex]);
      if (ascii) sink.uint8(NEWLINE);
      sink.endRecord();
    }
  }

  writeFaces({ count, corners, rows: colours }: FaceBatch): void {
    const { sink, ascii, layout } = this;
    for (let face = 0, at = 0; face < count; face++, at += 3) {
      if (ascii) {
        sink.digits(3);
        for (let corner = 0; corner < 3; corner++) this.writeField(corners[at + corner]);
      } else {
        sink.uint8(3);
        for (let corner = 0; corner < 3; corner++) sink.uint32(corners[at + corner]);
      }
      if (hasColour(layout.faceSchema) && colours) this.writeColour(colours[face]);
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

  private writeColour(colour: number): void {
    for (let shift = 0; shift < 24; shift += 8) {
      if (this.ascii) this.writeField((colour >> shift) & 255);
      else this.sink.uint8(colour >> shift);
    }
  }

  private writeField(value: number): void {
    this.sink.uint8(SPACE);
    this.sink.digits(value);
  }
}
