import type { Arena } from './arena.js';
import { FileWriter } from './files.js';
import type { Run, RunShape } from './runs.js';

const STAGING_WORDS = 2 ** 16;
const GATHER_GROUP = 128;
/** A streak is records that arrive in a row for one bin. From this mean length up, they are moved as one. */
const LONG_STREAK = 6;
/** Above any record's number. */
const LENGTH_MARK = 2 ** 31;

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
