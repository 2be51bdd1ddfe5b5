import type { Arena } from '../../disk/index.js';

const SLOTS = 2 ** 18;
/** Half full, so that probes stay short. */
const CAPACITY = SLOTS / 2;

/**
 * Gives equal corners one number. It remembers 131,072 of them and then starts afresh, so in a larger mesh a few get a
 * second number, which costs space and does not show. Its size is fixed, so the output does not depend on `--memory`.
 */
export class CornerNumbering {
  /** Fill this in before each call of `number`. */
  readonly key: Uint32Array;
  /** How many numbers have been given. */
  count = 0;
  /** Per slot: the index of a key in `keys`, or -1. */
  private readonly slots: Int32Array;
  private readonly keys: Uint32Array;
  /** The number of the first key in `keys`. */
  private first = 0;

  constructor(words: number, arena: Arena) {
    this.key = new Uint32Array(words);
    this.slots = arena.int32(SLOTS).fill(-1);
    this.keys = arena.uint32(words * CAPACITY);
  }

  /** The key's number. It is new if `count` went up. */
  number(): number {
    const { key, keys, slots } = this;
    if (this.count - this.first === CAPACITY) this.restart(this.count);
    let hash = 0;
    for (let word = 0; word < key.length; word++) hash = Math.imul(hash ^ (hash >>> 15) ^ key[word], 0x9e3779b1);
    let slot = (hash >>> 14) & (SLOTS - 1);
    for (; slots[slot] >= 0; slot = (slot + 1) & (SLOTS - 1)) {
      let word = 0;
      while (word < key.length && keys[slots[slot] * key.length + word] === key[word]) word++;
      if (word === key.length) return this.first + slots[slot];
    }
    slots[slot] = this.count - this.first;
    for (let word = 0; word < key.length; word++) keys[slots[slot] * key.length + word] = key[word];
    return this.count++;
  }

  /** Forgets every corner, and goes on from the number `next`. */
  restart(next: number): void {
    this.slots.fill(-1);
    this.count = this.first = next;
  }
}
