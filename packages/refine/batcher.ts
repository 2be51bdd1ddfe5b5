import { BatchBuffers } from './batch-buffers.js';
import { VERTEX_LAYOUT, type Batch, type CutUpdate } from './batch.js';
import type { NodePool } from './node-pool.js';
import { MOST_BATCH_TRIANGLES } from './slots.js';

// Triangles per region. Between the limits a region keeps its extent, and so its batch if nothing in it changed.
const FEWEST = 2048;
const USUAL = 8192;
const LARGE = 14_000;
const MOST = 20_000;

/** The triangles of the expanded nodes whose first leaf is from `firstLeaf` up to the next region's. */
interface Region {
  firstLeaf: number;
  triangles: number;
  batchIds: number[];
}

/** Divides the cut into regions, and rebuilds the batches of those in which a vertex changed. */
export class Batcher {
  readonly buffers = new BatchBuffers();
  private regions: Region[] = [];
  private nextId = 1;

  constructor(private readonly pool: NodePool) {}

  *update(epoch: number): Generator<void, CutUpdate> {
    const { kernel } = this.pool;
    const earlier = this.regions;
    const update: CutUpdate = { epoch, batches: [], removed: [], triangles: 0 };
    const untouched = new Set<Region>();
    this.regions = [];
    kernel.rewindRegions();
    for (let next = 0; kernel.hasMoreNodes();) {
      const leaf = kernel.startRegion();
      while (earlier[next]?.firstLeaf <= leaf) next++;
      const old = earlier[next - 1] as Region | undefined;
      // Unless the region before was cut short, or ran on into this one.
      let continues = old !== undefined && old.firstLeaf > kernel.regionLastLeaf() ? old : undefined;
      const firstLeaf = continues?.firstLeaf ?? leaf,
        endLeaf = earlier[next]?.firstLeaf ?? Infinity;
      let triangles = kernel.gather(endLeaf, USUAL);
      // A large region is split only when it has to be rebuilt anyway.
      if (continues && (!kernel.regionChanged() || continues.triangles < LARGE))
        triangles = kernel.gather(endLeaf, Math.max(MOST, continues.triangles + 1));
      for (; triangles < FEWEST && kernel.hasMoreNodes(); continues = undefined)
        triangles = kernel.gather(earlier[++next]?.firstLeaf ?? Infinity, MOST);

      if (continues?.triangles === triangles && !kernel.regionChanged()) {
        untouched.add(continues);
        this.regions.push(continues);
      } else {
        const batches = Array.from({ length: Math.ceil(triangles / MOST_BATCH_TRIANGLES) }, (_, index) =>
          this.takeBatch(index === 0),
        );
        update.batches.push(...batches);
        this.regions.push({ firstLeaf, triangles, batchIds: batches.map((batch) => batch.id) });
      }
      update.triangles += triangles;
      yield;
    }
    update.removed = earlier.filter((region) => !untouched.has(region)).flatMap((region) => region.batchIds);
    return update;
  }

  private takeBatch(isFirst: boolean): Batch {
    const {
      kernel,
      memory: { buffer },
    } = this.pool;
    const [lowX, lowY, lowZ, triangleCount, highX, highY, highZ, vertexCount, vertices, indices] = new Int32Array(
      buffer,
      kernel.buildBatch(isFirst),
      10,
    );
    const vertexBytes = VERTEX_LAYOUT.stride * vertexCount,
      own = this.buffers.take(vertexBytes + 6 * triangleCount);
    const batch = {
      id: this.nextId++,
      vertexCount,
      triangleCount,
      bounds: [lowX, lowY, lowZ, highX, highY, highZ],
      vertices: new Float32Array(own, 0, vertexBytes / 4),
      indices: new Uint16Array(own, vertexBytes, 3 * triangleCount),
    };
    new Uint8Array(own).set(new Uint8Array(buffer, vertices, vertexBytes));
    batch.indices.set(new Uint16Array(buffer, indices, 3 * triangleCount));
    return batch;
  }
}
