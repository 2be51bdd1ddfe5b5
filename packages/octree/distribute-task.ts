import type { Run, TaskKind } from '../disk/index.js';
import type { Box } from '../geometry/index.js';
import { readPart, type MeshPart, type TriangleBatch } from '../mesh-io/index.js';
import { CellSnapper, TileWriter } from '../mesh/index.js';
import { VertexMover } from './crowded-vertices.js';
import { FieldSurvey, type FieldFacts } from './fields.js';
import { EDGE_BUCKETS, edgeBucket, type FineGrid } from './grid.js';
import { triangleLayout } from './records.js';

/** Records per run: enough for the largest part of a mesh to make one. */
const LONGEST_RUN = 1_100_000;
/** One edge of every so many triangles is measured. A prime, so as not to follow a pattern in the mesh. */
const EDGE_STRIDE = 13;

export interface DistributeInput {
  part: MeshPart;
  grid: FineGrid;
  /** As `TileStore.tiling` gives it. */
  tiling: string;
  prefix: string;
  /** From `planMoves`. */
  moves?: string;
}

export interface Distributed {
  runs: Run[];
  triangles: number;
  /** Triangles with a corner that is not a finite number. */
  dropped: number;
  /** Absent without triangles. */
  box?: Box;
  edgeCounts: number[];
  fields: FieldFacts;
}

/** Snaps a part's triangles to the finest grid, and writes them as runs grouped by tile. */
export const distributeTask: TaskKind<DistributeInput, Distributed> = {
  name: 'build.distribute',
  module: import.meta.url,
  async run({ part, grid, tiling, prefix, moves }, { arena }) {
    const mover = moves === undefined ? undefined : new VertexMover(moves, arena);
    const format = triangleLayout(part.schema);
    const writer = new TileWriter({ tiling, format, prefix, bytes: LONGEST_RUN * (4 * format.words + 6) }, arena);
    const snapper = new CellSnapper(writer, grid, arena);
    const edgeCounts = new Uint32Array(EDGE_BUCKETS);
    const survey = new FieldSurvey(part.schema);
    let triangles = 0;
    const { dropped } = await readPart(part, arena, (batch) => {
      mover?.move(batch);
      snapper.add(batch);
      survey.add(batch.rows, 3 * batch.count);
      countEdges(batch, triangles, 1 / grid.step, edgeCounts);
      triangles += batch.count;
    });
    return {
      runs: writer.finish(),
      triangles,
      dropped,
      box: snapper.box,
      edgeCounts: [...edgeCounts],
      fields: survey.facts,
    };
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
