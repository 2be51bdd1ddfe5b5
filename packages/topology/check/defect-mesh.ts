// The faces at defects, as a mesh of loose triangles coloured by kind.
import { colourSchema } from '../../attributes/index.js';
import type { Arena, TaskKind } from '../../disk/index.js';
import { doublesOf, MeshBuilder, type IndexedMesh } from '../../mesh/index.js';
import { KeyedWriter, readShare, shareOut, type KeyedRuns, type Share } from '../sets/keyed-runs.js';
import { Face, readFaces, type FaceSource } from '../tiles/face-records.js';
import { DEFECT_KINDS, type DefectKind } from './defects.js';

/** A face's number, the kind of defect, and nine doubles. */
const WORDS = 20;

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
    this.doubles = doublesOf(this.writer.records);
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
  degenerate: FaceSource;
  prefix: string;
}

export const LIST_DEFECTS: TaskKind<DefectMesh, IndexedMesh> = {
  name: 'topology.list-defects',
  module: import.meta.url,
  run(input, { arena }) {
    const builder = new MeshBuilder(`${input.prefix}.mesh`, { schema: colourSchema(true) }, arena);
    const row = new Uint32Array(1);
    visitDefects(input, arena, ({ positions }, kind) => {
      const first = builder.vertexCount;
      row[0] = COLOURS[kind];
      for (let at = 0; at < 9; at += 3) builder.addVertex(positions, at, row, 0);
      builder.addFace(first, first + 1, first + 2, row, 0);
    });
    return builder.finish();
  },
};

/** Visits each face once, with the first of its kinds. */
function visitDefects(
  { defects, degenerate, prefix }: DefectMesh,
  arena: Arena,
  visit: (face: Face, kind: DefectKind) => void,
): void {
  readFaces(degenerate, arena, (face) => visit(face, 'degenerateTriangles'));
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
