import { OctolodError } from '../../packages/errors/index.js';
import type { RefinerBudget } from '../../packages/refine/index.js';
import { VIEWER_DEFAULTS } from '../settings.js';

/** This much is split evenly, so that a model that comes into view is never bare. */
const EVEN_SHARE = 0.2;
/** Shares are rounded down to a power of this, so that a small move does not change them. */
const STEP = 2 ** 0.25;

/**
 * Triangles and memory for several models together. Each gets a share by how much of the picture it fills.
 *
 * @example
 * const budget = new SharedBudget({ triangles: 1_000_000, memory: 256 });
 * const statues = await Promise.all(urls.map((url) => OctolodModel.load(url, { budget })));
 */
export class SharedBudget {
  readonly triangles: number;
  /** In MB. */
  readonly memory: number;
  private readonly members = new Map<() => void, number>();

  constructor({ triangles = VIEWER_DEFAULTS.triangleBudget, memory = VIEWER_DEFAULTS.memoryBudget } = {}) {
    if (!(triangles >= 1 && memory >= 16))
      throw new OctolodError('usage', `a budget needs 1 triangle and 16 MB or more, not ${triangles} and ${memory}`);
    this.triangles = triangles;
    this.memory = memory;
  }

  /** @internal `member` is called whenever its share may have changed. `coverage` is from 0 to 1. */
  claim(member: () => void, coverage: number): void {
    if (this.members.get(member) === coverage) return;
    this.members.set(member, coverage);
    for (const each of this.members.keys()) each();
  }

  /** @internal */
  has(member: () => void): boolean {
    return this.members.has(member);
  }

  /** @internal */
  leave(member: () => void): void {
    if (this.members.delete(member)) for (const each of this.members.keys()) each();
  }

  /** @internal */
  shareOf(member: () => void): RefinerBudget {
    const { members } = this;
    const total = [...members.values()].reduce((sum, coverage) => sum + coverage, 0);
    const earned = total > 0 ? (members.get(member) ?? 0) / total : 1 / members.size;
    const exact = EVEN_SHARE / members.size + (1 - EVEN_SHARE) * earned;
    const share = STEP ** Math.floor(Math.log(exact) / Math.log(STEP) + 1e-9);
    return { triangles: Math.max(1, Math.floor(share * this.triangles)), bytes: share * this.memory * 2 ** 20 };
  }
}
