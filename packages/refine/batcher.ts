import type { Header } from '../format/index.js';
import { BatchBuffers } from './batch-buffers.js';
import type { Batch, CutUpdate } from './batch.js';
import { BUILT_BATCH_LAYOUT } from './kernel-exports.js';
import type { RefineKernel } from './kernel.js';
import { LeafRanges } from './leaf-ranges.js';

/** A region with fewer vertices takes in the next. */
const FEWEST_NODES = 1024;

/**
 * The triangles whose median corner is a leaf from `firstLeaf` up to `endLeaf`. Its seam is those that have another
 * corner outside. A stale part must be built again.
 */
interface Region {
  firstLeaf: number;
  endLeaf: number;
  interiorIds: number[];
  seamIds: number[];
  /** A leaf under each vertex of the seam that is outside, in order. */
  outsideLeaves: Float64Array;
  stale: 'nothing' | 'seam' | 'all';
}

const emptyRegion = (firstLeaf: number, endLeaf: number, stale: Region['stale']): Region => ({
  firstLeaf,
  endLeaf,
  interiorIds: [],
  seamIds: [],
  outsideLeaves: new Float64Array(),
  stale,
});

/** Divides the cut into regions, and rebuilds the batches of those in which a vertex changed. */
export class Batcher {
  readonly buffers = new BatchBuffers();
  private regions: Region[];
  private readonly changes = new LeafRanges();
  private nextId = 1;
  private stride = 0;

  constructor(
    private readonly wasm: RefineKernel,
    { vertices, version }: Header,
  ) {
    this.regions = [emptyRegion(0, vertices, 'all')];
    wasm.exports.setSharpness(version >= 2);
  }

  /** Says that the cut's vertices over some leaves have changed. */
  noteChange(firstLeaf: number, endLeaf: number): void {
    // Each sweep of the tree reports in order.
    if (!this.changes.admits(firstLeaf)) this.markStale();
    this.changes.add(firstLeaf, endLeaf);
  }

  /** `stride` names the layout of the vertices. To change it, note a change of all leaves. */
  *update(epoch: number, stride: number): Generator<void, CutUpdate> {
    const { exports: kernel } = this.wasm;
    this.markStale();
    kernel.setVertexLayout((this.stride = stride), epoch);
    const update: CutUpdate = { epoch, batches: [], removed: [], triangles: kernel.cutTriangles() };
    const earlier = this.regions.toReversed();
    this.regions = [];
    for (let region = earlier.pop(); region; region = earlier.pop()) {
      if (region.stale === 'all') {
        yield* this.rebuildFrom(region, earlier, update);
        continue;
      }
      if (region.stale === 'seam') {
        update.removed.push(...region.seamIds);
        kernel.listRegion(region.firstLeaf, region.endLeaf);
        this.buildSeam(region, update, false);
        region.stale = 'nothing';
        yield;
      }
      this.regions.push(region);
    }
    return update;
  }

  private markStale(): void {
    const { changes } = this;
    if (changes.isEmpty) return;
    for (const region of this.regions) {
      if (changes.overlaps(region.firstLeaf, region.endLeaf)) region.stale = 'all';
      else if (region.stale === 'nothing' && changes.holdsAny(region.outsideLeaves)) region.stale = 'seam';
    }
    changes.clear();
  }

  /** Divides a run of stale regions anew. `later` has the regions after `first`, the last first. */
  private *rebuildFrom(first: Region, later: Region[], update: CutUpdate): Generator<void> {
    const { exports: kernel } = this.wasm;
    let runEnd = first.firstLeaf;
    const takeIn = (region: Region): void => {
      // A collapse may have made one node of the ends of two regions, so a run cannot end between stale ones.
      for (
        let next: Region | undefined = region;
        next;
        next = later.at(-1)?.stale === 'all' ? later.pop() : undefined
      ) {
        update.removed.push(...next.interiorIds, ...next.seamIds);
        runEnd = next.endLeaf;
      }
    };
    takeIn(first);
    for (let start = first.firstLeaf; start < runEnd;) {
      const end = kernel.listRegion(start, runEnd);
      const neighbour = kernel.regionNodes() < FEWEST_NODES && later.pop();
      if (neighbour) {
        takeIn(neighbour);
        continue;
      }
      const region = emptyRegion(start, end, 'nothing');
      kernel.startBatches(false, false);
      region.interiorIds = this.buildBatches(update).ids;
      this.buildSeam(region, update, true);
      this.regions.push(region);
      start = end;
      yield;
    }
  }

  private buildSeam(region: Region, update: CutUpdate, afterInterior: boolean): void {
    this.wasm.exports.startBatches(true, afterInterior);
    const { ids, outsideLeaves } = this.buildBatches(update);
    region.seamIds = ids;
    region.outsideLeaves = Float64Array.from(outsideLeaves).sort();
  }

  /** Adds the batches of the part of a region that the kernel has started. */
  private buildBatches(update: CutUpdate): { ids: number[]; outsideLeaves: number[] } {
    const {
      exports: kernel,
      memory: { buffer },
    } = this.wasm;
    const { word, words } = BUILT_BATCH_LAYOUT;
    const built = new Int32Array(buffer, kernel.builtBatchAddress(), words);
    const ids: number[] = [],
      outsideLeaves: number[] = [];
    for (let more = true; more;) {
      more = kernel.buildBatch() === 1;
      if (built[word.triangleCount] === 0) continue;
      const batch = this.copyBatch(built, update.epoch);
      update.batches.push(batch);
      ids.push(batch.id);
      for (const leaf of new Float64Array(buffer, built[word.outsideLeaves], built[word.outsideCount]))
        outsideLeaves.push(leaf);
    }
    return { ids, outsideLeaves };
  }

  private copyBatch(built: Int32Array, epoch: number): Batch {
    const { word, vector } = BUILT_BATCH_LAYOUT,
      { stride } = this,
      { buffer } = built;
    const vertexCount = built[word.vertexCount],
      triangleCount = built[word.triangleCount];
    const vertexBytes = stride * vertexCount,
      own = this.buffers.take(vertexBytes + 6 * triangleCount);
    const vertices = new Float32Array(own, 0, vertexBytes / 4),
      indices = new Uint16Array(own, vertexBytes, 3 * triangleCount);
    new Uint8Array(own).set(new Uint8Array(buffer, built[word.vertices], vertexBytes));
    indices.set(new Uint16Array(buffer, built[word.indices], indices.length));
    const bounds = [vector.lowest, vector.highest].flatMap((at) => [...built.subarray(4 * at, 4 * at + 3)]);
    return { id: this.nextId++, epoch, vertexCount, triangleCount, stride, vertices, indices, bounds };
  }
}
