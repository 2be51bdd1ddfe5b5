import { RunWriter, type Arena, type Run } from '../disk/index.js';
import type { Kernel } from './kernel.js';
import { RECORD_BATCH, recordWords } from './records.js';
import { tileIndex } from './tile-index.js';
import type { Cell } from './tile-plan.js';

/** Records per run: enough for the largest part of a mesh to make one. */
const LONGEST_RUN = 1_100_000;
const RUN_WRITER_SLACK = 2 ** 20;

export interface DistributorOptions {
  /** Starts the runs' names. */
  prefix: string;
  starts: readonly Cell[];
  end: Cell | null;
  coloured: boolean;
  /** How much of the arena to leave free. */
  spare: number;
}

/** Sends each triangle to every tile that holds one of its corners. */
export class Distributor {
  /** Fill this, and call `add`. */
  readonly batch: Uint32Array;
  private readonly index: Int32Array;
  private readonly writer: RunWriter;
  private readonly coloured: boolean;

  constructor(
    private readonly kernel: Kernel,
    { prefix, starts, end, coloured, spare }: DistributorOptions,
    arena: Arena,
  ) {
    const entries = tileIndex(starts, end),
      words = recordWords(coloured);
    (this.index = arena.int32(entries.length)).set(entries);
    this.batch = arena.uint32(RECORD_BATCH * words);
    this.coloured = coloured;
    const capacity = Math.min(LONGEST_RUN, Math.floor((arena.available - spare - RUN_WRITER_SLACK) / (4 * words + 6)));
    this.writer = new RunWriter(prefix, { words, bins: starts.length, capacity }, arena);
  }

  add(count: number): void {
    const { kernel, batch, coloured, index } = this;
    this.writer.addMany(3 * count, (records, bins) =>
      kernel.route(batch.byteOffset, count, coloured, index.byteOffset, records.byteOffset, bins.byteOffset),
    );
  }

  finish(): Run[] {
    return this.writer.finish();
  }
}
