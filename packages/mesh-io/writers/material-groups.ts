// Holds faces in a scratch file, and gives them back grouped by material. Each bufferful is sorted as it is written, so
// a material's faces are one run in each bufferful.
import { MAPPING, offsetOf, rowWords } from '../../attributes/index.js';
import { FileReader, FileWriter, removePath, type Arena } from '../../disk/index.js';
import type { FaceBatch, MeshLayout } from '../mesh-writer.js';

const BUFFER_WORDS = 2 ** 19;
const READ_WORDS = 2 ** 15;
/** A face's record is its three vertex numbers, and then its row. */
export const ROW_AT = 3;

/** Steps through the faces. After `next`, the record starts at `at` of `words`, which `floats` shows as floats. */
export class FaceCursor {
  readonly words: Uint32Array;
  readonly floats: Float32Array;
  at = 0;
  /** The number of the face's material, or the number of materials if it has none. */
  group = 0;
  private end = 0;
  private run = 0;
  private taken = 0;

  constructor(
    private readonly source: { reader: FileReader; runs: number[][]; size: number },
    arena: Arena,
  ) {
    this.words = arena.uint32(READ_WORDS);
    this.floats = new Float32Array(this.words.buffer, this.words.byteOffset, READ_WORDS);
  }

  next(): boolean {
    const { reader, runs, size } = this.source;
    if ((this.at += size) < this.end) return true;
    for (; this.group < runs.length; this.group++, this.run = 0) {
      for (const own = runs[this.group]; this.run < own.length; this.run += 2, this.taken = 0) {
        const count = Math.min(own[this.run + 1] - this.taken, Math.floor(READ_WORDS / size));
        if (count === 0) continue;
        reader.read(this.words.subarray(0, count * size), 4 * size * (own[this.run] + this.taken));
        [this.at, this.end] = [0, count * size];
        this.taken += count;
        return true;
      }
    }
    return false;
  }
}

export class MaterialGroups {
  /** Where a record has its `MAPPING`. */
  readonly mappingAt: number;
  private readonly size: number;
  /** For each group: the first record and the length of each of its runs. */
  private readonly runs: number[][];
  private readonly file: FileWriter;
  private readonly held: Uint32Array;
  private readonly sorted: Uint32Array;
  private reader?: FileReader;
  private count = 0;
  private written = 0;

  constructor(
    private readonly path: string,
    { faceSchema, materials = [] }: MeshLayout,
    arena: Arena,
  ) {
    this.mappingAt = ROW_AT + offsetOf(faceSchema, MAPPING);
    this.size = ROW_AT + rowWords(faceSchema);
    this.runs = Array.from({ length: materials.length + 1 }, () => []);
    this.file = new FileWriter(path);
    this.held = arena.uint32(BUFFER_WORDS);
    this.sorted = arena.uint32(BUFFER_WORDS);
  }

  add({ count, corners, rows = new Uint32Array() }: FaceBatch): void {
    const { held, size } = this;
    for (let face = 0; face < count; face++) {
      if ((this.count + 1) * size > BUFFER_WORDS) this.flush();
      const at = size * this.count++;
      for (let word = 0; word < ROW_AT; word++) held[at + word] = corners[3 * face + word];
      for (let word = ROW_AT; word < size; word++) held[at + word] = rows[face * (size - ROW_AT) + word - ROW_AT];
    }
  }

  /** Call it once all faces are added. Several cursors may be in use at once. */
  cursor(arena: Arena): FaceCursor {
    if (!this.reader) {
      this.flush();
      this.file.finish();
      this.reader = new FileReader(this.path);
    }
    return new FaceCursor({ reader: this.reader, runs: this.runs, size: this.size }, arena);
  }

  close(): void {
    this.reader?.close();
    removePath(this.path);
  }

  /** A counting sort. */
  private flush(): void {
    const { held, sorted, size, runs, count, mappingAt } = this;
    const floats = new Float32Array(held.buffer, held.byteOffset, held.length);
    const groupOf = (face: number): number => {
      const material = floats[face * size + mappingAt];
      return material >= 0 && material < runs.length ? material | 0 : runs.length - 1;
    };
    const next = new Uint32Array(runs.length + 1);
    for (let face = 0; face < count; face++) next[groupOf(face) + 1]++;
    runs.forEach((own, group) => {
      if (next[group + 1] > 0) own.push(this.written + next[group], next[group + 1]);
      next[group + 1] += next[group];
    });
    for (let face = 0; face < count; face++) {
      const to = size * next[groupOf(face)]++;
      for (let word = 0; word < size; word++) sorted[to + word] = held[face * size + word];
    }
    this.file.write(sorted.subarray(0, count * size));
    this.written += count;
    this.count = 0;
  }
}
