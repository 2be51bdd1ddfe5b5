import type { Arena } from '../../disk/index.js';

const EMPTY = -1;

/**
 * Numbers distinct points in the order in which they come: an open-addressed hash table. Negative zeros must be gone.
 */
export class PointSet {
  count = 0;
  /** Comes first in the arena, so that it can stay when the table is released. */
  readonly points: Float64Array;
  private readonly words: Int32Array;
  private readonly slots: Int32Array;
  private shift = 0;

  constructor(capacity: number, arena: Arena) {
    this.points = arena.float64(3 * (capacity + 1));
    this.words = new Int32Array(this.points.buffer, this.points.byteOffset, 2 * this.points.length);
    this.slots = arena.int32(2 ** bitsFor(capacity));
  }

  /** Empties the set. Its table starts at a size for `expected` points, since a small one stays in the cache. */
  clear(expected: number): void {
    this.count = 0;
    this.resize(bitsFor(expected));
  }

  /** Returns the number of the point that starts at `source[at]`. */
  add(source: Float32Array | Float64Array, at: number): number {
    const { slots, count } = this;
    const slot = this.slotOf(source, at);
    if (slots[slot] !== EMPTY) return slots[slot];
    slots[slot] = count;
    if (2 * this.count++ > -1 >>> this.shift) this.resize(33 - this.shift);
    return count;
  }

  has(source: Float64Array, at: number): boolean {
    return this.slots[this.slotOf(source, at)] !== EMPTY;
  }

  /** Copies the point to the place of the next new one, where its bits can be hashed. */
  private slotOf(source: Float32Array | Float64Array, at: number): number {
    const { points, slots, count } = this;
    const x = source[at],
      y = source[at + 1],
      z = source[at + 2];
    points[3 * count] = x;
    points[3 * count + 1] = y;
    points[3 * count + 2] = z;
    const mask = -1 >>> this.shift;
    let slot = hashPoint(this.words, 6 * count) >>> this.shift;
    for (let point = slots[slot]; point !== EMPTY; point = slots[slot]) {
      if (points[3 * point] === x && points[3 * point + 1] === y && points[3 * point + 2] === z) break;
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private resize(bits: number): void {
    const { slots, words, count } = this;
    const mask = (1 << bits) - 1;
    this.shift = 32 - bits;
    slots.fill(EMPTY, 0, mask + 1);
    for (let point = 0; point < count; point++) {
      let slot = hashPoint(words, 6 * point) >>> this.shift;
      while (slots[slot] !== EMPTY) slot = (slot + 1) & mask;
      slots[slot] = point;
    }
  }
}

/** The table stays at most half full. */
const bitsFor = (points: number): number => 33 - Math.clz32(points | 1);

/** Mixes the six words of three doubles. */
export function hashPoint(words: Int32Array, at: number): number {
  const x = Math.imul(words[at + 1] ^ Math.imul(words[at] ^ (words[at] >>> 16), 0x2c1b3c6d), 0x85ebca6b);
  const y = Math.imul(words[at + 3] ^ Math.imul(words[at + 2] ^ (words[at + 2] >>> 16), 0x297a2d39), 0xc2b2ae35);
  const z = Math.imul(words[at + 5] ^ Math.imul(words[at + 4] ^ (words[at + 4] >>> 16), 0x21f0aaad), 0x27d4eb2f);
  const sum = ((x ^ (x >>> 15)) + (y ^ (y >>> 13)) + (z ^ (z >>> 17))) | 0;
  return Math.imul(sum ^ (sum >>> 16), 0x9e3779b1);
}
