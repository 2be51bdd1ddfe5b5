import { hasColour, rowWords } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { commentsFor } from '../header-comments.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { ByteSink, NEWLINE, SPACE } from './byte-sink.js';
import { lostFieldsWarning } from './lost-fields.js';
import { needsDoubles } from './precision.js';

/** Rounded up, so that a reader gets the byte back whether it rounds or truncates. */
const CHANNEL_TEXT = Array.from({ length: 256 }, (_, value) => ` ${Math.ceil((value * 1e4) / 255) / 1e4}`);

/** Colours follow the coordinates on `v` lines, the extension that MeshLab and Blender read. */
export class ObjWriter implements MeshWriter {
  private readonly sink: ByteSink;
  private readonly doubles: boolean;

  static bytes(_: MeshTarget, layout: MeshLayout): number {
    const { vertices, triangles, normals } = layout;
    const colours = hasColour(layout.vertexSchema);
    const corner = (String(vertices).length + 1.5) * (normals ? 2 : 1);
    return (
      vertices * ((needsDoubles(layout) ? 62 : 38) + (normals ? 39 : 0) + (colours ? 21 : 0)) +
      triangles * (2 + 3 * corner)
    );
  }

  constructor(
    { path }: MeshTarget,
    private readonly layout: MeshLayout,
    arena: Arena,
  ) {
    this.sink = new ByteSink(path, arena);
    this.doubles = needsDoubles(layout);
    const comments = ['written by octolod', `up ${layout.up}`, ...commentsFor(layout.metadata)];
    this.sink.header(comments.map((line) => `# ${line}\n`).join(''));
  }

  writeVertices({ count, positions, normals, rows }: VertexBatch): void {
    const { sink, layout } = this;
    const words = rowWords(layout.vertexSchema);
    const colours = hasColour(layout.vertexSchema) ? rows : undefined;
    for (let vertex = 0; vertex < count; vertex++) {
      sink.text('v ');
      sink.vectorText(positions, 3 * vertex, this.doubles);
      if (colours) {
        for (let shift = 0; shift < 24; shift += 8) sink.text(CHANNEL_TEXT[(colours[vertex * words] >> shift) & 255]);
      }
      if (layout.normals && normals) {
        sink.text('\nvn ');
        sink.vectorText(normals, 3 * vertex, false);
      }
      sink.uint8(NEWLINE);
      sink.endRecord();
    }
  }

  writeFaces({ count, corners }: FaceBatch): void {
    const { sink, layout } = this;
    for (let face = 0; face < count; face++) {
      sink.text('f');
      for (let at = 3 * face; at < 3 * face + 3; at++) {
        sink.uint8(SPACE);
        sink.digits(corners[at] + 1);
        if (!layout.normals) continue;
        sink.text('//');
        sink.digits(corners[at] + 1);
      }
      sink.uint8(NEWLINE);
      sink.endRecord();
    }
  }

  finish(): string[] {
    this.sink.finish();
    const { vertexSchema, faceSchema } = this.layout;
    const lost = lostFieldsWarning('OBJ', 'fields', [...vertexSchema, ...faceSchema]);
    if (!hasColour(faceSchema)) return lost;
    return [
      ...lost,
      `OBJ has no face colours, so they were ${hasColour(vertexSchema) ? 'moved to the vertices' : 'left out'}: write PLY or GLB to keep them`,
    ];
  }
}
