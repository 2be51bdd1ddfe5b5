import { MEGABYTE, readBins, RunWriter, type Arena, type BinRange, type Run } from '../../disk/index.js';
import { loadTiling } from './planners.js';
import { coordinatesOf, type Coordinates, type RecordFormat } from './records.js';
import type { Router, Tiling } from './tiling.js';

/** Records are routed and read in batches of about this size, which stay in the processor's cache. */
const BATCH_WORDS = 2 ** 14;
/** A small buffer stays in the cache too, but each tile's share of a run should be worth a read. */
const SMALLEST_BUFFER = 3 * MEGABYTE;
const BUFFER_PER_TILE = 2 ** 16;
/** What `readPart` may take from the arena later: a fixed part, and a batch of triangles with their rows. */
const readerBytes = (words: number): number => 18 * MEGABYTE + words * 2 ** 15;

export interface TileWriterOptions {
  /** The tiles, or the file that `TileStore.tiling` names. */
  tiling: Tiling | string;
  format: RecordFormat;
  /** Starts the names of the runs. */
  prefix: string;
  /** The buffer to ask for. It gets less if the arena is short. Default: by the number of tiles. */
  bytes?: number;
}

const batchRecordsFor = (words: number): number => Math.ceil(BATCH_WORDS / words);

/**
 * Within a task, sends each record to every tile that holds one of its points. A tile therefore has all the triangles
 * around its vertices. Return the runs from the task, and give them to `TileStore.add`.
 *
 * @example
 * const writer = new TileWriter({ tiling, format, prefix }, arena);
 * for (const triangle of triangles) writer.coordinates.set(triangle, writer.reserve());
 * return writer.finish();
 */
export class TileWriter {
  /** The records that are yet to be routed. */
  readonly batch: Uint32Array;
  /** The same memory: see `coordinatesOf`. */
  readonly coordinates: Coordinates;
  readonly batchRecords: number;
  readonly words: number;
  private readonly route: Router;
  private readonly runs: RunWriter;
  private reserved = 0;

  constructor({ tiling: given, format, prefix, bytes }: TileWriterOptions, arena: Arena) {
    const tiling = typeof given === 'string' ? loadTiling(given) : given;
    const { words } = format;
    this.words = words;
    this.batchRecords = batchRecordsFor(words);
    this.batch = arena.uint32(this.batchRecords * words);
    this.coordinates = coordinatesOf(this.batch, format.pointType);
    this.route = tiling.router(format, arena);
    const wanted = bytes ?? Math.max(SMALLEST_BUFFER, tiling.tiles * BUFFER_PER_TILE);
    const granted = Math.min(wanted, Math.max(SMALLEST_BUFFER, arena.available - readerBytes(words)));
    const capacity = Math.floor(granted / (4 * words + 6));
    this.runs = new RunWriter(prefix, { words, bins: tiling.tiles, capacity }, arena);
  }

  /** Adds a record, and returns the index in `batch` at which to write it. */
  reserve(): number {
    if (this.reserved === this.batchRecords) this.addBatch(this.reserved);
    return this.words * this.reserved++;
  }

  /** In place of `reserve`: adds the first `count` records of `batch`. */
  addBatch(count: number): void {
    this.reserved = 0;
    this.runs.addMany(3 * count, (copies, tiles) => this.route(this.batch, count, copies, tiles));
  }

  finish(): Run[] {
    this.addBatch(this.reserved);
    return this.runs.finish();
  }
}

/**
 * Reads a tile's records in the order in which they were added, a batch at a time, until `visit` returns false.
 * Returns whether it never did.
 */
export function readTile(
  ranges: readonly BinRange[],
  arena: Arena,
  visit: (records: Uint32Array, count: number) => unknown,
): boolean {
  if (ranges.length === 0) return true;
  const mark = arena.mark();
  const batch = arena.uint32(batchRecordsFor(ranges[0].words) * ranges[0].words);
  let wanted = true;
  for (const range of ranges) if (wanted) readBins(range, batch, (count) => (wanted = visit(batch, count) !== false));
  arena.release(mark);
  return wanted;
}
