import { closeSync } from 'node:fs';
import { BlockCache, readUpTo } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';

const BLOCK_WORDS = 2 ** 12;
/** A walk reads several tables side by side. */
const FEWEST_SLOTS = 4;

/** Reads the 32-bit words of a file by number, keeping about `bytes` of it in memory. */
export class FileWords {
  private readonly words: Uint32Array;
  private readonly doubles: Float64Array;
  private readonly cache: BlockCache;

  constructor(
    private file: number | undefined,
    bytes: number,
  ) {
    const slots = Math.max(FEWEST_SLOTS, Math.floor(bytes / (4 * BLOCK_WORDS)));
    this.words = new Uint32Array(slots * BLOCK_WORDS);
    this.doubles = new Float64Array(this.words.buffer);
    this.cache = new BlockCache(slots, { int32: (length) => new Int32Array(length) }, (block, slot) => {
      if (this.file === undefined) throw new OctolodError('usage', 'this topology has been closed');
      readUpTo(this.file, this.words.subarray(slot * BLOCK_WORDS, (slot + 1) * BLOCK_WORDS), 4 * BLOCK_WORDS * block);
    });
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
    this.cache.clear();
  }

  private placeOf(at: number): number {
    return BLOCK_WORDS * this.cache.slotOf(Math.floor(at / BLOCK_WORDS) | 0) + (at & (BLOCK_WORDS - 1));
  }
}
