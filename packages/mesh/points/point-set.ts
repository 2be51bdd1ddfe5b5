import type { Arena } from '../../disk/index.js';

const EMPTY = -1;

type Points = Int32Array | Float64Array;

export interface PointSetOptions {
  /** The most points that it can hold. */
  capacity: number;
  /**
   * The table starts at a size for this many, since a small one stays in the processor's cache. Default: `capacity`.
   */
  expected?: number;
}

/**
 * Numbers distinct points, or cells of a grid, in the order in which they come. It is an open-addressed hash table of
 * their bits, so negative zeros must be gone. It takes at most 16 bytes per point, besides the points.
 *
 * @example
 * const set = PointSet.ofDoubles({ capacity: 3 * triangles }, arena);
 * for (let corner = 0; corner < 3 * triangles; corner++) vertexOf[corner] = set.add(positions, 3 * corner);
 */
export class PointSet<Stored extends Points = Float64Array> {
  count = 0;
  readonly capacity: number;
  /** The same memory as `points`. */
  private readonly words: Int32Array;
  private readonly hasDoubles: boolean;
  private readonly slots: Int32Array;
  /** The table has 2^(32 − shift) slots in use. */
  private shift = 0;

  static ofDoubles(options: PointSetOptions, arena: Arena): PointSet<Float64Array> {
    return new PointSet(arena.float64(3 * (options.capacity + 1)), options, arena);
  }

  static ofIntegers(options: PointSetOptions, arena: Arena): PointSet<Int32Array> {
    return new PointSet(arena.int32(3 * (options.capacity + 1)), options, arena);
  }

  /** `points` comes first in the arena, so that it can stay when the table is released. */
  private constructor(
    readonly points: Stored,
    { capacity, expected = capacity }: PointSetOptions,
    arena: Arena,
  ) {
    this.capacity = capacity;
    this.words = new Int32Array(points.buffer, points.byteOffset, points.byteLength / 4);
    this.hasDoubles = points instanceof Float64Array;
    this.slots = arena.int32(2 ** bitsFor(capacity));
    this.clear(expected);
  }

  clear(expected = this.capacity): void {
    this.count = 0;
    this.resize(bitsFor(Math.min(expected, this.capacity)));
  }

  /** The number of the point that starts at `source[at]`: the old `count` if it is new, or −1 if it does not fit. */
  add(source: Points | Float32Array, at: number): number {
    const { slots, count } = this;
    const slot = this.slotOf(source, at);
    if (slots[slot] !== EMPTY || count === this.capacity) return slots[slot];
    slots[slot] = count;
    if (this.count++ >> (31 - this.shift) !== 0) this.resize(33 - this.shift);
    return count;
  }

  /** The number of the point that starts at `source[at]`, or −1. */
  find(source: Points | Float32Array, at: number): number {
    return this.slots[this.slotOf(source, at)];
  }

  private slotOf(source: Points | Float32Array, at: number): number {
    const { points, slots, shift } = this;
    const x = source[at],
      y = source[at + 1],
      z = source[at + 2];
    // The point goes where the next new one would, which also lets its bits be read.
    const next = 3 * this.count;
    points[next] = x;
    points[next + 1] = y;
    points[next + 2] = z;
    let slot = this.hashAt(next) >>> shift;
    for (let point = slots[slot]; point !== EMPTY; point = slots[slot]) {
      if (points[3 * point] === x && points[3 * point + 1] === y && points[3 * point + 2] === z) break;
      slot = (slot + 1) & (-1 >>> shift);
    }
    return slot;
  }

  private hashAt(at: number): number {
    const { words } = this;
    return this.hasDoubles ? hashPoint(words, 2 * at) : hashIntegers(words[at], words[at + 1], words[at + 2]);
  }

  private resize(bits: number): void {
    const { slots, count } = this;
    const mask = (1 << bits) - 1;
    this.shift = 32 - bits;
    slots.fill(EMPTY, 0, mask + 1);
    for (let point = 0; point < count; point++) {
      let slot = this.hashAt(3 * point) >>> this.shift;
      while (slots[slot] !== EMPTY) slot = (slot + 1) & mask;
      slots[slot] = point;
    }
  }
}

/** The table stays at most half full. */
const bitsFor = (points: number): number => 33 - Math.clz32(Math.max(1, points - 1));

function hashIntegers(first: number, second: number, third: number): number {
  const x = Math.imul(first, 0x85ebca6b),
    y = Math.imul(second, 0xc2b2ae35),
    z = Math.imul(third, 0x27d4eb2f);
  const sum = ((x ^ (x >>> 15)) + (y ^ (y >>> 13)) + (z ^ (z >>> 17))) | 0;
  return Math.imul(sum ^ (sum >>> 16), 0x9e3779b1);
}

/** Mixes the six words of three doubles. */
export function hashPoint(words: Int32Array, at: number): number {
  return hashIntegers(
    words[at + 1] ^ Math.imul(words[at] ^ (words[at] >>> 16), 0x2c1b3c6d),
    words[at + 3] ^ Math.imul(words[at + 2] ^ (words[at + 2] >>> 16), 0x297a2d39),
    words[at + 5] ^ Math.imul(words[at + 4] ^ (words[at + 4] >>> 16), 0x21f0aaad),
  );
}
