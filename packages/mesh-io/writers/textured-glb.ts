// glTF has one set of texture coordinates per vertex, and one material per primitive. So this waits for all the faces,
// groups them by material, and writes a vertex for each distinct corner of each group.
import { colourAttribute, fieldsOf, hasColour, offsetOf, rowWords, TANGENTS } from '../../attributes/index.js';
import { RecordReader, RecordWriter, removePath, RowLookup, type Arena } from '../../disk/index.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { CornerNumbering } from './corner-numbering.js';
import { GlbFile, headerBytes, imageBytes, indexSize, type GlbPrimitive } from './glb-file.js';
import { vertexStride } from './glb-vertices.js';
import { MaterialGroups, ROW_AT, type FaceCursor } from './material-groups.js';

const AT_ONCE = 3 * 1024;
/** A vertex waits as a record of three doubles, a normal if there is one, and its row. */
const NORMAL_AT = 6;

/** Faces' colours go to their corners. */
function splitLayout(layout: MeshLayout): MeshLayout {
  const { vertexSchema, faceSchema } = layout;
  const colour = hasColour(vertexSchema) || hasColour(faceSchema) ? [colourAttribute()] : [];
  return { ...layout, vertexSchema: [...colour, ...fieldsOf(vertexSchema)] };
}

export class TexturedGlbWriter implements MeshWriter {
  private readonly file: GlbFile;
  private readonly groups: MaterialGroups;
  private readonly lookup: RowLookup;
  private readonly numbering: CornerNumbering;
  private readonly indices: RecordWriter;
  private readonly primitives: GlbPrimitive[] = [];
  /** The length of a vertex's record, where its row is, and where a face's record has its tangents, or -1. */
  private readonly size: number;
  private readonly rowAt: number;
  private readonly tangentsAt: number;
  private readonly staged: Uint32Array;
  /** New vertices on their way to the file. */
  private readonly batch: Required<VertexBatch>;
  private readonly mapped: { values: Float32Array; size: number };
  /** Follows the lookup's answers, which may come long after their questions. */
  private answered?: FaceCursor;
  private group = -1;
  private triangles = 0;

  /** Assumes that few vertices are split. */
  static bytes(_: MeshTarget, layout: MeshLayout): number {
    return (
      headerBytes(layout) +
      layout.vertices * vertexStride(splitLayout(layout)) +
      12 * layout.triangles +
      imageBytes(layout)
    );
  }

  constructor(
    target: MeshTarget,
    private readonly layout: MeshLayout,
    private readonly arena: Arena,
  ) {
    const prefix = target.scratch ?? target.path;
    const split = splitLayout(layout);
    const tangents = offsetOf(layout.faceSchema, TANGENTS);
    this.tangentsAt = tangents < 0 ? -1 : ROW_AT + tangents;
    this.rowAt = NORMAL_AT + (layout.normals ? 3 : 0);
    this.size = 2 * Math.ceil((this.rowAt + rowWords(layout.vertexSchema)) / 2);
    this.file = new GlbFile(target.path, split, arena);
    this.groups = new MaterialGroups(`${prefix}.groups`, layout, arena);
    this.mapped = { values: arena.float32(6 * AT_ONCE), size: tangents < 0 ? 2 : 6 };
    this.numbering = new CornerNumbering(2 + this.mapped.size, arena);
    this.indices = new RecordWriter(`${prefix}.indices`, 1, arena);
    this.staged = arena.uint32(this.size * AT_ONCE);
    this.batch = {
      count: 0,
      positions: arena.float64(3 * AT_ONCE),
      normals: arena.float32(3 * AT_ONCE),
      rows: arena.uint32(rowWords(split.vertexSchema) * AT_ONCE),
    };
    const options = {
      rows: layout.vertices,
      words: this.size,
      prefix: `${prefix}.vertices`,
      bytes: arena.available / 4,
    };
    this.lookup = new RowLookup(options, arena, (records, count) => this.addCorners(records, count));
  }

  writeVertices({ count, positions, normals, rows }: VertexBatch): void {
    const { staged, size, rowAt, layout } = this;
    const [doubles, floats] = viewsOf(staged);
    const words = rowWords(layout.vertexSchema);
    for (let first = 0; first < count; first += AT_ONCE) {
      const taken = Math.min(AT_ONCE, count - first);
      for (let vertex = first, at = 0; vertex < first + taken; vertex++, at += size) {
        for (let axis = 0; axis < 3; axis++) {
          doubles[at / 2 + axis] = positions[3 * vertex + axis];
          if (layout.normals && normals) floats[at + NORMAL_AT + axis] = normals[3 * vertex + axis];
        }
        for (let word = 0; rows && word < words; word++) staged[at + rowAt + word] = rows[vertex * words + word];
      }
      this.lookup.add(staged.subarray(0, taken * size));
    }
  }

  writeFaces(batch: FaceBatch): void {
    this.groups.add(batch);
  }

  finish(): string[] {
    const { arena, staged, file, primitives } = this;
    const asked = this.groups.cursor(arena);
    this.answered = this.groups.cursor(arena);
    for (let more = true; more;) {
      let count = 0;
      while (count < AT_ONCE && (more = asked.next()))
        for (let corner = 0; corner < 3; corner++) staged[count++] = asked.words[asked.at + corner];
      this.lookup.ask(staged.subarray(0, count));
    }
    this.lookup.finish();
    this.endPrimitive();
    this.groups.close();
    const records = this.indices.finish();
    const reader = new RecordReader(records, arena);
    for (const { vertices, triangles } of primitives) {
      for (let left = 3 * triangles, short = indexSize(vertices.count) === 2; left > 0; left--) {
        const index = reader.records[reader.next()];
        if (short) file.sink.uint16(index);
        else file.sink.uint32(index);
        file.sink.endRecord();
      }
      file.align();
    }
    for (const path of records.paths) removePath(path);
    return file.finish(primitives);
  }

  private addCorners(records: Uint32Array, count: number): void {
    const { answered: face, numbering, mapped, batch, indices, size, rowAt, tangentsAt, layout } = this;
    const { key } = numbering;
    const [doubles, floats] = viewsOf(records);
    const keyFloats = new Float32Array(key.buffer);
    const faceColours = hasColour(layout.faceSchema);
    const words = batch.rows.length / AT_ONCE;
    // Where the row would start if it had a colour.
    const rowStart = rowAt + rowWords(layout.vertexSchema) - words;
    for (let i = 0, at = 0; face && i < count; i++, at += size) {
      const corner = i % 3;
      if (corner === 0) this.nextFace(face);
      const uvAt = face.at + this.groups.mappingAt + 1 + 2 * corner;
      // glTF's v runs down the image, and it forbids NaN.
      keyFloats[0] = finiteOrZero(face.floats[uvAt]);
      keyFloats[1] = finiteOrZero(1 - face.floats[uvAt + 1]);
      for (let part = 0; tangentsAt >= 0 && part < 4; part++)
        key[2 + part] = face.words[face.at + tangentsAt + 4 * corner + part];
      key[mapped.size] = face.words[face.at + corner];
      key[mapped.size + 1] = faceColours ? face.words[face.at + ROW_AT] : 0;
      const known = numbering.count;
      indices.records[indices.reserve()] = numbering.number();
      if (numbering.count === known) continue;
      const vertex = batch.count++;
      for (let axis = 0; axis < 3; axis++) {
        batch.positions[3 * vertex + axis] = doubles[at / 2 + axis];
        if (layout.normals) batch.normals[3 * vertex + axis] = floats[at + NORMAL_AT + axis];
      }
      for (let word = 0; word < words; word++) batch.rows[vertex * words + word] = records[at + rowStart + word];
      if (faceColours) batch.rows[vertex * words] = key[mapped.size + 1];
      for (let part = 0; part < mapped.size; part++) mapped.values[vertex * mapped.size + part] = keyFloats[part];
      if (batch.count === AT_ONCE) this.flush();
    }
  }

  private nextFace(face: FaceCursor): void {
    face.next();
    if (face.group !== this.group) this.endPrimitive();
    this.group = face.group;
    this.triangles++;
  }

  private flush(): void {
    this.file.vertices.write(this.batch, this.mapped);
    this.batch.count = 0;
  }

  private endPrimitive(): void {
    if (this.triangles === 0) return;
    this.flush();
    const material = this.layout.materials?.[this.group];
    this.primitives.push({ vertices: this.file.vertices.endRun(), triangles: this.triangles, material });
    this.numbering.restart(0);
    this.triangles = 0;
  }
}

const finiteOrZero = (value: number): number => (Number.isFinite(value) ? value : 0);

const viewsOf = ({ buffer, byteOffset, length }: Uint32Array): [Float64Array, Float32Array] => [
  new Float64Array(buffer, byteOffset, length >> 1),
  new Float32Array(buffer, byteOffset, length),
];
