// The distribution step of a most-significant-digit sort. Records are whole 32-bit words.
// A run file holds `bins + 1` offsets, counted in records, and then the records, by bin and in arrival order:
//
//   offsets: 0 2 2 5 │ records: a a c c c      bin k is records[offsets[k]] up to records[offsets[k + 1]]
import { withFileReader } from './files.js';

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
