import { colourSchema } from '../attributes/index.js';
import { readBins, writeWholeFile, type Arena, type BinRange, type TaskKind } from '../disk/index.js';
import { unitFiles, type Unit } from './draft.js';
import { stepReader } from './fields.js';
import { KeptTriangles } from './kept-triangles.js';
import { loadTreeKernel, type Kernel } from './kernel.js';
import { Paginator } from './paginate.js';
import type { TreeSettings } from './settings.js';
import type { CellRange } from '../mesh/index.js';

/** Of the records that are handed to the kernel at a time. */
const BATCH_WORDS = 2 ** 14;
/** A surface has two, so more than this suggests repeats. */
const TRIANGLES_PER_LEAF = 2.25;

export interface TileInput {
  records: BinRange;
  range: CellRange;
  settings: TreeSettings;
  folder: string;
  name: string;
}

export interface BuiltTile extends Unit {
  leaves: number;
  /** Counting repeats. */
  triangles: number;
}

/** Clusters a tile, pulls its trees, and writes their pages and crown. */
export const tileTask: TaskKind<TileInput, BuiltTile | 'too full' | 'empty'> = {
  name: 'build.tile',
  module: import.meta.url,
  run({ records, range, settings, folder, name }, { arena }) {
    const { sizes } = settings;
    const kernel = loadTreeKernel(arena, settings, range);
    const faceFields = settings.fields.filter(({ per }) => per === 'face').length;
    const kept = new KeptTriangles(Math.ceil(TRIANGLES_PER_LEAF * sizes.tileLeaves), faceFields, arena);
    const leaves = { numbers: arena.int32(sizes.tileLeaves), parents: arena.int32(sizes.tileLeaves) };
    kernel.openForest(2 * sizes.tileLeaves);
    kernel.openOwners(sizes.tileLeaves);
    kernel.openClusters(sizes.tileLeaves, kept.words.byteOffset, kept.capacity);
    const beforeSums = arena.mark();
    kernel.openSums();
    if (!cluster({ kernel, kept, arena }, records, settings)) return 'too full';
    if (kept.count > TRIANGLES_PER_LEAF * kernel.clusterCount()) kept.mergeRepeats();
    const leafCount = pull(kernel, leaves, unitFiles(folder, name).boundary, arena);
    if (leafCount === 0) return 'empty';
    arena.release(beforeSums);

    const triangles = kernel.assignTriangles(kept.count, leaves.numbers.byteOffset, leaves.parents.byteOffset);
    return {
      ...new Paginator({
        kernel,
        arena,
        folder,
        unit: name,
        sizes,
        isTile: true,
        orphans: [],
      }).writeBelowCrown(),
      leaves: leafCount,
      triangles,
    };
  },
};

/** Returns false as soon as the tile proves too full. */
function cluster(
  { kernel, kept, arena }: { kernel: Kernel; kept: KeptTriangles; arena: Arena },
  records: BinRange,
  { colouring, fields }: TreeSettings,
): boolean {
  const capacity = Math.floor(BATCH_WORDS / records.words),
    stride = 4 * records.words,
    perRecord = 3 * fields.length;
  const batch = arena.uint32(capacity * records.words),
    steps = arena.float64(capacity * perRecord);
  const readSteps = stepReader([...colourSchema(colouring !== 'none'), ...fields], fields);
  let fits = true;
  readBins(records, batch, (count) => {
    readSteps(batch, count, steps);
    for (let done = 0; fits && done < count;) {
      done += kernel.addRecords(
        batch.byteOffset + stride * done,
        stride,
        count - done,
        steps.byteOffset + 8 * perRecord * done,
        kept.count,
      );
      kept.count = kernel.keptCount();
      if (done < count) fits = kept.makeRoom();
    }
    return fits;
  });
  return fits;
}

/** Sorts the clusters into leaves, pulls their trees, writes the boundary, and returns the number of leaves. */
function pull(
  kernel: Kernel,
  { numbers, parents }: Record<'numbers' | 'parents', Int32Array>,
  boundaryPath: string,
  arena: Arena,
): number {
  const mark = arena.mark();
  // The order of the clusters turns into the parents of the leaves.
  kernel.sortClusters(parents.byteOffset);
  arena.release(mark);
  // An octcode and a number for each leaf on the boundary.
  const boundary = arena.uint8(12 * kernel.clusterCount());
  const leaves = kernel.pullLeaves(parents.byteOffset, numbers.byteOffset, boundary.byteOffset);
  writeWholeFile(boundaryPath, boundary.subarray(0, kernel.endOfBoundary() - boundary.byteOffset));
  return leaves;
}
