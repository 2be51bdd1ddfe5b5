import type { Arena } from '../disk/index.js';

/** Numbers triples of 32-bit integers in order of arrival. Takes at most 28 bytes for each. */
export class KeyTable {
  count = 0;
  readonly keys: Int32Array;
  /** Open addressing: a key's number plus one, or zero. */
  private readonly slots: Int32Array;
  private readonly hashShift: number;

  constructor(
    readonly capacity: number,
    arena: Arena,
  ) {
    const bits = Math.ceil(Math.log2(2 * Math.max(1, capacity)));
    this.keys = arena.int32(3 * capacity);
    this.slots = arena.int32(2 ** bits).fill(0);
    this.hashShift = 32 - bits;
  }

  clear(): void {
    this.count = 0;
    this.slots.fill(0);
  }

  /** The key's number, or a negative one if it is not there. */
  find(x: number, y: number, z: number): number {
    const { keys, slots } = this;
    const mixed = Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca77) + Math.imul(z, 0xc2b2ae3d);
    let slot = Math.imul(mixed ^ (mixed >>> 15), 0x27d4eb2f) >>> this.hashShift;
    for (let number = slots[slot] - 1; number >= 0; number = slots[slot] - 1) {
      if (keys[3 * number] === x && keys[3 * number + 1] === y && keys[3 * number + 2] === z) return number;
      slot = (slot + 1) & (slots.length - 1);
    }
    return ~slot;
  }

  /** The key's number, which is the old `count` if it is new; or -1 if the table is full. */
  add(x: number, y: number, z: number): number {
    const found = this.find(x, y, z);
    if (found >= 0) return found;
    if (this.count === this.capacity) return -1;
    this.keys[3 * this.count] = x;
    this.keys[3 * this.count + 1] = y;
    this.keys[3 * this.count + 2] = z;
    this.slots[~found] = this.count + 1;
    return this.count++;
  }
}
