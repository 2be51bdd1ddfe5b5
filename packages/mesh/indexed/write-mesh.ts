import { RowProjection, rowWords, schemaPer, type Metadata, type Schema } from '../../attributes/index.js';
import { RecordReader, type Arena, type Records, type TaskContext } from '../../disk/index.js';
import { longestSide, type Box, type UpAxis } from '../../geometry/index.js';
import { createMeshWriter, type MeshLayout, type MeshTarget, type MeshWriter } from '../../mesh-io/index.js';
import { coordinateShift, coordinatesOf, copyWords } from '../tiles/records.js';
import { cornersOf, FACE_ROW_AT, floatsOf, vertexLayout, type IndexedMesh } from './indexed-mesh.js';
import { vertexNormals } from './vertex-normals.js';

/** 32-bit floats round any model near the origin by up to this share of its longest side. */
const UNNOTICED_ROUNDING = 2 ** -22;
const NO_BOX: Box = { min: [0, 0, 0], max: [0, 0, 0] };

/** How to write an indexed mesh. Plain data. */
export interface WritePlan {
  target: MeshTarget;
  up: UpAxis;
  metadata?: Metadata;
  /** For a mesh whose faces have `MAPPING`. */
  materials?: MeshLayout['materials'];
  /** Whether to write vertex normals, if the format has them. Every vertex must then be in use. */
  normals: boolean;
  /** Whether every digit of the coordinates matters, as it does in a copy of the input. */
  exact: boolean;
  /** Whether 32-bit floats hold the input's coordinates to the precision that they were given in. */
  singlePrecision: boolean;
}

/** As much of an `IndexedMesh` as its file's header needs, which may be known before the mesh is. */
export type MeshOutline = Pick<IndexedMesh, 'schema' | 'box' | 'floats' | 'cornersAt'> & {
  vertices: number;
  triangles: number;
};

export const outlineOf = (mesh: IndexedMesh): MeshOutline => ({
  ...mesh,
  vertices: mesh.vertices.count,
  triangles: mesh.faces.count,
});

export const holdsDoubles = ({ format, ascii }: MeshTarget): boolean =>
  format !== 'glb' && (format !== 'stl' || !!ascii);

/**
 * The one rule for floats or doubles, as the rounding error that a writer may make without a word:
 *
 *                                   exact coordinates                 others
 *   all are floats                  any                               any
 *   floats held the input's digits  none, if the format has doubles   any
 *   otherwise                       none                              as much as floats cause near the origin
 */
function toleranceFor({ floats, box = NO_BOX }: MeshOutline, { target, exact, singlePrecision }: WritePlan): number {
  if (floats || (singlePrecision && !(exact && holdsDoubles(target)))) return Number.MAX_VALUE;
  return exact ? 0 : UNNOTICED_ROUNDING * longestSide(box);
}

export function layoutOf(outline: MeshOutline, plan: WritePlan): MeshLayout {
  const { vertices, triangles, schema, cornersAt, box = NO_BOX } = outline;
  const { format } = plan.target;
  // OBJ has no colours on faces, so it gets those of the vertices in any case.
  const hasCorners = (owner: 'vertex' | 'face'): boolean =>
    (cornersAt ?? owner) === owner || (owner === 'vertex' && format === 'obj');
  const written = (owner: 'vertex' | 'face'): Schema =>
    schemaPer(schema, owner).filter(({ per }) => per === owner || hasCorners(owner));
  return {
    vertices,
    triangles,
    min: box.min,
    max: box.max,
    up: plan.up,
    metadata: plan.metadata,
    materials: plan.materials,
    vertexSchema: written('vertex'),
    faceSchema: written('face'),
    normals: plan.normals && format !== 'stl',
    tolerance: toleranceFor(outline, plan),
  };
}

/**
 * Within a task, writes an indexed mesh as PLY, STL, OBJ or GLB, and returns warnings for the user. Outside of tasks
 * use `MeshOutput`.
 *
 * @example
 * const plan = { target, up: 'z', normals: false, exact: true, singlePrecision: false };
 * return writeMesh(builder.finish(), plan, context);
 */
export function writeMesh(mesh: IndexedMesh, plan: WritePlan, { arena, progress }: TaskContext): string[] {
  const { target } = plan;
  const layout = layoutOf(outlineOf(mesh), plan);
  const mustCompute = layout.normals && !mesh.hasNormals;
  const normals = mustCompute ? vertexNormals(mesh, `${target.scratch ?? target.path}.normals`, arena) : undefined;
  const writer = createMeshWriter(target, layout, arena);
  let done = 0;
  const advance = (count: number): void => progress((done += count) / (layout.vertices + layout.triangles));
  const mark = arena.mark();
  writeVertices({ mesh, layout, writer, advance }, normals, arena);
  arena.release(mark);
  writeFaces({ mesh, layout, writer, advance }, arena);
  arena.release(mark);
  return writer.finish();
}

interface Writing {
  mesh: IndexedMesh;
  layout: MeshLayout;
  writer: MeshWriter;
  advance: (count: number) => void;
}

/** Returns a function that gives the rows of the reader's first `count` records, with only the attributes wanted. */
function rowGatherer(
  reader: RecordReader,
  { words, rowAt, held, wanted }: { words: number; rowAt: number; held: Schema; wanted: Schema },
  arena: Arena,
): (count: number) => Uint32Array {
  const length = rowWords(held);
  const rows = arena.uint32(length * reader.capacity);
  const projection = wanted.length < held.length ? new RowProjection(held, wanted) : undefined;
  const shorter = projection ? arena.uint32(rows.length) : rows;
  return (count) => {
    if (wanted.length === 0) return rows;
    for (let row = 0; row < count; row++) copyWords(reader.records, words * row + rowAt, rows, length * row, length);
    projection?.copy(rows, shorter, count);
    return shorter;
  };
}

function writeVertices({ mesh, layout, writer, advance }: Writing, computed: Records | undefined, arena: Arena): void {
  const { pointType, words, tagAt, rowsAt } = vertexLayout(mesh);
  const reader = new RecordReader(mesh.vertices, arena);
  const normalReader = computed && new RecordReader(computed, arena);
  const held = schemaPer(mesh.schema, 'vertex');
  const rowsOf = rowGatherer(reader, { words, rowAt: rowsAt, held, wanted: layout.vertexSchema }, arena);
  const coordinates = coordinatesOf(reader.records, pointType),
    step = words >> coordinateShift(pointType);
  const positions = arena.float64(3 * reader.capacity),
    normals = arena.float32(3 * reader.capacity),
    givenNormals = floatsOf((normalReader ?? reader).records);
  for (let count; (count = reader.nextBatch()) > 0;) {
    for (let to = 0, from = 0; to < 3 * count; to += 3, from += step) {
      positions[to] = coordinates[from];
      positions[to + 1] = coordinates[from + 1];
      positions[to + 2] = coordinates[from + 2];
    }
    for (let vertex = 0; layout.normals && vertex < count; vertex++) {
      const from = normalReader ? normalReader.next() : words * vertex + tagAt;
      for (let axis = 0; axis < 3; axis++) normals[3 * vertex + axis] = givenNormals[from + axis];
    }
    writer.writeVertices({ count, positions, normals, rows: rowsOf(count) });
    advance(count);
  }
}

function writeFaces({ mesh, layout, writer, advance }: Writing, arena: Arena): void {
  const { words } = mesh.faces;
  const reader = new RecordReader(mesh.faces, arena);
  const held = schemaPer(mesh.schema, 'face');
  const rowsOf = rowGatherer(reader, { words, rowAt: FACE_ROW_AT, held, wanted: layout.faceSchema }, arena);
  const corners = arena.uint32(3 * reader.capacity);
  for (let count; (count = reader.nextBatch()) > 0;) {
    writer.writeFaces({ count, corners: cornersOf(reader.records, words, count, corners), rows: rowsOf(count) });
    advance(count);
  }
}
