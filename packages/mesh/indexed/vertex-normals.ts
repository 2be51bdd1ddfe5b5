import { ExternalSorter, RecordWriter, type Arena, type Records } from '../../disk/index.js';
import { longestSide } from '../../geometry/index.js';
import { floatsOf, type IndexedMesh } from './indexed-mesh.js';
import { resolveFaces } from './resolve-faces.js';

/** Sums wait here, by the low bits of the vertex's number, so that few need sorting. */
const SLOTS = 2 ** 16;
/** A vertex's number, and a partial sum as three floats. */
const SORTED_WORDS = 4;

/**
 * Each vertex's unit normal, as three floats: Σ (b − a) × (c − a) over its faces, which weights them by area. Where
 * that is zero it is +z, since formats need a unit vector. Every vertex must be in use.
 */
export function vertexNormals(mesh: IndexedMesh, prefix: string, arena: Arena): Records {
  const mark = arena.mark();
  const sorter = new ExternalSorter(
    {
      words: SORTED_WORDS,
      keyWords: 1,
      keyLimit: mesh.vertices.count,
      prefix: `${prefix}.sort`,
      bytes: arena.available / 2,
    },
    arena,
  );
  sumFaceNormals(mesh, sorter, `${prefix}.lookup`, arena);
  const writer = new RecordWriter(prefix, 3, arena);
  const normals = floatsOf(writer.records),
    sum = new Float64Array(3);
  const endVertex = (): void => {
    const length = Math.sqrt(sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]),
      to = writer.reserve();
    for (let axis = 0; axis < 3; axis++) {
      normals[to + axis] = length > 0 ? sum[axis] / length : +(axis === 2);
      sum[axis] = 0;
    }
  };
  sorter.drain((records, count) => {
    const floats = floatsOf(records);
    for (let at = 0; at < SORTED_WORDS * count; at += SORTED_WORDS) {
      if (records[at] > writer.count) endVertex();
      for (let axis = 0; axis < 3; axis++) sum[axis] += floats[at + 1 + axis];
    }
  });
  if (mesh.vertices.count > 0) endVertex();
  const result = writer.finish();
  arena.release(mark);
  return result;
}

function sumFaceNormals(mesh: IndexedMesh, sorter: ExternalSorter, prefix: string, arena: Arena): void {
  const mark = arena.mark();
  const owners = arena.float64(SLOTS).fill(-1),
    sums = arena.float64(3 * SLOTS).fill(0);
  const floats = floatsOf(sorter.records);
  // Sums are sorted as 32-bit floats, whose range a model's own units could pass.
  const scale = 1 / ((mesh.box && longestSide(mesh.box)) || 1);
  const evict = (slot: number): void => {
    if (owners[slot] < 0) return;
    const to = sorter.reserve(owners[slot]);
    for (let axis = 0; axis < 3; axis++) {
      floats[to + 1 + axis] = sums[3 * slot + axis];
      sums[3 * slot + axis] = 0;
    }
  };
  resolveFaces(mesh, prefix, arena, ({ faces, at, positions: p }) => {
    const ux = (p[3] - p[0]) * scale,
      uy = (p[4] - p[1]) * scale,
      uz = (p[5] - p[2]) * scale;
    const vx = (p[6] - p[0]) * scale,
      vy = (p[7] - p[1]) * scale,
      vz = (p[8] - p[2]) * scale;
    for (let corner = 0; corner < 3; corner++) {
      const vertex = faces[at + corner],
        slot = vertex & (SLOTS - 1);
      if (owners[slot] !== vertex) evict(slot);
      owners[slot] = vertex;
      sums[3 * slot] += uy * vz - uz * vy;
      sums[3 * slot + 1] += uz * vx - ux * vz;
      sums[3 * slot + 2] += ux * vy - uy * vx;
    }
  });
  for (let slot = 0; slot < SLOTS; slot++) evict(slot);
  arena.release(mark);
}
