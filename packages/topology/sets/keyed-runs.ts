// Records that many tasks write, and that other tasks then read in key order, each a share of the keys.
import { MEGABYTE, RunSet, RunWriter, sortBins, type Arena, type BinRange, type Run } from '../../disk/index.js';
import { doublesOf } from '../../mesh/index.js';

const BINS = 256;
const WRITER_BYTES = 1.5 * MEGABYTE;
const SORT_BYTES = 12 * MEGABYTE;

export interface KeyedShape {
  words: number;
  /** The first word of a record is its key, and stays below this. */
  keyLimit: number;
}

export interface KeyedRuns {
  runs: Run[];
  count: number;
}

/** The records whose keys are `from` up to but excluding `to`. Both are even. */
export interface Share {
  range: BinRange;
  from: number;
  to: number;
}

const keysPerBin = (keyLimit: number): number => 2 * Math.max(1, Math.ceil(keyLimit / (2 * BINS)));

export class KeyedWriter {
  readonly records: Uint32Array;
  private readonly writer: RunWriter;
  private readonly keysPerBin: number;
  private count = 0;

  constructor(prefix: string, { words, keyLimit }: KeyedShape, arena: Arena) {
    this.writer = new RunWriter(
      prefix,
      { words, bins: BINS, capacity: Math.floor(WRITER_BYTES / (4 * words + 6)) },
      arena,
    );
    this.records = this.writer.records;
    this.keysPerBin = keysPerBin(keyLimit);
  }

  /** Adds a record. Write its other words after the returned index in `records`. */
  reserve(key: number): number {
    const at = this.writer.reserve(Math.floor(key / this.keysPerBin));
    this.records[at] = key;
    this.count++;
    return at;
  }

  finish(): KeyedRuns {
    return { runs: this.writer.finish(), count: this.count };
  }
}

/** Divides all keys into equal spans, of about `records` records each if the keys are spread evenly. */
export function shareOut(written: KeyedRuns[], { words, keyLimit }: KeyedShape, records: number): Share[] {
  const runs = new RunSet(
    written.flatMap((one) => one.runs),
    { words, bins: BINS },
  );
  const width = keysPerBin(keyLimit);
  const bins = Math.max(1, Math.ceil(keyLimit / width));
  const shares = Math.min(bins, Math.max(1, Math.ceil(written.reduce((sum, one) => sum + one.count, 0) / records)));
  return Array.from({ length: shares }, (_, share) => {
    const [from, to] = [share, share + 1].map((end) => Math.floor((end * bins) / shares));
    return { range: runs.select(from, to), from: from * width, to: to * width };
  });
}

/** The record starts at `records[at]`, which is `doubles[at / 2]`. */
type RecordVisitor = (records: Uint32Array, at: number, doubles: Float64Array) => void;

/** Visits each record of a share in the order of its first `keyWords` words. */
export function readShare(
  { range }: Share,
  { prefix, keyWords = 1 }: { prefix: string; keyWords?: number },
  arena: Arena,
  visit: RecordVisitor,
): void {
  sortBins(range, { keyWords, prefix: `${prefix}.sort`, bytes: SORT_BYTES }, arena, (records, count) => {
    const doubles = doublesOf(records);
    for (let at = 0; at < count * range.words; at += range.words) visit(records, at, doubles);
  });
}
