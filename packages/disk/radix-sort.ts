import type { Arena } from './arena.js';

const DIGIT_BITS = 11;
/** Below this, clearing the counters costs more than an insertion sort. */
const INSERTION_LIMIT = 24;

export interface RecordShape {
  /** 32-bit words per record. */
  words: number;
  /** The first so many words are the key: unsigned, most significant first. */
  keyWords: number;
}

/** A stable most-significant-digit radix sort of records in memory. Takes 16 bytes per record. */
export class RadixSorter {
  private readonly order: Uint32Array;
  private readonly keys: Uint32Array;
  private readonly spareOrder: Uint32Array;
  private readonly spareKeys: Uint32Array;
  /** One set of counters per depth of recursion. */
  private readonly counters: Uint32Array[] = [];
  private records: Uint32Array = new Uint32Array(0);

  constructor(
    private readonly shape: RecordShape,
    capacity: number,
    arena: Arena,
  ) {
    this.order = arena.uint32(capacity);
    this.keys = arena.uint32(capacity);
    this.spareOrder = arena.uint32(capacity);
    this.spareKeys = arena.uint32(capacity);
  }

  /** Returns the records' numbers in key order, valid until the next call. The records do not move. */
  sort(records: Uint32Array, count: number): Uint32Array {
    const { order } = this;
    this.records = records;
    for (let i = 0; i < count; i++) order[i] = i;
    this.sortByWord(0, count, 0, 0);
    return order.subarray(0, count);
  }

  private sortByWord(from: number, to: number, word: number, depth: number): void {
    const { order, keys, records } = this;
    const { words, keyWords } = this.shape;
    if (word === keyWords) return;
    for (let i = from; i < to; i++) keys[i] = records[order[i] * words + word];
    this.sortKeys(from, to, word, depth);
  }

  private sortKeys(from: number, to: number, word: number, depth: number): void {
    if (to - from <= INSERTION_LIMIT) return this.insertionSort(from, to, word, depth);
    const { order, keys, spareOrder, spareKeys } = this;
    let differing = 0;
    for (let i = from + 1; i < to; i++) differing |= keys[i] ^ keys[from];
    if (differing === 0) return this.sortByWord(from, to, word + 1, depth);

    const top = 32 - Math.clz32(differing);
    const bits = Math.min(top, DIGIT_BITS, 32 - Math.clz32(to - from));
    const shift = top - bits;
    const mask = (1 << bits) - 1;
    const ends = (this.counters[depth] ??= new Uint32Array(1 << DIGIT_BITS));
    for (let digit = 0; digit <= mask; digit++) ends[digit] = 0;
    for (let i = from; i < to; i++) ends[(keys[i] >>> shift) & mask]++;
    for (let digit = 0, start = from; digit <= mask; digit++) {
      const size = ends[digit];
      ends[digit] = start;
      start += size;
    }
    for (let i = from; i < to; i++) {
      const at = ends[(keys[i] >>> shift) & mask]++;
      spareKeys[at] = keys[i];
      spareOrder[at] = order[i];
    }
    for (let i = from; i < to; i++) {
      keys[i] = spareKeys[i];
      order[i] = spareOrder[i];
    }
    for (let digit = 0, start = from; digit <= mask; start = ends[digit++]) {
      if (ends[digit] - start > 1) this.sortKeys(start, ends[digit], word, depth + 1);
    }
  }

  private insertionSort(from: number, to: number, word: number, depth: number): void {
    const { order, keys } = this;
    for (let i = from + 1; i < to; i++) {
      const key = keys[i];
      const record = order[i];
      let at = i;
      for (; at > from && keys[at - 1] > key; at--) {
        keys[at] = keys[at - 1];
        order[at] = order[at - 1];
      }
      keys[at] = key;
      order[at] = record;
    }
    if (word + 1 === this.shape.keyWords) return;
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && keys[end] === keys[start]) end++;
      if (end - start > 1) this.sortByWord(start, end, word + 1, depth);
    }
  }
}
