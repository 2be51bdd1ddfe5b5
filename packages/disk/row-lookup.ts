import { closeSync, openSync } from 'node:fs';
import type { Arena } from './arena.js';
import { BlockCache } from './block-cache.js';
import { removePath } from './file-system.js';
import { explainFileError, readUpTo, writeAll } from './files.js';

const BLOCK_SHIFT = 9;
const BLOCK_ROWS = 1 << BLOCK_SHIFT;
/** The most keys answered at once. */
const GROUP_KEYS = 3 * 2 ** 14;
/** The cache is given up once it has read this many rows per key, beyond reading the table twice. */
const ROWS_READ_PER_KEY = 8;

export interface RowLookupOptions {
  rows: number;
  /** 32-bit words per row. */
  words: number;
  /** Starts the names of temporary files. */
  prefix: string;
  /** The most to take from the arena for rows. Buffers take about `400 KB * (words + 1)` more. */
  bytes: number;
}

/**
 * Receives the rows of the next `count` keys, from the start of a buffer that is then reused. If the keys are the
 * corners of triangles, each call gets whole triangles.
 */
export type RowVisitor = (rows: Uint32Array, count: number) => void;

/**
 * Looks up rows of a table of any size by number, and answers in the order asked: `add` every row,
 * `ask`, then `finish`. A table that does not fit is read through a cache. If the keys turn out too
 * scattered for that, the rest are put aside and joined with one part of the table at a time.
 */
export class RowLookup {
  private readonly cache: Uint32Array;
  /** Which block each slot of the cache holds. Undefined if the whole table fits. */
  private readonly blocks?: BlockCache;
  private readonly keys: Uint32Array;
  private readonly answers: Uint32Array;
  private readonly sortedKeys: Uint32Array;
  private readonly sortedAnswers: Uint32Array;
  private readonly files = new Map<string, number>();
  private addedWords = 0;
  private heldKeys = 0;
  /** Rows that the cache may still read from the disk: `2 * rows + ROWS_READ_PER_KEY * keys answered - rows read`. */
  private readCredit: number;
  private deferredKeys = 0;

  constructor(
    private readonly options: RowLookupOptions,
    arena: Arena,
    private readonly visit: RowVisitor,
  ) {
    const { rows, words, bytes } = options;
    const slots = Math.max(1, Math.floor(bytes / (4 * words * BLOCK_ROWS + 40)));
    const fits = rows <= slots * BLOCK_ROWS;
    this.cache = arena.uint32(words * (fits ? rows : slots * BLOCK_ROWS));
    if (!fits) this.blocks = new BlockCache(slots, arena, (block, slot) => this.loadBlock(block, slot));
    this.keys = arena.uint32(GROUP_KEYS);
    this.answers = arena.uint32(GROUP_KEYS * words);
    this.sortedKeys = arena.uint32(fits ? 0 : GROUP_KEYS);
    this.sortedAnswers = arena.uint32(fits ? 0 : GROUP_KEYS * words);
    this.readCredit = 2 * rows;
  }

  /** Appends whole rows to the table. */
  add(rows: Uint32Array): void {
    if (this.blocks) this.write('table', rows, this.addedWords);
    else this.cache.set(rows, this.addedWords);
    this.addedWords += rows.length;
  }

  ask(keys: Uint32Array): void {
    for (let from = 0; from < keys.length;) {
      const piece = keys.subarray(from, from + GROUP_KEYS - this.heldKeys);
      this.keys.set(piece, this.heldKeys);
      from += piece.length;
      this.heldKeys += piece.length;
      if (this.heldKeys === GROUP_KEYS) this.takeGroup();
    }
  }

  /** Gives the answers still owed, and removes the temporary files. */
  finish(): void {
    if (this.heldKeys > 0) this.takeGroup();
    if (this.deferredKeys > 0) this.join();
    for (const [name, file] of this.files) {
      closeSync(file);
      removePath(`${this.options.prefix}.${name}`);
    }
  }

  private takeGroup(): void {
    const count = this.heldKeys;
    this.heldKeys = 0;
    if (this.readCredit < 0) return this.defer(count);
    this.answerFromCache(count);
    this.visit(this.answers, count);
  }

  private loadBlock(block: number, slot: number): void {
    const size = BLOCK_ROWS * this.options.words;
    this.read('table', this.cache.subarray(slot * size, (slot + 1) * size), block * size);
    this.readCredit -= BLOCK_ROWS;
  }

  private answerFromCache(count: number): void {
    const { cache, blocks, keys, answers } = this;
    const { words } = this.options;
    for (let i = 0, to = 0, block = -1, base = 0; i < count; i++) {
      if (keys[i] >>> BLOCK_SHIFT !== block) {
        block = keys[i] >>> BLOCK_SHIFT;
        base = (blocks ? blocks.slotOf(block) : block) * BLOCK_ROWS * words;
      }
      for (let from = base + (keys[i] & (BLOCK_ROWS - 1)) * words, end = from + words; from < end;)
        answers[to++] = cache[from++];
    }
    this.readCredit += ROWS_READ_PER_KEY * count;
  }

  private get partRows(): number {
    return this.cache.length / this.options.words;
  }

  /** Where each part's keys start once the group in `keys` is sorted by part, and where the last ends. */
  private partStarts(count: number): Uint32Array {
    const { keys, partRows } = this;
    const starts = new Uint32Array(Math.ceil(this.options.rows / partRows) + 1);
    for (let i = 0; i < count; i++) starts[Math.floor(keys[i] / partRows) + 1]++;
    for (let part = 1; part < starts.length; part++) starts[part] += starts[part - 1];
    return starts;
  }

  private defer(count: number): void {
    const { keys, sortedKeys, partRows, deferredKeys } = this;
    const starts = this.partStarts(count);
    this.write('starts', starts, (deferredKeys / GROUP_KEYS) * starts.length);
    for (let i = 0; i < count; i++) sortedKeys[starts[Math.floor(keys[i] / partRows)]++] = keys[i];
    this.write('keys', keys.subarray(0, count), deferredKeys);
    this.write('sorted', sortedKeys.subarray(0, count), deferredKeys);
    this.deferredKeys += count;
  }

  private join(): void {
    const { keys, answers, sortedAnswers, partRows, deferredKeys } = this;
    const { rows, words } = this.options;
    const parts = Math.ceil(rows / partRows);
    for (let part = 0; part < parts; part++) this.answerPart(part, parts);
    for (let first = 0; first < deferredKeys; first += GROUP_KEYS) {
      const count = Math.min(GROUP_KEYS, deferredKeys - first);
      this.read('keys', keys.subarray(0, count), first);
      this.read('answers', sortedAnswers.subarray(0, count * words), first * words);
      const starts = this.partStarts(count);
      for (let i = 0, to = 0; i < count; i++) {
        for (let from = words * starts[Math.floor(keys[i] / partRows)]++, end = from + words; from < end;)
          answers[to++] = sortedAnswers[from++];
      }
      this.visit(answers, count);
    }
  }

  private answerPart(part: number, parts: number): void {
    const { cache, sortedKeys, sortedAnswers, partRows } = this;
    const { words } = this.options;
    const range = new Uint32Array(2);
    this.read('table', cache, part * cache.length);
    for (let first = 0; first < this.deferredKeys; first += GROUP_KEYS) {
      this.read('starts', range, (first / GROUP_KEYS) * (parts + 1) + part);
      const count = range[1] - range[0];
      this.read('sorted', sortedKeys.subarray(0, count), first + range[0]);
      for (let i = 0, to = 0; i < count; i++) {
        for (let from = (sortedKeys[i] - part * partRows) * words, end = from + words; from < end;)
          sortedAnswers[to++] = cache[from++];
      }
      this.write('answers', sortedAnswers.subarray(0, count * words), (first + range[0]) * words);
    }
  }

  private file(name: string): number {
    const file = this.files.get(name) ?? openSync(`${this.options.prefix}.${name}`, 'w+');
    this.files.set(name, file);
    return file;
  }

  private read(name: string, target: Uint32Array, word: number): void {
    readUpTo(this.file(name), target, 4 * word);
  }

  private write(name: string, source: Uint32Array, word: number): void {
    try {
      writeAll(this.file(name), source, 4 * word);
    } catch (error) {
      throw explainFileError(error, `${this.options.prefix}.${name}`);
    }
  }
}
