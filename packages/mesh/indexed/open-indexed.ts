import { statSync } from 'node:fs';
import {
  fieldsOf,
  hasColour,
  isField,
  RowLayout,
  schemaPer,
  type AttributeType,
  type Schema,
} from '../../attributes/index.js';
import type { Job, Records } from '../../disk/index.js';
import { blocksOfRecords, openTables, Scalar, type Mesh, type Slot, type StoredField } from '../../mesh-io/index.js';
import { FACE_ROW_AT, vertexLayout, type IndexedMesh } from './indexed-mesh.js';
import type { MeshSource } from './mesh-output.js';

/** Rows are little-endian, so a short number is the first bytes of its word. */
const SCALARS: Record<AttributeType, Scalar> = {
  srgb: Scalar.Uint32,
  int8: Scalar.Int8,
  uint8: Scalar.Uint8,
  int16: Scalar.Int16,
  uint16: Scalar.Uint16,
  int32: Scalar.Int32,
  uint32: Scalar.Uint32,
  int64: Scalar.Int64,
  uint64: Scalar.Uint64,
  float32: Scalar.Float32,
  float64: Scalar.Float64,
};

const NORMALS: Schema = ['nx', 'ny', 'nz'].map((name) => ({ name, type: 'float32', per: 'vertex', merge: 'mean' }));

type Origin = Pick<MeshSource, 'up' | 'metadata'>;

/**
 * Opens an indexed mesh as the input of another stage. Its scratch files are read in place, by the same parallel
 * readers as a binary file's tables, and `closeMesh` deletes them. It must have a face.
 *
 * @example
 * const mesh = await openIndexed(cut, header, job);
 * const areas = await scanMesh(mesh, job, { phase: 'measure', kind: areaTask, inputOf: (part) => part });
 */
export function openIndexed(mesh: IndexedMesh, source: Origin, job: Job): Promise<Mesh> {
  return openWithRows({ mesh, schema: mesh.schema, rowsAt: vertexLayout(mesh).rowsAt }, source, job);
}

/** The same for a mesh that holds its normals, which are then its only attributes: x, y and z as floats. */
export function openNormals(mesh: IndexedMesh, source: Origin, job: Job): Promise<Mesh> {
  return openWithRows({ mesh, schema: NORMALS, rowsAt: vertexLayout(mesh).tagAt }, source, job);
}

/** A vertex's row of `schema` starts at word `rowsAt` of its record. */
function openWithRows(
  { mesh, schema, rowsAt }: { mesh: IndexedMesh; schema: Schema; rowsAt: number },
  source: Origin,
  job: Job,
): Promise<Mesh> {
  const { cornersAt } = mesh;
  const { pointType, words } = vertexLayout(mesh);
  const fieldsAt = (owner: 'vertex' | 'face', rowAt: number): StoredField[] => {
    const { schema: held, offsets } = new RowLayout(schemaPer(schema, owner));
    return held.flatMap((attribute, index) =>
      isField(attribute) ? { name: attribute.name, slot: [4 * (rowAt + offsets[index]), SCALARS[attribute.type]] } : [],
    );
  };
  const triple = (start: number, bytes: number, type: Scalar): Slot[] =>
    [0, 1, 2].map((i) => [start + i * bytes, type]);
  const colouring = !hasColour(schema) ? 'none' : schema[0].per === 'vertex' ? 'vertex' : (cornersAt ?? 'face');

  const vertex = {
    stride: 4 * words,
    position: pointType === 'float32' ? triple(0, 4, Scalar.Float32) : triple(0, 8, Scalar.Float64),
    colour: colouring === 'vertex' ? { channels: triple(4 * rowsAt, 1, Scalar.Uint8), full: 255 } : undefined,
    fields: fieldsAt('vertex', rowsAt),
  };
  const face = {
    stride: 4 * mesh.faces.words,
    vertices: 0,
    colour: colouring === 'face' ? 4 * FACE_ROW_AT : undefined,
    fields: fieldsAt('face', FACE_ROW_AT),
  };
  const segments = filesOf(mesh.vertices).map((file) => ({ ...file, layout: vertex }));
  const blocks = filesOf(mesh.faces).flatMap((file) => blocksOfRecords({ ...file, stride: face.stride }));
  return openTables(
    {
      vertices: { count: mesh.vertices.count, segments },
      blocks: blocks.map((block) => ({ ...block, layout: face })),
      colouring,
    },
    { fields: fieldsOf(schema), up: source.up, metadata: source.metadata },
    job,
  );
}

const filesOf = ({ paths, words }: Records): { path: string; offset: number; count: number }[] =>
  paths.map((path) => ({ path, offset: 0, count: statSync(path).size / (4 * words) })).filter(({ count }) => count > 0);
