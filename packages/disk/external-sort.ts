import type { Arena } from './arena.js';
import { removePath } from './file-system.js';
import { RadixSorter, type RecordShape } from './radix-sort.js';
import { gatherRecords, RunWriter } from './run-writer.js';
import { countBins, readBins, RunSet, type BinRange } from './runs.js';

const FAN_OUT = 1024;
const BATCH_WORDS = 2 ** 15;
/** The staging buffer and offsets of a `RunWriter`, and alignment. */
const FIXED_BYTES = 2 ** 18 + 8 * FAN_OUT;
const SMALLEST_CAPACITY = 16;

export interface SortOptions {
  /** As in `RecordShape`. */
  keyWords: number;
  /** Starts the names of temporary files. Each is removed once read. */
  prefix: string;
  /** How much of the arena to use while sorting. */
  bytes: number;
}

/** Receives sorted records, `count` at a time, from the start of a buffer that is then reused. */
export type SortedVisitor = (records: Uint32Array, count: number) => void;

/**
 * Visits the records of some bins in key order, stably. The bins must be in key order themselves.
 * Bins that fit are finished in memory; a fuller one is distributed again by its leading digit.
 * Returns the most distribution passes that any record needed.
 */
export function sortBins(range: BinRange, options: SortOptions, arena: Arena, visit: SortedVisitor): number {
  const mark = arena.mark();
  const shape = { words: range.words, keyWords: options.keyWords };
  const batch = arena.uint32(BATCH_WORDS);
  const capacity = Math.max(
    SMALLEST_CAPACITY,
    Math.floor((options.bytes - batch.byteLength - FIXED_BYTES) / (4 * shape.words + 16)),
  );
  const sort: Sort = { shape, capacity, batch, arena, visit };
  const passes = sortRange(sort, range, options.prefix);
  arena.release(mark);
  return passes;
}

interface Sort {
  shape: RecordShape;
  /** Records that fit in memory. */
  capacity: number;
  batch: Uint32Array;
  arena: Arena;
  visit: SortedVisitor;
}

function sortRange(sort: Sort, range: BinRange, prefix: string): number {
  const counts = countBins(range);
  let passes = 0;
  for (let first = 0, end = 1; first < counts.length; first = end++) {
    let total = counts[first];
    while (end < counts.length && total + counts[end] <= sort.capacity) total += counts[end++];
    const part = { ...range, from: range.from + first, to: range.from + end };
    if (total > sort.capacity) passes = Math.max(passes, distribute(sort, part, `${prefix}.${first}`));
    else if (total > 0) finishInMemory(sort, part, total);
  }
  return passes;
}

function finishInMemory({ shape, batch, arena, visit }: Sort, range: BinRange, count: number): void {
  const mark = arena.mark();
  const records = arena.uint32(count * shape.words);
  readBins(range, records, () => true);
  const order = new RadixSorter(shape, count, arena).sort(records, count);
  const step = Math.floor(batch.length / shape.words);
  for (let first = 0; first < count; first += step) {
    const picked = order.subarray(first, first + step);
    gatherRecords(records, picked, shape.words, batch);
    visit(batch, picked.length);
  }
  arena.release(mark);
}

function distribute(sort: Sort, range: BinRange, prefix: string): number {
  const {
    shape: { words },
    batch,
    arena,
    capacity,
  } = sort;
  const digit = leadingDigit(sort, range);
  if (!digit) {
    readBins(range, batch, (count) => void sort.visit(batch, count));
    return 0;
  }
  const { word, least, width } = digit;
  const mark = arena.mark();
  const shape = { words, bins: FAN_OUT };
  const writer = new RunWriter(prefix, { ...shape, capacity }, arena);
  const { records } = writer;
  readBins(range, batch, (count) => {
    for (let from = 0; from < count * words;) {
      const at = writer.reserve(Math.floor((batch[from + word] - least) / width));
      for (let w = 0; w < words; w++) records[at + w] = batch[from++];
    }
  });
  const runs = new RunSet(writer.finish(), shape);
  arena.release(mark);
  const passes = 1 + sortRange(sort, runs.select(0, FAN_OUT), `${prefix}.bin`);
  for (const path of runs.paths) removePath(path);
  return passes;
}

/** Finds the first key word that varies. A record's bin is `floor((key[word] - least) / width)`. Undefined if none. */
function leadingDigit(
  { shape: { words, keyWords }, batch }: Sort,
  range: BinRange,
): { word: number; least: number; width: number } | undefined {
  const least = new Uint32Array(keyWords).fill(2 ** 32 - 1);
  const most = new Uint32Array(keyWords);
  readBins(range, batch, (count) => {
    for (let at = 0; at < count * words; at += words) {
      for (let word = 0; word < keyWords; word++) {
        if (batch[at + word] < least[word]) least[word] = batch[at + word];
        if (batch[at + word] > most[word]) most[word] = batch[at + word];
      }
    }
  });
  const word = least.findIndex((value, index) => value !== most[index]);
  return word < 0
    ? undefined
    : { word, least: least[word], width: Math.ceil((most[word] - least[word] + 1) / FAN_OUT) };
}

export interface ExternalSorterOptions extends SortOptions, RecordShape {
  /** The first key word stays below this. A tight bound saves a pass. Default 2³². */
  keyLimit?: number;
}

/** Sorts any number of records within one task: `reserve` and fill each, then `drain`. */
export class ExternalSorter {
  readonly records: Uint32Array;
  private readonly writer: RunWriter;
  private readonly binsPerKey: number;

  /** Holds a quarter of `bytes` from now on, and takes the rest only in `drain`. */
  constructor(
    private readonly options: ExternalSorterOptions,
    private readonly arena: Arena,
  ) {
    const { words, prefix, bytes, keyLimit = 2 ** 32 } = options;
    const capacity = Math.max(SMALLEST_CAPACITY, Math.floor((bytes / 4 - FIXED_BYTES) / (4 * words + 6)));
    this.writer = new RunWriter(prefix, { words, bins: FAN_OUT, capacity }, arena);
    this.records = this.writer.records;
    this.binsPerKey = FAN_OUT / Math.max(1, keyLimit);
  }

  /** Adds a record whose first word is `key`. Write its other words after the returned index in `records`. */
  reserve(key: number): number {
    const at = this.writer.reserve(Math.min(FAN_OUT - 1, Math.floor((key >>> 0) * this.binsPerKey)));
    this.records[at] = key;
    return at;
  }

  /** Visits every record in key order, once. Returns the number of distribution passes. */
  drain(visit: SortedVisitor): number {
    const { words, keyWords, prefix, bytes } = this.options;
    const runs = new RunSet(this.writer.finish(), { words, bins: FAN_OUT });
    const passes =
      1 +
      sortBins(runs.select(0, FAN_OUT), { keyWords, prefix: `${prefix}.bin`, bytes: 0.75 * bytes }, this.arena, visit);
    for (const path of runs.paths) removePath(path);
    return passes;
  }
}
