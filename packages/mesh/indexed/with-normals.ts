import { RowProjection, rowWords, schemaPer, type Schema } from '../../attributes/index.js';
import { RecordReader, type Arena, type TaskKind } from '../../disk/index.js';
import { coordinateShift, coordinatesOf } from '../tiles/records.js';
import { floatsOf, MeshBuilder, vertexLayout, type IndexedMesh } from './indexed-mesh.js';
import { vertexNormals } from './vertex-normals.js';

/**
 * A mesh whose vertices hold their normals, and only the attributes of `schema`. It shares the first one's faces, whose
 * rows stay as they were.
 */
export function withNormals(mesh: IndexedMesh, schema: Schema, prefix: string, arena: Arena): IndexedMesh {
  const { pointType, tagAt, rowsAt } = vertexLayout(mesh);
  const computed = mesh.hasNormals ? undefined : vertexNormals(mesh, `${prefix}.normals`, arena);
  const mark = arena.mark();
  const reader = new RecordReader(mesh.vertices, arena);
  const normalReader = computed && new RecordReader(computed, arena);
  const builder = new MeshBuilder(prefix, { schema, pointType: mesh.pointType, hasNormals: true }, arena);
  const kept = schemaPer(schema, 'vertex');
  const [projection, row] = [
    new RowProjection(schemaPer(mesh.schema, 'vertex'), kept),
    new Uint32Array(rowWords(kept)),
  ];
  const [coordinates, normals] = [coordinatesOf(reader.records, pointType), floatsOf((normalReader ?? reader).records)];
  for (let vertex = 0; vertex < mesh.vertices.count; vertex++) {
    const at = reader.next(),
      from = normalReader ? normalReader.next() : at + tagAt;
    if (row.length > 0) projection.copy(reader.records.subarray(at + rowsAt), row, 1);
    const to = builder.addVertex(coordinates, at >> coordinateShift(pointType), row, 0);
    for (let axis = 0; axis < 3; axis++) builder.normals[to + axis] = normals[from + axis];
  }
  const result = { ...builder.finish(), faces: mesh.faces, cornersAt: mesh.cornersAt };
  arena.release(mark);
  return result;
}

export const normalsTask: TaskKind<{ mesh: IndexedMesh; prefix: string }, IndexedMesh> = {
  name: 'mesh.normals',
  module: import.meta.url,
  run: ({ mesh, prefix }, { arena }) => withNormals(mesh, mesh.schema, prefix, arena),
};
