import { MEGABYTE, readJsonFile, type Run, type TaskKind } from '../disk/index.js';
import type { Vector } from '../geometry/index.js';
import { readPart, type MeshPart, type TriangleBatch } from '../mesh-io/index.js';
import { Distributor } from './distributor.js';
import { EDGE_BUCKETS, edgeBucket, type Grid } from './grid.js';
import { loadKernel } from './kernel.js';
import { RECORD_BATCH } from './records.js';
import type { Cell } from './tile-plan.js';

/** What `readPart` may take. */
const READER_BYTES = 16 * MEGABYTE;
/** One edge of every so many triangles is measured. A prime, so as not to follow a pattern in the mesh. */
const EDGE_STRIDE = 13;

export interface DistributeInput {
  part: MeshPart;
  grid: Grid;
  /** A JSON file of each tile's first cell. */
  plan: string;
  coloured: boolean;
  prefix: string;
}

export interface Distributed {
  runs: Run[];
  triangles: number;
  /** Triangles with a corner that is not a finite number. */
  dropped: number;
  /** Null without triangles. */
  box: { min: Vector; max: Vector } | null;
  edgeCounts: number[];
}

/** Snaps a part's triangles to the finest grid, and writes them as runs grouped by tile. */
export const distributeTask: TaskKind<DistributeInput, Distributed> = {
  name: 'build.distribute',
  module: import.meta.url,
  async run({ part, grid, plan, coloured, prefix }, { arena }) {
    const kernel = loadKernel(arena);
    const [scale, box, positions, colours] = [
      arena.float64(4),
      arena.float64(6),
      arena.float64(9 * RECORD_BATCH),
      arena.uint32(3 * RECORD_BATCH),
    ];
    scale.set([...grid.min, 1 / grid.step]);
    box.fill(Infinity, 0, 3).fill(-Infinity, 3);
    const distributor = new Distributor(
      kernel,
      { prefix, starts: readJsonFile<Cell[]>(plan), end: null, coloured, spare: READER_BYTES },
      arena,
    );
    const edgeCounts = new Uint32Array(EDGE_BUCKETS);
    let triangles = 0;
    const { dropped } = await readPart(part, arena, (batch) => {
      for (let first = 0; first < batch.count; first += RECORD_BATCH) {
        const end = Math.min(first + RECORD_BATCH, batch.count);
        positions.set(batch.positions.subarray(9 * first, 9 * end));
        if (coloured) colours.set(batch.rows.subarray(3 * first, 3 * end));
        kernel.snap(
          positions.byteOffset,
          coloured ? colours.byteOffset : 0,
          end - first,
          scale.byteOffset,
          box.byteOffset,
          distributor.batch.byteOffset,
        );
        distributor.add(end - first);
      }
      countEdges(batch, triangles, scale[3], edgeCounts);
      triangles += batch.count;
    });
    const used = triangles > 0 ? { min: [...box.subarray(0, 3)] as Vector, max: [...box.subarray(3)] as Vector } : null;
    return { runs: distributor.finish(), triangles, dropped, box: used, edgeCounts: [...edgeCounts] };
  },
};

/** `before` is how many triangles earlier batches had, and `scale` is fine cells per unit. */
function countEdges({ positions, count }: TriangleBatch, before: number, scale: number, counts: Uint32Array): void {
  for (let triangle = (EDGE_STRIDE - (before % EDGE_STRIDE)) % EDGE_STRIDE; triangle < count; triangle += EDGE_STRIDE) {
    const side = (before + triangle) % 3;
    const a = 9 * triangle + 3 * side,
      b = side === 2 ? a - 6 : a + 3;
    const x = (positions[a] - positions[b]) * scale,
      y = (positions[a + 1] - positions[b + 1]) * scale,
      z = (positions[a + 2] - positions[b + 2]) * scale;
    const squared = x * x + y * y + z * z;
    if (squared > 0) counts[edgeBucket(squared)]++;
  }
}
