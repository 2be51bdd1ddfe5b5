// The faces at defects, as a mesh of loose triangles coloured by kind.
import { colourSchema } from '../../attributes/index.js';
import type { Arena, TaskKind } from '../../disk/index.js';
import type { UpAxis } from '../../geometry/index.js';
import { createMeshWriter, type MeshTarget } from '../../mesh-io/index.js';
import { emptyBox, growBox } from '../points/box.js';
import { asDoubles, KeyedWriter, readShare, shareOut, type KeyedRuns, type Share } from '../sets/keyed-runs.js';
import { Face, readFaces, type FaceSource } from '../tiles/face-records.js';
import { boxEnds } from '../weld/layout.js';
import { DEFECT_KINDS, type DefectKind } from './defects.js';

/** A face's number, the kind of defect, and nine doubles. */
const WORDS = 20;
const BATCH_FACES = 4096;

const rgb = (red: number, green: number, blue: number): number => red | (green << 8) | (blue << 16);
const COLOURS: Record<DefectKind, number> = {
  degenerateTriangles: rgb(0, 0, 0),
  duplicateTriangles: rgb(0, 170, 0),
  nonManifoldEdges: rgb(255, 0, 255),
  nonManifoldVertices: rgb(255, 200, 0),
  misorientedEdges: rgb(0, 90, 255),
  borderEdges: rgb(255, 0, 0),
};

export class DefectWriter {
  private readonly writer: KeyedWriter;
  private readonly doubles: Float64Array;

  constructor(prefix: string, idLimit: number, arena: Arena) {
    this.writer = new KeyedWriter(prefix, { words: WORDS, keyLimit: idLimit }, arena);
    this.doubles = asDoubles(this.writer.records);
  }

  add(kind: DefectKind, { id, positions }: Face): void {
    const at = this.writer.reserve(id);
    this.writer.records[at + 1] = DEFECT_KINDS.indexOf(kind);
    this.doubles.set(positions, at / 2 + 1);
  }

  finish(): KeyedRuns {
    return this.writer.finish();
  }
}

export const allDefects = (written: KeyedRuns[], idLimit: number): Share =>
  shareOut(written, { words: WORDS, keyLimit: idLimit }, Infinity)[0];

interface DefectMesh {
  defects: Share;
  collapsed: FaceSource;
  target: MeshTarget;
  tolerance: number;
  up: UpAxis;
  prefix: string;
}

/** Returns the writer's warnings. */
export const WRITE_DEFECTS: TaskKind<DefectMesh, string[]> = {
  name: 'topology.write-defects',
  module: import.meta.url,
  run(input, { arena }) {
    const box = emptyBox();
    let triangles = 0;
    visitDefects(input, arena, ({ positions }) => {
      for (let at = 0; at < 9; at += 3) growBox(box, positions, at);
      triangles++;
    });
    const { target, tolerance, up } = input;
    const writer = createMeshWriter(
      target,
      {
        vertices: 3 * triangles,
        triangles,
        ...boxEnds(box),
        vertexSchema: colourSchema(true),
        faceSchema: [],
        normals: false,
        tolerance,
        up,
      },
      arena,
    );
    const batch = { count: 0, positions: arena.float64(9 * BATCH_FACES), rows: arena.uint32(3 * BATCH_FACES) };
    visitDefects(input, arena, ({ positions }, kind) => {
      batch.positions.set(positions, 3 * batch.count);
      batch.rows.fill(COLOURS[kind], batch.count, batch.count + 3);
      batch.count += 3;
      if (batch.count < 3 * BATCH_FACES) return;
      writer.writeVertices(batch);
      batch.count = 0;
    });
    writer.writeVertices(batch);
    const corners = arena.uint32(3 * BATCH_FACES);
    for (let first = 0; first < triangles; first += BATCH_FACES) {
      for (let corner = 0; corner < corners.length; corner++) corners[corner] = 3 * first + corner;
      writer.writeFaces({ count: Math.min(BATCH_FACES, triangles - first), corners });
    }
    return writer.finish();
  },
};

/** Visits each face once, with the first of its kinds. */
function visitDefects(
  { defects, collapsed, prefix }: DefectMesh,
  arena: Arena,
  visit: (face: Face, kind: DefectKind) => void,
): void {
  readFaces(collapsed, arena, (face) => visit(face, 'degenerateTriangles'));
  const face = new Face();
  const words = new Uint32Array(face.positions.buffer);
  face.id = -1;
  readShare(defects, { prefix, keyWords: 2 }, arena, (records, at) => {
    if (records[at] === face.id) return;
    face.id = records[at];
    for (let word = 0; word < words.length; word++) words[word] = records[at + 2 + word];
    visit(face, DEFECT_KINDS[records[at + 1]]);
  });
}
