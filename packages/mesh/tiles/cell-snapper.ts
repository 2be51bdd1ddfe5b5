import type { Arena } from '../../disk/index.js';
import type { Box, Vector } from '../../geometry/index.js';
import type { TriangleBatch } from '../../mesh-io/index.js';
import type { Kernel } from '../kernel-exports.js';
import { kernelIn } from '../kernel.js';
import { plainBox } from '../points/box.js';
import { recordLayout } from './records.js';
import type { TileWriter } from './tile-writer.js';

const { rowsAt: ROWS_AT } = recordLayout({ pointType: 'cell', points: 3 });

/** Where the kernel finds `values`: in their place if they share the memory of `spare`, and else copied to that. */
function addressIn(values: Float64Array, spare: Float64Array): number {
  if (values.buffer === spare.buffer) return values.byteOffset;
  spare.set(values);
  return spare.byteOffset;
}

/** Rounds triangles' corners to the cells of the finest grid, and writes them with their rows to a tiled store. */
export class CellSnapper {
  private readonly kernel: Kernel;
  /** As `snap` in `../assembly/snap.ts` wants it. */
  private readonly frame: Float64Array;
  private readonly positions: Float64Array;
  private readonly rows: Uint32Array;

  /** Cell `i` of an axis is centred on `min + i · step`. */
  constructor(
    private readonly writer: TileWriter,
    { min, step }: { min: Vector; step: number },
    arena: Arena,
  ) {
    this.kernel = kernelIn(arena);
    this.frame = arena.float64(10).fill(Infinity, 4, 7).fill(-Infinity, 7);
    this.frame.set([...min, 1 / step]);
    this.positions = arena.float64(9 * writer.batchRecords);
    this.rows = arena.uint32((writer.words - ROWS_AT) * writer.batchRecords);
  }

  /** Around the corners so far, before rounding. */
  get box(): Box | undefined {
    return plainBox(this.frame.subarray(4));
  }

  add(triangles: TriangleBatch): void {
    const { kernel, writer, positions, rows, frame } = this;
    const { batch, batchRecords, words } = writer;
    for (let first = 0; first < triangles.count; first += batchRecords) {
      const end = Math.min(first + batchRecords, triangles.count);
      const own = addressIn(triangles.positions.subarray(9 * first, 9 * end), positions);
      rows.set(triangles.rows.subarray((words - ROWS_AT) * first, (words - ROWS_AT) * end));
      kernel.snap(own, rows.byteOffset, end - first, 4 * words, frame.byteOffset, batch.byteOffset);
      writer.addBatch(end - first);
    }
  }
}
