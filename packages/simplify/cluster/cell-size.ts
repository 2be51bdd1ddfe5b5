import { Arena } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import { PointSet } from '../../mesh/index.js';
import { gridWith, LATTICE_BITS, toLattice, type Lattice } from '../lattice.js';

const MOST_SAMPLES = 2 ** 15;
/** With this many samples to a cell on average, few occupied cells go unseen. */
const SAMPLES_PER_CELL = 6;
/** The sample's points may be in any order, so this picks from them without a period. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** About `count` of the sample's points that lie in the box, on the lattice. */
export function latticeSample(sample: Float64Array, box: Box, lattice: Lattice, count: number): Int32Array {
  const every = Math.max(1, sample.length / 3 / count);
  const picked: number[] = [];
  for (let pick = 0; (pick + 1) * every <= sample.length / 3; pick++) {
    const at = 3 * Math.floor(every * (pick + (every > 1 ? (pick * GOLDEN_RATIO) % 1 : 0)));
    if (box.min.every((low, axis) => sample[at + axis] >= low && sample[at + axis] <= box.max[axis]))
      picked.push(sample[at], sample[at + 1], sample[at + 2]);
  }
  const points = new Int32Array(picked.length);
  toLattice(lattice, Float64Array.from(picked), picked.length / 3, points);
  return points;
}

/**
 * Estimates how many cells along the box's longest side leave `share` of the vertices. The sample shows
 * which cells of a coarse grid are occupied, and how fully. If one is cut into n³ fine cells, a surface in it keeps
 * min(n², its vertices) of them. This finds the n at which the total is right.
 */
export function cellsAlongSide(sample: Float64Array, box: Box, vertices: number, share: number): number {
  const points = latticeSample(sample, box, gridWith(1, box), MOST_SAMPLES);
  const count = points.length / 3;
  const table = PointSet.ofIntegers({ capacity: count }, new Arena(32 * count + 64));
  const occupancyAt = (depth: number): Uint32Array => {
    const counts = new Uint32Array(count),
      shift = LATTICE_BITS - depth;
    const cells = points.map((value) => value >> shift);
    table.clear();
    for (let at = 0; at < points.length; at += 3) counts[table.add(cells, at)]++;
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
