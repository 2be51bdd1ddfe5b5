import { colourSchema } from '../../attributes/index.js';
import { RecordReader, type Arena, type Job, type Records, type TaskKind } from '../../disk/index.js';
import { decodeNormal } from '../../format/index.js';
import type { Box } from '../../geometry/index.js';
import { createMeshWriter, type MeshLayout, type MeshTarget, type MeshWriter } from '../../mesh-io/index.js';
import { cornersOf, SPOOLED_VERTEX_WORDS, type Spool } from './spool.js';
import { floatsOf, vertexNormals } from './vertex-normals.js';

export interface WriteInput {
  spool: Spool;
  target: MeshTarget;
  layout: MeshLayout;
  prefix: string;
}

/** Writes a spool whose every vertex is in use, and returns warnings. */
export const writeTask: TaskKind<WriteInput, string[]> = {
  name: 'simplify.write',
  module: import.meta.url,
  run({ spool, target, layout, prefix }, { arena, progress }) {
    const normals = layout.normals && !spool.hasNormals ? vertexNormals(spool, `${prefix}.normals`, arena) : undefined;
    const writer = createMeshWriter(target, layout, arena);
    let done = 0;
    const advance = (count: number): void => progress((done += count) / (layout.vertices + layout.triangles));
    writeVertices({ spool, writer, advance, arena }, layout.normals, normals);
    writeFaces({ spool, writer, advance, arena });
    return writer.finish();
  },
};

/** Replaces a spool with a scratch file for `openMesh`, and returns its path. */
export async function writeForReading(spool: Spool & { bounds: Box }, job: Job): Promise<string> {
  const { vertices, faces, colouring, bounds } = spool;
  const target: MeshTarget = { path: job.scratch.path('spool.ply'), format: 'ply' };
  const layout: MeshLayout = {
    ...bounds,
    vertices: vertices.count,
    triangles: faces.count,
    vertexSchema: colourSchema(colouring === 'vertex'),
    faceSchema: colourSchema(colouring === 'face', 'face'),
    normals: false,
    tolerance: 0,
    up: 'z',
  };
  await job.runPhase('spool', writeTask, 1, () => ({ spool, target, layout, prefix: target.path }));
  job.scratch.remove(...vertices.paths, ...faces.paths);
  return target.path;
}

interface Writing {
  spool: Spool;
  writer: MeshWriter;
  advance: (count: number) => void;
  arena: Arena;
}

function writeVertices(
  { spool, writer, advance, arena }: Writing,
  withNormals: boolean,
  computedNormals?: Records,
): void {
  const reader = new RecordReader(spool.vertices, arena),
    { signed, capacity } = reader;
  const normalReader = computedNormals && new RecordReader(computedNormals, arena),
    computed = normalReader && floatsOf(normalReader.records);
  const positions = arena.float64(3 * capacity),
    normals = arena.float32(3 * capacity),
    colours = arena.uint32(capacity);
  const { origin, step } = spool.lattice;
  const { min, max } = spool.bounds ?? { min: [-Infinity, -Infinity, -Infinity], max: [Infinity, Infinity, Infinity] };
  for (let count; (count = reader.nextBatch()) > 0;) {
    for (let vertex = 0, at = 0; vertex < count; vertex++, at += SPOOLED_VERTEX_WORDS) {
      for (let axis = 0; axis < 3; axis++)
        positions[3 * vertex + axis] = Math.max(
          min[axis],
          Math.min(max[axis], origin[axis] + step * signed[at + axis]),
        );
      colours[vertex] = signed[at + 3];
      if (normalReader && computed)
        for (let from = normalReader.next(), axis = 0; axis < 3; axis++)
          normals[3 * vertex + axis] = computed[from + axis];
      else if (withNormals) decodeNormal(signed[at + 4], normals, 3 * vertex);
    }
    writer.writeVertices({ count, positions, normals, rows: colours });
    advance(count);
  }
}

function writeFaces({ spool: { faces }, writer, advance, arena }: Writing): void {
  const reader = new RecordReader(faces, arena),
    { records, capacity } = reader;
  const corners = arena.uint32(3 * capacity),
    colours = arena.uint32(capacity);
  for (let count; (count = reader.nextBatch()) > 0;) {
    if (faces.words > 3) for (let face = 0; face < count; face++) colours[face] = records[faces.words * face + 3];
    writer.writeFaces({ count, corners: cornersOf(records, faces.words, count, corners), rows: colours });
    advance(count);
  }
}
