import { Arena } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import { gridWith, LATTICE_BITS, toLattice, type Lattice } from '../lattice.js';
import { CellTable, KEY_BYTES } from './cell-table.js';

const MOST_SAMPLES = 2 ** 15;
/** With this many samples to a cell on average, few occupied cells go unseen. */
const SAMPLES_PER_CELL = 6;
/** The sample's points may be in any order, so this picks from them without a period. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** About `count` of the sample's points that lie in the box, on the lattice. */
export function latticeSample(sample: Float64Array, box: Box, lattice: Lattice, count: number): Int32Array {
  const every = Math.max(1, sample.length / 3 / count),
    picks = Math.floor(sample.length / 3 / every);
  const [x0, y0, z0] = box.min,
    [x1, y1, z1] = box.max;
  const picked = new Float64Array(3 * picks);
  let length = 0;
  for (let pick = 0; pick < picks; pick++) {
    const at = 3 * Math.floor(every * (pick + (every > 1 ? (pick * GOLDEN_RATIO) % 1 : 0)));
    const x = (picked[length] = sample[at]),
      y = (picked[length + 1] = sample[at + 1]),
      z = (picked[length + 2] = sample[at + 2]);
    if (x >= x0 && x <= x1 && y >= y0 && y <= y1 && z >= z0 && z <= z1) length += 3;
  }
  const points = new Int32Array(length);
  toLattice(lattice, picked, length / 3, points);
  return points;
}

/**
 * Estimates how many cells along the box's longest side leave `share` of the vertices. The sample shows
 * which cells of a coarse grid are occupied, and how fully. If one is cut into n³ fine cells, a surface in it keeps
 * min(n², its vertices) of them. This finds the n at which the total is right.
 */
export function cellsAlongSide(sample: Float64Array, box: Box, vertices: number, share: number): number {
  const picked = latticeSample(sample, box, gridWith(1, box), MOST_SAMPLES);
  const count = picked.length / 3;
  const arena = new Arena((KEY_BYTES + 16) * count + 256, { forKernels: true });
  const points = arena.int32(picked.length),
    mark = arena.mark();
  points.set(picked);
  const occupancyAt = (depth: number): Uint32Array => {
    arena.release(mark);
    const table = new CellTable(count, LATTICE_BITS - depth, arena),
      counts = arena.uint32(count).fill(0);
    table.countPoints(points, counts);
    return counts.subarray(0, table.count);
  };
  let depth = 0;
  for (let step = 16; step >= 1; step /= 2) {
    if (depth + step <= LATTICE_BITS && occupancyAt(depth + step).length * SAMPLES_PER_CELL <= count) depth += step;
  }
  const counts = occupancyAt(depth).sort();
  // Fills cells up to a common number of vertices, the emptiest first.
  let left = share * count,
    cell = 0;
  while (cell < counts.length - 1 && counts[cell] * (counts.length - cell) < left) left -= counts[cell++];
  return Math.max(2, 2 ** depth * Math.sqrt((left / (counts.length - cell)) * (vertices / count)) || 0);
}
