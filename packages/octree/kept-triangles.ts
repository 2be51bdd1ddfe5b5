import { RadixSorter, type Arena } from '../disk/index.js';
import { KEPT_LAYOUT } from './kernel-exports.js';

const KEPT_WORDS = KEPT_LAYOUT.words;
const KEPT_REPEATS = KEPT_LAYOUT.word.repeats;
const MERGED = -1;
/** Unless merging repeats frees this share, the tile is too full. */
const WORTH_MERGING = 0.25;

/** The triangles that the kernel keeps for a tile. */
export class KeptTriangles {
  count = 0;
  readonly words: Int32Array;

  constructor(
    readonly capacity: number,
    private readonly arena: Arena,
  ) {
    this.words = arena.int32(KEPT_WORDS * capacity);
  }

  /** If the list is full, merges repeats. False if that frees too little, or the list is not what is full. */
  makeRoom(): boolean {
    if (this.count < this.capacity) return false;
    this.mergeRepeats();
    return this.count <= (1 - WORTH_MERGING) * this.capacity;
  }

  mergeRepeats(): void {
    const { words, count, arena } = this;
    const mark = arena.mark();
    const order = new RadixSorter({ words: KEPT_WORDS, keyWords: 3 }, count, arena).sort(
      new Uint32Array(words.buffer, words.byteOffset, words.length),
      count,
    );
    for (let i = 1, kept = KEPT_WORDS * order[0]; i < count; i++) {
      const at = KEPT_WORDS * order[i];
      if (words[at] === words[kept] && words[at + 1] === words[kept + 1] && words[at + 2] === words[kept + 2]) {
        words[kept + KEPT_REPEATS] += words[at + KEPT_REPEATS] + 1;
        words[at + KEPT_REPEATS] = MERGED;
      } else {
        kept = at;
      }
    }
    arena.release(mark);
    this.count = 0;
    for (let at = 0; at < KEPT_WORDS * count; at += KEPT_WORDS) {
      if (words[at + KEPT_REPEATS] !== MERGED) words.copyWithin(KEPT_WORDS * this.count++, at, at + KEPT_WORDS);
    }
  }
}
