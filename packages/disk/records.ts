// Files of fixed-size records, written and read in order.
import type { Arena } from './arena.js';
import { FileWriter, withFileReader } from './files.js';

const WRITE_WORDS = 2 ** 15;
const READ_RECORDS = 3 * 2 ** 12;

/** Records of whole words, one file after another. */
export interface Records {
  paths: string[];
  words: number;
  count: number;
}

export function joinRecords(pieces: readonly Records[]): Records {
  return {
    paths: pieces.flatMap(({ paths }) => paths),
    words: pieces[0].words,
    count: pieces.reduce((sum, { count }) => sum + count, 0),
  };
}

export class RecordWriter {
  readonly records: Uint32Array;
  /** The same words, for records of an even number of them. */
  readonly doubles: Float64Array;
  count = 0;
  private readonly file: FileWriter;
  private end = 0;

  constructor(
    path: string,
    private readonly words: number,
    arena: Arena,
  ) {
    this.records = arena.uint32(WRITE_WORDS - (WRITE_WORDS % words)).fill(0);
    this.doubles = new Float64Array(arena.buffer, this.records.byteOffset, this.records.length >> 1);
    this.file = new FileWriter(path);
  }

  /** Adds a record of zeros, and returns its index in `records`. */
  reserve(): number {
    if (this.end === this.records.length) this.flush();
    this.count++;
    return (this.end += this.words) - this.words;
  }

  /** Adds records of zeros up to number `row`, and returns that one's index in `records`. */
  reserveRow(row: number): number {
    while (this.count < row) this.reserve();
    return this.reserve();
  }

  copy(source: Uint32Array | Int32Array, at: number): void {
    const to = this.reserve();
    for (let word = 0; word < this.words; word++) this.records[to + word] = source[at + word];
  }

  finish(): Records {
    this.flush();
    this.file.finish();
    return { paths: [this.file.path], words: this.words, count: this.count };
  }

  private flush(): void {
    this.file.write(this.records.subarray(0, this.end));
    this.records.fill(0, 0, this.end);
    this.end = 0;
  }
}

/** Reads records in batches. Files are open only while they are read. */
export class RecordReader {
  /** The batch in hand. */
  readonly records: Uint32Array;
  /** The same words. */
  readonly signed: Int32Array;
  private file = 0;
  private position = 0;
  private at = 0;
  private end = 0;

  constructor(
    private readonly source: Records,
    arena: Arena,
  ) {
    this.records = arena.uint32(source.words * READ_RECORDS);
    this.signed = new Int32Array(arena.buffer, this.records.byteOffset, this.records.length);
  }

  get capacity(): number {
    return READ_RECORDS;
  }

  /** Reads the next batch, and returns the number of records in it: none at the end. */
  nextBatch(): number {
    const { paths, words } = this.source;
    for (; this.file < paths.length; this.file++, this.position = 0) {
      const bytes = withFileReader(paths[this.file], (reader) => reader.readUpTo(this.records, this.position));
      this.position += bytes;
      if (bytes > 0) return bytes / (4 * words);
    }
    return 0;
  }

  /** In place of `nextBatch`: the index in `records` of the next record, which must exist. */
  next(): number {
    const { words } = this.source;
    if (this.at === this.end) [this.at, this.end] = [0, words * this.nextBatch()];
    return (this.at += words) - words;
  }
}
