export const ABSENT = -1;

const FIRST_SIZE = 2 ** 10;
/** An entry is its two keys and its value. */
const ENTRY = 3;

/**
 * What one entry may cost in memory: a table just after it has doubled, with all the smaller ones not yet collected.
 */
export const MAP_BYTES_PER_ENTRY = 8 * 4 * ENTRY;

/** Maps pairs of 32-bit numbers to numbers from 0, by linear probing. Allocates only to grow. */
export class PairMap {
  size = 0;
  private entries = new Int32Array(ENTRY * FIRST_SIZE).fill(ABSENT);
  private mask = FIRST_SIZE - 1;
  private shift = Math.clz32(FIRST_SIZE - 1);

  get(a: number, b = 0): number {
    return this.entries[ENTRY * this.find(a | 0, b | 0) + 2];
  }

  /** Returns the value that was replaced, or `ABSENT`. */
  set(a: number, b: number, value: number): number {
    const { entries } = this;
    const at = ENTRY * this.find(a | 0, b | 0);
    const replaced = entries[at + 2];
    entries[at] = a;
    entries[at + 1] = b;
    entries[at + 2] = value;
    if (replaced === ABSENT && 2 * ++this.size > this.mask) this.grow();
    return replaced;
  }

  /** Returns the value that was removed, or `ABSENT`. */
  remove(a: number, b = 0): number {
    const { entries, mask } = this;
    let hole = this.find(a | 0, b | 0);
    const value = entries[ENTRY * hole + 2];
    if (value === ABSENT) return value;
    for (let next = (hole + 1) & mask; entries[ENTRY * next + 2] !== ABSENT; next = (next + 1) & mask) {
      const home = this.homeOf(entries[ENTRY * next], entries[ENTRY * next + 1]);
      if (((next - home) & mask) < ((next - hole) & mask)) continue;
      for (let word = 0; word < ENTRY; word++) entries[ENTRY * hole + word] = entries[ENTRY * next + word];
      hole = next;
    }
    entries[ENTRY * hole + 2] = ABSENT;
    this.size--;
    return value;
  }

  clear(): void {
    this.entries.fill(ABSENT);
    this.size = 0;
  }

  private homeOf(a: number, b: number): number {
    return Math.imul(a ^ Math.imul(b, 0x2c1b3c6d), 0x9e3779b1) >>> this.shift;
  }

  /** The entry with these keys, or the empty one where it belongs. */
  private find(a: number, b: number): number {
    const { entries, mask } = this;
    let place = this.homeOf(a, b);
    while (entries[ENTRY * place + 2] !== ABSENT && (entries[ENTRY * place] !== a || entries[ENTRY * place + 1] !== b))
      place = (place + 1) & mask;
    return place;
  }

  private grow(): void {
    const old = this.entries;
    this.entries = new Int32Array(2 * old.length).fill(ABSENT);
    this.mask = 2 * this.mask + 1;
    this.shift--;
    this.size = 0;
    for (let at = 0; at < old.length; at += ENTRY)
      if (old[at + 2] !== ABSENT) this.set(old[at], old[at + 1], old[at + 2]);
  }
}
