// Between rounds a mesh lies on disk in bins. A vertex is named by its key, which stays as the vertex moves,
// and is in its key's bin. A triangle names three keys, and is in the bin of each.
import { readBins, RunSet, RunWriter, type Arena, type BinRange, type Run } from '../../disk/index.js';
import { binCount, binOf, type Partition } from './partition.js';

/** A key, a lattice position and a colour. */
export const VERTEX_WORDS = 7;
/** Three keys, then a colour and the flags below. */
export const TRIANGLE_WORDS = 10;
/** Marks the one copy that counts: the one in the first corner's bin. */
export const PRIMARY = 1 << 24;
/** Marks a triangle that has other copies. */
export const SHARED = 1 << 25;

const BUFFER_BYTES = 3 * 2 ** 20;
const READ_WORDS = 2 ** 15;

/** Records of one kind, with how many each bin has. */
export interface Binned {
  runs: Run[];
  /** Pairs of a bin and a count. */
  counts: number[];
}

export interface KeyedPiece {
  vertices: Binned;
  triangles: Binned;
}

export class BinWriter {
  readonly records: Int32Array;
  private readonly writer: RunWriter;
  private readonly counts: Uint32Array;

  constructor(prefix: string, words: number, partition: Partition, arena: Arena) {
    this.writer = new RunWriter(
      prefix,
      { words, bins: binCount(partition), capacity: Math.floor(BUFFER_BYTES / (4 * words + 6)) },
      arena,
    );
    this.records = new Int32Array(arena.buffer, this.writer.records.byteOffset, this.writer.records.length);
    this.counts = new Uint32Array(binCount(partition));
  }

  /** Returns the index in `records` at which to write. */
  reserve(bin: number): number {
    this.counts[bin]++;
    return this.writer.reserve(bin);
  }

  finish(): Binned {
    return {
      runs: this.writer.finish(),
      counts: [...this.counts].flatMap((count, bin) => (count > 0 ? [bin, count] : [])),
    };
  }
}

export class KeyedWriter {
  readonly partition: Int32Array;
  private readonly vertices: BinWriter;
  private readonly triangles: BinWriter;

  constructor(prefix: string, partition: Partition, arena: Arena) {
    this.partition = Int32Array.from(partition);
    this.vertices = new BinWriter(`${prefix}.vertices`, VERTEX_WORDS, partition, arena);
    this.triangles = new BinWriter(`${prefix}.triangles`, TRIANGLE_WORDS, partition, arena);
  }

  /** Adds the vertex whose key is number `vertex` in `keys`. */
  addVertex(keys: Int32Array, vertex: number, position: Float64Array, colour: number): void {
    const { records } = this.vertices;
    const to = this.vertices.reserve(binOf(this.partition, keys, 3 * vertex));
    for (let axis = 0; axis < 3; axis++) {
      records[to + axis] = keys[3 * vertex + axis];
      records[to + 3 + axis] = Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, Math.round(position[axis])));
    }
    records[to + 6] = colour;
  }

  /** Adds the triangle whose corners are the nine words at `source[at]`, shifted right. */
  addTriangle(source: Int32Array, at: number, shift: number, colour: number): void {
    const { partition } = this;
    const a = binOf(partition, source, at, shift),
      b = binOf(partition, source, at + 3, shift),
      c = binOf(partition, source, at + 6, shift);
    const { records } = this.triangles;
    for (let copy = 0; copy < 3; copy++) {
      if ((copy === 1 && b === a) || (copy === 2 && (c === a || c === b))) continue;
      const to = this.triangles.reserve(copy === 0 ? a : copy === 1 ? b : c);
      for (let word = 0; word < 9; word++) records[to + word] = source[at + word] >> shift;
      records[to + 9] = (colour & 0xffffff) | (copy === 0 ? PRIMARY : 0) | (a === b && a === c ? 0 : SHARED);
    }
  }

  finish(): KeyedPiece {
    return { vertices: this.vertices.finish(), triangles: this.triangles.finish() };
  }
}

/** The records of one kind that many tasks wrote. */
export class BinnedSet extends RunSet {
  readonly counts: Float64Array;

  constructor(pieces: readonly Binned[], words: number, partition: Partition) {
    super(
      pieces.flatMap((piece) => piece.runs),
      { words, bins: binCount(partition) },
    );
    this.counts = new Float64Array(binCount(partition));
    for (const { counts } of pieces)
      for (let at = 0; at < counts.length; at += 2) this.counts[counts[at]] += counts[at + 1];
  }
}

export class KeyedMesh {
  readonly vertices: BinnedSet;
  readonly triangles: BinnedSet;

  constructor(pieces: readonly KeyedPiece[], partition: Partition) {
    this.vertices = new BinnedSet(
      pieces.map((piece) => piece.vertices),
      VERTEX_WORDS,
      partition,
    );
    this.triangles = new BinnedSet(
      pieces.map((piece) => piece.triangles),
      TRIANGLE_WORDS,
      partition,
    );
  }
}

/**
 * Visits a range's records in batches, which end at word `end`, until `visit` returns false. Returns whether it never
 * did.
 */
export function readRecords(
  range: BinRange,
  arena: Arena,
  visit: (records: Int32Array, end: number) => boolean,
): boolean {
  const mark = arena.mark();
  const buffer = arena.uint32(READ_WORDS),
    records = new Int32Array(arena.buffer, buffer.byteOffset, buffer.length);
  let accepted = true;
  readBins(range, buffer, (count) => (accepted = visit(records, count * range.words)));
  arena.release(mark);
  return accepted;
}
