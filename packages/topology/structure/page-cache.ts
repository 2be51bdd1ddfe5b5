import { closeSync } from 'node:fs';
import { readUpTo } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';

const PAGE_WORDS = 2 ** 12;
/** Pages per set. Several tables are read side by side, and must not evict one another. */
const WAYS = 4;

/** Reads words of a file by number, through a set-associative cache. */
export class PageCache {
  private readonly words: Uint32Array;
  private readonly doubles: Float64Array;
  private readonly pageIn: Int32Array;
  private readonly nextWay: Uint8Array;

  constructor(
    private file: number | undefined,
    bytes: number,
  ) {
    const sets = Math.max(1, Math.floor(bytes / (4 * PAGE_WORDS * WAYS)));
    this.words = new Uint32Array(sets * WAYS * PAGE_WORDS);
    this.doubles = new Float64Array(this.words.buffer);
    this.pageIn = new Int32Array(sets * WAYS).fill(-1);
    this.nextWay = new Uint8Array(sets);
  }

  word(at: number): number {
    return this.words[this.placeOf(at)];
  }

  /** The double that starts at an even word. */
  double(at: number): number {
    return this.doubles[this.placeOf(at) >> 1];
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
    this.pageIn.fill(-1);
  }

  private placeOf(at: number): number {
    const { pageIn, nextWay } = this;
    const page = Math.floor(at / PAGE_WORDS) | 0;
    const set = page % nextWay.length;
    let slot = WAYS * set;
    while (slot < WAYS * (set + 1) && pageIn[slot] !== page) slot++;
    if (slot === WAYS * (set + 1)) {
      if (this.file === undefined) throw new OctolodError('usage', 'this topology has been closed');
      slot = WAYS * set + (nextWay[set]++ % WAYS);
      readUpTo(this.file, this.words.subarray(slot * PAGE_WORDS, (slot + 1) * PAGE_WORDS), 4 * PAGE_WORDS * page);
      pageIn[slot] = page;
    }
    return slot * PAGE_WORDS + (at & (PAGE_WORDS - 1));
  }
}
