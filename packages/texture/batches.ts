// Cuts the surface into batches, each of which is one task's worth of baking: a run of bins in Morton order.
import { RunSet, type BinRange, type Job } from '../disk/index.js';
import { splitBinTask } from './bin-tasks.js';
import type { BinCount, Binned } from './binner.js';
import { TRIANGLE_LAYOUT } from './kernel-exports.js';
import { DEEPEST, descendant, type BrickNode } from './nodes.js';

/** How the work is cut up. These decide the file's bytes, so they depend on nothing but the input. */
export interface TextureSizes {
  /** What a bin is planned to hold. Work is counted in texels. */
  binWork: number;
  /** The range of a batch's work. */
  leastBatchWork: number;
  mostBatchWork: number;
  /** A bin with more is split. They are all in memory at once. */
  binTriangles: number;
  /** The most bytes of decoded images that one wave of batches adds to scratch. */
  waveBytes: number;
  /** A level with fewer patches in a batch is left to the merge, which fills sheets from many batches. */
  packedPatches: number;
}

export const TEXTURE_SIZES: TextureSizes = {
  binWork: 2 ** 19,
  leastBatchWork: 2 ** 20,
  mostBatchWork: 2 ** 23,
  binTriangles: 2 ** 15,
  waveBytes: 2 ** 31,
  packedPatches: 2 ** 13,
};

const TEXELS_PER_TRIANGLE = 16;
const BATCHES_WANTED = 8;
/** A run has at most 65,536 bins. */
const MOST_LEVELS = 5;
/** A bin with more layers of surface holds copies of the same faces, which splitting would only multiply. */
const MOST_LAYERS = 2000;

export interface BinBatch {
  records: BinRange;
  /** The bins are `levels` below this node. */
  node: BrickNode;
  levels: number;
  /** The Morton numbers of those with triangles. */
  bins: number[];
  paints: Set<number>;
  work: number;
}

export interface Batching {
  batches: BinBatch[];
  /** The files that hold their triangles. */
  paths: string[];
  /** Whether any bin has more triangles than can be baked. */
  isCrowded: boolean;
}

export const workOf = ({ texels, triangles }: { texels: number; triangles: number }): number =>
  texels + TEXELS_PER_TRIANGLE * triangles;

/** How many levels it takes to cut a surface into this many pieces. Each level makes about four of one. */
export const levelsFor = (pieces: number): number =>
  Math.max(0, Math.min(MOST_LEVELS, Math.ceil(Math.log2(pieces) / 2)));

function sumBins(results: readonly Binned[]): BinCount[] {
  const sums = new Map<number, BinCount>();
  for (const count of results.flatMap(({ bins }) => bins)) {
    const sum = sums.get(count.bin);
    sums.set(count.bin, {
      bin: count.bin,
      triangles: count.triangles + (sum?.triangles ?? 0),
      texels: count.texels + (sum?.texels ?? 0),
      layers: count.layers + (sum?.layers ?? 0),
      paints: [...new Set([...(sum?.paints ?? []), ...count.paints])],
    });
  }
  return [...sums.values()].sort((a, b) => a.bin - b.bin);
}

/** Groups bins into batches, and splits those that are too full. `work` is an estimate for the whole surface. */
export async function planBatches(
  job: Job,
  binned: { results: Binned[]; node: BrickNode; levels: number },
  { work, sizes }: { work: number; sizes: TextureSizes },
): Promise<Batching> {
  const batchWork = Math.max(sizes.leastBatchWork, Math.min(sizes.mostBatchWork, work / BATCHES_WANTED));
  const paths: string[] = [];
  let isCrowded = false;

  async function split(bin: BinCount, node: BrickNode, records: BinRange): Promise<BinBatch[]> {
    const pieces = Math.max(4, workOf(bin) / sizes.binWork, (4 * bin.triangles) / sizes.binTriangles);
    const levels = Math.min(levelsFor(pieces), DEEPEST - node.depth);
    const name = `${node.depth}-${node.x}-${node.y}-${node.z}`;
    const prefix = job.scratch.path(`texture.split.${name}`);
    return batchesOf({ results: [await job.run(splitBinTask, name, { records, node, levels, prefix })], node, levels });
  }

  async function batchesOf({ results, node, levels }: typeof binned): Promise<BinBatch[]> {
    const shape = { words: TRIANGLE_LAYOUT.words, bins: 8 ** levels };
    const runs = new RunSet(
      results.flatMap((result) => result.runs),
      shape,
    );
    for (const path of runs.paths) paths.push(path);
    const canSplit = (bin: BinCount): boolean => node.depth + levels < DEEPEST && bin.layers <= MOST_LAYERS;
    const stretches: { bins: BinCount[]; work: number; isTooFull: boolean }[] = [];
    for (const bin of sumBins(results)) {
      const isTooFull = (workOf(bin) > batchWork || bin.triangles > sizes.binTriangles) && canSplit(bin);
      isCrowded ||= !isTooFull && bin.triangles > sizes.binTriangles;
      let last = stretches.at(-1);
      if (!last || isTooFull || last.isTooFull || last.work + workOf(bin) > batchWork)
        stretches.push((last = { bins: [], work: 0, isTooFull }));
      last.bins.push(bin);
      last.work += workOf(bin);
    }
    const nested = await job.map(stretches.length, async (index) => {
      const { bins, work: ownWork, isTooFull } = stretches[index];
      const records = runs.select(bins[0].bin, bins[bins.length - 1].bin + 1);
      if (isTooFull) return split(bins[0], descendant(node, levels, bins[0].bin), records);
      const paints = new Set(bins.flatMap((bin) => bin.paints));
      return [{ records, node, levels, bins: bins.map(({ bin }) => bin), paints, work: ownWork }];
    });
    return nested.flat();
  }

  return { batches: await batchesOf(binned), paths, isCrowded };
}
