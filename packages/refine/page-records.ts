import { PAGE_RECORD_LAYOUT } from './kernel-exports.js';
import type { RefineKernel } from './kernel.js';
import type { KnownPage } from './known-page.js';

const { word, half } = PAGE_RECORD_LAYOUT;

/** Reads and writes the kernel's `PageRecord`s. Make a new one after any page is installed. */
export class PageRecords {
  private readonly floats: Float32Array;
  private readonly words: Int32Array;
  private readonly halves: Uint16Array;

  constructor({ memory: { buffer } }: RefineKernel) {
    this.floats = new Float32Array(buffer);
    this.words = new Int32Array(buffer);
    this.halves = new Uint16Array(buffer);
  }

  /** The squared pixels of error that the view shows under a missing page's roots. */
  visibleError({ record }: KnownPage): number {
    return this.floats[record / 4 + word.visibleError];
  }

  /** The largest error of one of them, in pixels. */
  worstError({ record }: KnownPage): number {
    return this.floats[record / 4 + word.worstError];
  }

  isInUse({ record }: KnownPage): boolean {
    return this.words[record / 4 + word.splitsInUse] > 0;
  }

  rank({ record }: KnownPage): number {
    return this.halves[record / 2 + half.rank];
  }

  setRank({ record }: KnownPage, rank: number): void {
    this.halves[record / 2 + half.rank] = rank;
  }

  clearErrors({ record }: KnownPage): void {
    this.floats[record / 4 + word.visibleError] = this.floats[record / 4 + word.worstError] = 0;
  }

  clearSurvey({ record }: KnownPage): void {
    this.halves[record / 2 + half.rank] = this.halves[record / 2 + half.urgent] = 0;
  }
}
