// The distribution step of a most-significant-digit sort. Records are whole 32-bit words.
// A run file holds `bins + 1` offsets, counted in records, and then the records, by bin and in arrival order:
//
//   offsets: 0 2 2 5 │ records: a a c c c      bin k is records[offsets[k]] up to records[offsets[k + 1]]
import type { Arena } from './arena.js';
import { FileWriter, withFileReader } from './files.js';

const STAGING_WORDS = 2 ** 16;
const GATHER_GROUP = 128;
/** A streak is records that arrive in a row for one bin. From this mean length up, they are moved as one. */
const LONG_STREAK = 6;
/** Above any record's number. */
const LENGTH_MARK = 2 ** 31;

/** Describes a run file, as JSON. */
export interface Run {
  path: string;
  /** One bit per bin, in base 64: set where the run has records. */
  occupied: string;
}

export interface RunShape {
  /** Words per record. */
  words: number;
  /** At most 65,536. */
  bins: number;
}

/** The bins `from` up to but excluding `to`, in some runs. */
export interface BinRange extends RunShape {
  paths: string[];
  from: number;
  to: number;
}

/** Buffers records, and writes a run whenever the buffer fills. Takes `4 * words + 6` bytes per record. */
export class RunWriter {
  readonly records: Uint32Array;
  private readonly binOf: Uint16Array;
  private readonly order: Uint32Array;
  private readonly offsets: Uint32Array;
  private readonly staging: Uint32Array;
  private readonly words: number;
  private readonly runs: Run[] = [];
  private count = 0;

  /** Runs are named `prefix.0`, `prefix.1` and so on. `capacity` is in records. */
  constructor(
    private readonly prefix: string,
    { words, bins, capacity }: RunShape & { capacity: number },
    arena: Arena,
  ) {
    this.words = words;
    this.records = arena.uint32(capacity * words);
    this.binOf = arena.uint16(capacity);
    this.order = arena.uint32(capacity);
    this.offsets = arena.uint32(bins + 1);
    this.staging = arena.uint32(STAGING_WORDS);
  }

  /** Adds a record to `bin`, and returns the index in `records` at which to write it. */
  reserve(bin: number): number {
    if (this.count === this.binOf.length) this.flush();
    this.binOf[this.count] = bin;
    return this.words * this.count++;
  }

  /** Lets `fill` write up to `most` records and their bins, and say how many it wrote. */
  addMany(most: number, fill: (records: Uint32Array, bins: Uint16Array) => number): void {
    if (this.count + most > this.binOf.length) this.flush();
    this.count += fill(this.records.subarray(this.words * this.count), this.binOf.subarray(this.count));
  }

  finish(): Run[] {
    if (this.count > 0) this.flush();
    return this.runs;
  }

  private flush(): void {
    const { binOf, offsets, count } = this;
    const bins = offsets.length - 1;
    const occupied = Buffer.alloc(Math.ceil(bins / 8));
    offsets.fill(0);
    const streaks = countRecords(binOf, count, offsets);
    for (let bin = 0; bin < bins; bin++) {
      if (offsets[bin + 1] > 0) occupied[bin >> 3] |= 1 << (bin & 7);
      offsets[bin + 1] += offsets[bin];
    }
    const file = new FileWriter(`${this.prefix}.${this.runs.length}`);
    file.write(offsets);
    if (count >= LONG_STREAK * streaks) this.writeStreaks(file);
    else this.writeSingly(file);
    file.finish();
    this.runs.push({ path: file.path, occupied: occupied.toString('base64') });
    this.count = 0;
  }

  private writeSingly(file: FileWriter): void {
    const { records, binOf, order, offsets, staging, words, count } = this;
    orderRecords(binOf, count, offsets, order);
    const step = Math.floor(staging.length / words);
    for (let first = 0; first < count; first += step) {
      const picked = order.subarray(first, Math.min(count, first + step));
      gatherRecords(records, picked, words, staging);
      file.write(staging.subarray(0, picked.length * words));
    }
  }

  private writeStreaks(file: FileWriter): void {
    const { records, binOf, order, offsets, staging, words, count } = this;
    placeStreaks(binOf, count, offsets, order);
    // One view of both, since `copyWithin` needs no object for each streak.
    const both = new Uint32Array(
      records.buffer,
      records.byteOffset,
      (staging.byteOffset - records.byteOffset) / 4 + staging.length,
    );
    const start = both.length - staging.length;
    let to = start;
    for (let place = 0; place < count;) {
      const first = order[place],
        length = order[place + 1] >= LENGTH_MARK && place + 1 < count ? order[place + 1] - LENGTH_MARK : 1;
      place += length;
      for (let from = first * words, end = from + length * words; from < end;) {
        const taken = Math.min(end - from, both.length - to);
        both.copyWithin(to, from, (from += taken));
        if ((to += taken) < both.length) continue;
        file.write(staging);
        to = start;
      }
    }
    file.write(staging.subarray(0, to - start));
  }
}

// These loops stand alone so that the engine compiles each once, and not in the middle of every flush.
function endOfStreak(binOf: Uint16Array, first: number, count: number): number {
  const bin = binOf[first];
  let end = first + 1;
  while (end < count && binOf[end] === bin) end++;
  return end;
}

/** Returns the number of streaks. */
function countRecords(binOf: Uint16Array, count: number, offsets: Uint32Array): number {
  let streaks = 0;
  for (let first = 0, end; first < count; first = end, streaks++) {
    end = endOfStreak(binOf, first, count);
    offsets[binOf[first] + 1] += end - first;
  }
  return streaks;
}

function orderRecords(binOf: Uint16Array, count: number, offsets: Uint32Array, order: Uint32Array): void {
  for (let i = 0; i < count; i++) order[offsets[binOf[i]]++] = i;
}

/** As `orderRecords`, for each streak's first record alone. The place after it has `LENGTH_MARK` + a length above 1. */
function placeStreaks(binOf: Uint16Array, count: number, offsets: Uint32Array, order: Uint32Array): void {
  for (let first = 0, end; first < count; first = end) {
    end = endOfStreak(binOf, first, count);
    const place = offsets[binOf[first]];
    order[place] = first;
    if (end - first > 1) order[place + 1] = LENGTH_MARK + end - first;
    offsets[binOf[first]] += end - first;
  }
}

/** Copies the records that `picked` names, in that order, to the start of `target`. */
export function gatherRecords(records: Uint32Array, picked: Uint32Array, words: number, target: Uint32Array): void {
  for (let first = 0; first < picked.length; first += GATHER_GROUP) {
    const last = Math.min(picked.length, first + GATHER_GROUP);
    // Copy each record's first and last words first: in so short a loop, the CPU overlaps their cache misses.
    for (let i = first; i < last; i++) {
      target[i * words] = records[picked[i] * words];
      target[i * words + words - 1] = records[picked[i] * words + words - 1];
    }
    for (let i = first; i < last; i++) {
      for (let from = picked[i] * words + 1, end = from + words - 2, to = i * words + 1; from < end;)
        target[to++] = records[from++];
    }
  }
}

/** Runs of one shape, in the order in which their records are read back. */
export class RunSet {
  private readonly occupied: Buffer[];

  constructor(
    readonly runs: readonly Run[],
    readonly shape: RunShape,
  ) {
    this.occupied = runs.map((run) => Buffer.from(run.occupied, 'base64'));
  }

  get paths(): string[] {
    return this.runs.map((run) => run.path);
  }

  /** Describes some bins, leaving out the runs that have nothing in them. */
  select(from: number, to = from + 1): BinRange {
    const paths = this.runs
      .filter((_, run) => {
        for (let bin = from; bin < to; bin++) if (this.occupied[run][bin >> 3] & (1 << (bin & 7))) return true;
        return false;
      })
      .map((run) => run.path);
    return { ...this.shape, paths, from, to };
  }
}

/** The number of records in each bin of the range. */
export function countBins({ paths, from, to }: BinRange): Float64Array {
  const counts = new Float64Array(to - from);
  const offsets = new Uint32Array(to - from + 1);
  for (const path of paths) {
    withFileReader(path, (reader) => reader.read(offsets, 4 * from));
    for (let bin = 0; bin < counts.length; bin++) counts[bin] += offsets[bin + 1] - offsets[bin];
  }
  return counts;
}

/**
 * Reads a range through `buffer`, run after run, and calls `visit` with the number of records each
 * time that it fills, and at the end. Returning `false` from `visit` stops the reading.
 */
export function readBins(
  { paths, from, to, words, bins }: BinRange,
  buffer: Uint32Array,
  visit: (count: number) => unknown,
): void {
  const capacity = Math.floor(buffer.length / words);
  const offsets = new Uint32Array(to - from + 1);
  let held = 0;
  for (const path of paths) {
    const goOn = withFileReader(path, (reader) => {
      reader.read(offsets, 4 * from);
      for (let next = offsets[0], end = offsets[to - from]; next < end;) {
        const count = Math.min(end - next, capacity - held);
        reader.read(buffer.subarray(held * words, (held + count) * words), 4 * (bins + 1 + next * words));
        next += count;
        held += count;
        if (held < capacity) continue;
        held = 0;
        if (visit(capacity) === false) return false;
      }
      return true;
    });
    if (!goOn) return;
  }
  if (held > 0) visit(held);
}
