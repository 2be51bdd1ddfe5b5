// Dividing the mesh along the slicing axis (McMains et al., section 10). A slab is a run of planes, with every face
// that they cut.
import { MEGABYTE, RunWriter, type Run, type TaskKind } from '../../disk/index.js';
import { readPart, type Mesh, type MeshPart, type TriangleBatch } from '../../mesh-io/index.js';
import { Face, faceLayout, FaceRecords, isDegenerate, type FaceFormat } from '../tiles/face-records.js';
import { findCuts, planeFrom, type Planes } from './planes.js';

/** The faces' axes are turned, so that the slicing axis comes third. */
export const SLAB_FORMAT: FaceFormat = { pointType: 'float64', schema: [] };

/** Shares out the work of a coarse mesh with many planes, and bounds the planes of a slab. */
const EVEN_SLABS = 16;
const MOST_SLABS = 8192;
const BUFFER_BYTES = 16 * MEGABYTE;

/** Returns each slab's first plane, and then the number of planes. Slabs have about equally many vertices. */
export function planSlabs(
  { sample, triangles }: Mesh,
  { axis, planes, slabFaces }: { axis: number; planes: Planes; slabFaces: number },
): number[] {
  const heights = Float64Array.from({ length: sample.length / 3 }, (_, point) => sample[3 * point + axis]).sort();
  const slabs = Math.min(MOST_SLABS, heights.length, Math.ceil(triangles / slabFaces));
  const starts = new Set([planes.count]);
  for (let slab = 0; slab < slabs; slab++)
    starts.add(planeFrom(planes, heights[Math.floor((slab * heights.length) / slabs)]));
  for (let slab = 0; slab < EVEN_SLABS; slab++) starts.add(Math.floor((slab * planes.count) / EVEN_SLABS));
  return [...starts].sort((a, b) => a - b);
}

interface FillInput {
  part: MeshPart;
  axis: number;
  planes: Planes;
  starts: number[];
  prefix: string;
}

export const FILL_SLABS: TaskKind<FillInput, Run[]> = {
  name: 'topology.fill-slabs',
  module: import.meta.url,
  async run({ part, axis, planes, starts, prefix }, { arena }) {
    const { words } = faceLayout(SLAB_FORMAT);
    const capacity = Math.floor(BUFFER_BYTES / (4 * words + 6));
    const writer = new RunWriter(prefix, { words, bins: starts.length - 1, capacity }, arena);
    const records = new FaceRecords(writer.records, SLAB_FORMAT);
    const slabOf = arena.uint16(planes.count);
    starts.forEach((start, slab) => slabOf.fill(slab, start, starts[slab + 1]));
    const face = new Face();
    const span = { from: 0, to: 0 };
    const u = (axis + 1) % 3,
      v = (axis + 2) % 3;
    await readPart(part, arena, ({ positions, count }: TriangleBatch) => {
      for (let at = 0; at < 9 * count; at += 9) {
        findCuts(planes, positions, at + axis - 2, span);
        if (span.from === span.to) continue;
        for (let corner = 0; corner < 9; corner += 3) {
          // Adding zero turns −0 into 0.
          face.positions[corner] = positions[at + corner + u] + 0;
          face.positions[corner + 1] = positions[at + corner + v] + 0;
          face.positions[corner + 2] = positions[at + corner + axis] + 0;
        }
        if (!isDegenerate(face.positions))
          for (let slab = slabOf[span.from]; slab <= slabOf[span.to - 1]; slab++)
            records.set(writer.reserve(slab), face);
      }
    });
    return writer.finish();
  },
};
