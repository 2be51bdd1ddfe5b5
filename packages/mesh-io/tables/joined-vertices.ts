import { withFileReader, type Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { VertexTable } from './layout.js';
import type { OpenFiles } from './open-files.js';
import { LOOKUP_BYTES, type VertexLookup } from './vertex-cache.js';
import { rowShapeOf, VertexRows, type Corners } from './vertex-rows.js';

/** Rows buffered per bucket: few enough for all the buffers to stay in the CPU's cache, and enough for a quick read. */
const BUFFER_ROWS = 2 ** 13;
const BUCKETS_WANTED = 256;
const BUCKET_BYTES = 2 ** 25;

/**
 * Where a join left a piece's vertices. The file `prefix.P` answers for bucket P: it starts with
 * a double per piece and one more, which are byte offsets, and then has each piece's rows in the order of use.
 */
export interface Answers {
  prefix: string;
  piece: number;
}

/** Buckets below the largest size are several times quicker to look up in, so long as they are few. */
export function bucketsOf(table: VertexTable): { shift: number; count: number } {
  const largest = Math.floor(Math.log2(BUCKET_BYTES / (4 * rowShapeOf(table).words)));
  const shift = Math.min(largest, Math.max(largest - 3, Math.ceil(Math.log2(table.count / BUCKETS_WANTED))));
  return { shift, count: Math.ceil(table.count / 2 ** shift) };
}

/** Looks each vertex up by taking the next answer from its bucket. */
export class JoinedVertices implements VertexLookup {
  private readonly rows: VertexRows;
  private readonly shift: number;
  private readonly bufferRows: number;
  /** Per bucket: the buffered rows `next` up to `end`, and the range of bytes in its file that is still unread. */
  private readonly next: Int32Array;
  private readonly end: Int32Array;
  private readonly unread: Float64Array;

  constructor(
    private readonly joined: Answers & { table: VertexTable },
    arena: Arena,
    files: OpenFiles,
  ) {
    const { shift, count } = bucketsOf(joined.table);
    this.shift = shift;
    this.bufferRows = Math.min(BUFFER_ROWS, Math.floor(LOOKUP_BYTES / (4 * rowShapeOf(joined.table).words * count)));
    this.rows = new VertexRows(joined.table, count * this.bufferRows, arena, files);
    this.next = arena.int32(count).fill(0);
    this.end = arena.int32(count).fill(0);
    this.unread = arena.float64(2 * count).fill(0);
  }

  lookUp(numbers: Uint32Array, count: number, corners: Corners): void {
    for (let from = 0; from < count;) {
      const missing = this.translate(numbers, from, count);
      this.rows.gather(numbers, from, missing, corners);
      if (missing < count) this.refill(numbers[missing] >>> this.shift);
      from = missing;
    }
  }

  /** Turns vertex numbers into rows, and returns the index of the first whose bucket's buffer is empty. */
  private translate(numbers: Uint32Array, from: number, to: number): number {
    const { next, end, shift } = this;
    for (let i = from; i < to; i++) {
      const bucket = numbers[i] >>> shift,
        row = next[bucket];
      if (row === end[bucket]) return i;
      numbers[i] = row;
      next[bucket] = row + 1;
    }
    return to;
  }

  private refill(bucket: number): void {
    const { words } = this.rows.shape;
    const range = this.unread.subarray(2 * bucket, 2 * bucket + 2);
    const first = bucket * this.bufferRows;
    withFileReader(`${this.joined.prefix}.${bucket}`, (reader) => {
      if (range[1] === 0) reader.read(range, Float64Array.BYTES_PER_ELEMENT * this.joined.piece);
      const count = Math.min(this.bufferRows, (range[1] - range[0]) / (4 * words));
      if (count < 1) throw new OctolodError('input', 'an input changed while it was being read: run the command again');
      reader.read(this.rows.words.subarray(first * words, (first + count) * words), range[0]);
      range[0] = reader.position;
      this.next[bucket] = first;
      this.end[bucket] = first + count;
    });
  }
}
