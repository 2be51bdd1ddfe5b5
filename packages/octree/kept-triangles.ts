import { RadixSorter, type Arena } from '../disk/index.js';
import { KEPT_LAYOUT } from './kernel-exports.js';

const KEPT_REPEATS = KEPT_LAYOUT.word.repeats;
const MERGED = -1;
/** Unless merging repeats frees this share, the tile is too full. */
const WORTH_MERGING = 0.25;

/** The triangles that the kernel keeps for a tile. */
export class KeptTriangles {
  count = 0;
  readonly words: Int32Array;
  private readonly stride: number;

  constructor(
    readonly capacity: number,
    faceFields: number,
    private readonly arena: Arena,
  ) {
    this.stride = KEPT_LAYOUT.words + 2 * faceFields;
    this.words = arena.int32(this.stride * capacity);
  }

  /** If the list is full, merges repeats. False if that frees too little, or the list is not what is full. */
  makeRoom(): boolean {
    if (this.count < this.capacity) return false;
    this.mergeRepeats();
    return this.count <= (1 - WORTH_MERGING) * this.capacity;
  }

  /** The same corners, and the same values of the faces' fields. */
  private isRepeat(at: number, other: number): boolean {
    const { words } = this;
    for (let word = KEPT_LAYOUT.words; word < this.stride; word++)
      if (words[at + word] !== words[other + word]) return false;
    return words[at] === words[other] && words[at + 1] === words[other + 1] && words[at + 2] === words[other + 2];
  }

  mergeRepeats(): void {
    const { words, count, arena, stride } = this;
    const mark = arena.mark();
    const order = new RadixSorter({ words: stride, keyWords: 3 }, count, arena).sort(
      new Uint32Array(words.buffer, words.byteOffset, words.length),
      count,
    );
    for (let i = 1, kept = stride * order[0]; i < count; i++) {
      const at = stride * order[i];
      if (this.isRepeat(at, kept)) {
        words[kept + KEPT_REPEATS] += words[at + KEPT_REPEATS] + 1;
        words[at + KEPT_REPEATS] = MERGED;
      } else {
        kept = at;
      }
    }
    arena.release(mark);
    this.count = 0;
    for (let at = 0; at < stride * count; at += stride) {
      if (words[at + KEPT_REPEATS] !== MERGED) words.copyWithin(stride * this.count++, at, at + stride);
    }
  }
}
