import { countBins, readBins, type Arena, type BinRange, type Run, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { Distributor } from './distributor.js';
import { loadKernel } from './kernel.js';
import { cornerCell, RECORD_BATCH } from './records.js';
import type { TreeSettings } from './settings.js';
import { compareCells, isolateCell, planTiles, type Cell, type CellRange } from './tile-plan.js';

const SAMPLES = 2 ** 14;
/** A tile that overflows with no more triangles than planned has three times the usual vertices or more. */
const FEWEST_PIECES = 4;

export interface SplitInput {
  records: BinRange;
  range: CellRange;
  settings: TreeSettings;
  prefix: string;
}

/** Distributes a tile that proved too full over smaller ones. */
export const splitTask: TaskKind<SplitInput, { starts: Cell[]; runs: Run[] }> = {
  name: 'build.split',
  module: import.meta.url,
  run({ records, range, settings, prefix }, { arena }) {
    const kernel = loadKernel(arena);
    const [total] = countBins(records);
    const sample = sampleCorners({ records, range, total }, arena);
    const tiles = Math.max(FEWEST_PIECES, total / settings.sizes.tileTriangles);
    let starts = planTiles({ sample, range, tiles, level: settings.depth }, arena);
    if (starts.length === 1) starts = isolateCell([...sample.subarray(-3)] as Cell, settings.depth, range);
    if (starts.length === 1) {
      throw new OctolodError(
        'limit',
        `${total} triangles meet at one vertex and spread in all directions, more than one node can hold: check the mesh, or lower --depth`,
      );
    }
    const distributor = new Distributor(
      kernel,
      { prefix, starts, end: range.end, coloured: settings.colouring !== 'none', spare: 0 },
      arena,
    );
    readBins(records, distributor.batch, (count) => distributor.add(count));
    return { starts, runs: distributor.finish() };
  },
};

/** The corners within the range of evenly spaced triangles, each of which has at least one. */
function sampleCorners(
  { records, range, total }: { records: BinRange; range: CellRange; total: number },
  arena: Arena,
): Int32Array {
  const sample = arena.int32(9 * SAMPLES),
    batch = arena.uint32(RECORD_BATCH * records.words);
  const stride = Math.ceil(total / SAMPLES);
  let held = 0,
    next = 0;
  readBins(records, batch, (count) => {
    for (; next < count; next += stride) {
      for (let corner = 0; corner < 3; corner++) {
        const cell = cornerCell(batch, next * records.words + 2 * corner);
        if (compareCells(cell, range.start) >= 0 && (!range.end || compareCells(cell, range.end) < 0))
          sample.set(cell, 3 * held++);
      }
    }
    next -= count;
  });
  return sample.subarray(0, 3 * held);
}
