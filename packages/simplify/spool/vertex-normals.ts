import { ExternalSorter, RecordWriter, type Arena, type Records } from '../../disk/index.js';
import { resolveFaces } from './resolve-faces.js';
import { SPOOLED_VERTEX_WORDS, type Spool } from './spool.js';

/** Sums wait here, by the low bits of the vertex's number, so that few need sorting. */
const SLOTS = 2 ** 16;
const SORTED_WORDS = 4;

/** Each vertex's area-weighted unit normal, as three floats. Every vertex must be in use. */
export function vertexNormals(spool: Spool, prefix: string, arena: Arena): Records {
  const mark = arena.mark();
  const sorter = new ExternalSorter(
    {
      words: SORTED_WORDS,
      keyWords: 1,
      keyLimit: spool.vertices.count,
      prefix: `${prefix}.sort`,
      bytes: arena.available / 2,
    },
    arena,
  );
  sumFaceNormals(spool, sorter, `${prefix}.lookup`, arena);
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
  if (spool.vertices.count > 0) endVertex();
  const result = writer.finish();
  arena.release(mark);
  return result;
}

export const floatsOf = (words: Uint32Array): Float32Array =>
  new Float32Array(words.buffer, words.byteOffset, words.length);

function sumFaceNormals(spool: Spool, sorter: ExternalSorter, prefix: string, arena: Arena): void {
  const mark = arena.mark();
  const owners = arena.float64(SLOTS).fill(-1),
    sums = arena.float64(3 * SLOTS).fill(0);
  const floats = floatsOf(sorter.records);
  const evict = (slot: number): void => {
    if (owners[slot] < 0) return;
    const to = sorter.reserve(owners[slot]);
    for (let axis = 0; axis < 3; axis++) {
      floats[to + 1 + axis] = sums[3 * slot + axis];
      sums[3 * slot + axis] = 0;
    }
  };
  resolveFaces(spool, prefix, arena, (face, at, corners, a) => {
    const b = a + SPOOLED_VERTEX_WORDS,
      c = b + SPOOLED_VERTEX_WORDS;
    const ux = corners[b] - corners[a],
      uy = corners[b + 1] - corners[a + 1],
      uz = corners[b + 2] - corners[a + 2];
    const vx = corners[c] - corners[a],
      vy = corners[c + 1] - corners[a + 1],
      vz = corners[c + 2] - corners[a + 2];
    for (let corner = 0; corner < 3; corner++) {
      const vertex = face[at + corner],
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
