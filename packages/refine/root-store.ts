import type { SavedRoots } from '../format/index.js';
import type { KnownPage } from './known-page.js';

const LEAST_ROOM = 3 * 2 ** 20;
/** Resident pages up to this size get no more room than that. */
const SMALL_TREE = 64 * 2 ** 20;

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

  /** A large tree gains a page at many places, so it may use a part of what its budget leaves. */
  trim(residentBytes: number, budget: number): void {
    const room = Math.max(LEAST_ROOM, Math.min(residentBytes - SMALL_TREE, (budget - residentBytes) / 2));
    for (const page of this.roots.keys()) {
      if (this.bytes <= room) return;
      this.delete(page);
    }
  }
}
