import { hasColour, rowWords, withoutMapping } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { commentsFor } from '../header-comments.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { ByteSink, NEWLINE, SPACE } from './byte-sink.js';
import { CornerNumbering } from './corner-numbering.js';
import { lostFieldsWarning } from './lost-fields.js';
import { MaterialGroups } from './material-groups.js';
import { materialName } from './mtl.js';
import { needsDoubles } from './precision.js';

/** Rounded up, so that a reader gets the byte back whether it rounds or truncates. */
const CHANNEL_TEXT = Array.from({ length: 256 }, (_, value) => ` ${Math.ceil((value * 1e4) / 255) / 1e4}`);

/** Colours follow the coordinates on `v` lines, the extension that MeshLab and Blender read. */
export class ObjWriter implements MeshWriter {
  private readonly sink: ByteSink;
  private readonly doubles: boolean;
  /** For a textured mesh, whose faces are written last, by material. */
  private readonly groups?: MaterialGroups;

  static bytes(_: MeshTarget, layout: MeshLayout): number {
    const { vertices, triangles, normals } = layout;
    const colours = hasColour(layout.vertexSchema);
    const corner = (String(vertices).length + 1.5) * (normals ? 2 : 1);
    return (
      vertices * ((needsDoubles(layout) ? 62 : 38) + (normals ? 39 : 0) + (colours ? 21 : 0)) +
      triangles * (2 + 3 * corner + (layout.materials ? 20 + 3 * corner : 0))
    );
  }

  constructor(
    { path, scratch = path, library }: MeshTarget,
    private readonly layout: MeshLayout,
    private readonly arena: Arena,
  ) {
    this.sink = new ByteSink(path, arena);
    this.doubles = needsDoubles(layout);
    const comments = ['written by octolod', `up ${layout.up}`, ...commentsFor(layout.metadata)];
    this.sink.header(comments.map((line) => `# ${line}\n`).join(''));
    if (library) this.sink.header(`mtllib ${library}\n`);
    if (layout.materials) this.groups = new MaterialGroups(`${scratch}.groups`, layout, arena);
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

  writeFaces(batch: FaceBatch): void {
    if (this.groups) this.groups.add(batch);
    else for (let face = 0; face < batch.count; face++) this.writeFace(batch.corners, 3 * face);
  }

  finish(): string[] {
    if (this.groups) this.writeTexturedFaces(this.groups);
    this.sink.finish();
    const { vertexSchema, faceSchema } = this.layout;
    const lost = lostFieldsWarning('OBJ', 'fields', [...vertexSchema, ...withoutMapping(faceSchema)]);
    if (!hasColour(faceSchema)) return lost;
    return [
      ...lost,
      `OBJ has no face colours, so they were ${hasColour(vertexSchema) ? 'moved to the vertices' : 'left out'}: write PLY or GLB to keep them`,
    ];
  }

  private writeFace(corners: Uint32Array, at: number, uvs?: Uint32Array): void {
    const { sink } = this;
    const { normals } = this.layout;
    sink.text('f');
    for (let corner = 0; corner < 3; corner++) {
      sink.uint8(SPACE);
      sink.digits(corners[at + corner] + 1);
      if (uvs || normals) sink.text('/');
      if (uvs) sink.digits(uvs[corner] + 1);
      if (!normals) continue;
      sink.text('/');
      sink.digits(corners[at + corner] + 1);
    }
    sink.uint8(NEWLINE);
    sink.endRecord();
  }

  /** Each texture coordinate is written just before the first face that uses it. */
  private writeTexturedFaces(groups: MaterialGroups): void {
    const { sink, arena } = this;
    const face = groups.cursor(arena);
    const numbering = new CornerNumbering(2, arena);
    const uvs = new Uint32Array(3);
    for (let group = -1; face.next(); group = face.group) {
      if (face.group !== group) sink.text(`usemtl ${materialName(face.group)}\n`);
      const isMapped = face.group !== this.layout.materials?.length;
      for (let corner = 0, at = face.at + groups.mappingAt + 1; isMapped && corner < 3; corner++, at += 2) {
        const known = numbering.count;
        numbering.key[0] = face.words[at];
        numbering.key[1] = face.words[at + 1];
        uvs[corner] = numbering.number();
        if (numbering.count === known) continue;
        sink.text('vt');
        for (let axis = 0; axis < 2; axis++) {
          sink.uint8(SPACE);
          sink.floatText(face.floats[at + axis] || 0);
        }
        sink.uint8(NEWLINE);
      }
      this.writeFace(face.words, face.at, isMapped ? uvs : undefined);
    }
    groups.close();
  }
}
