import type { SavedRoots } from '../format/index.js';
import type { KnownPage } from './known-page.js';

const MOST_BYTES = 3 * 2 ** 20;

/** The saved roots of some pages, the least recently used first. Any other page's are found by decoding its parent. */
export class RootStore {
  bytes = 0;
  private readonly roots = new Map<KnownPage, SavedRoots>();

  get(page: KnownPage): SavedRoots | undefined {
    const saved = this.roots.get(page);
    if (saved) this.set(page, saved);
    return saved;
  }

  has(page: KnownPage): boolean {
    return this.roots.has(page);
  }

  set(page: KnownPage, saved: SavedRoots): void {
    this.delete(page);
    this.roots.set(page, saved);
    this.bytes += saved.byteLength;
  }

  delete(page: KnownPage): void {
    this.bytes -= this.roots.get(page)?.byteLength ?? 0;
    this.roots.delete(page);
  }

  trim(): void {
    for (const page of this.roots.keys()) {
      if (this.bytes <= MOST_BYTES) return;
      this.delete(page);
    }
  }
}
