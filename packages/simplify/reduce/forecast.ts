// Predicts how many triangles go if every step up to some cost is taken, from what the first steps cost.
import { LEVELS_PER_DOUBLING, NEVER } from '../../geometry/index.js';

/** Levels are counted together in bands of this many. */
const BAND = LEVELS_PER_DOUBLING / 2;
/** On a smooth surface cost ∝ edge⁶ ∝ count⁻³, so each halving of the count takes three doublings of the cost. */
const LEVELS_PER_HALVING = 3 * LEVELS_PER_DOUBLING;

/** How many edges, or nodes of a cell tree, there are at each level of cost. */
export type Prices = Record<number, number>;

export function pricesOf(histogram: Uint32Array): Prices {
  const prices: Prices = {};
  for (let level = 0; level < NEVER; level++) {
    const band = level - (level % BAND);
    if (histogram[level] > 0) prices[band] = (prices[band] ?? 0) + histogram[level];
  }
  return prices;
}

export class Forecast {
  private readonly entries: [level: number, count: number][];

  constructor(
    groups: readonly Prices[],
    private readonly fast: boolean,
  ) {
    const total = new Map<number, number>();
    for (const prices of groups)
      for (const [level, count] of Object.entries(prices)) total.set(+level, (total.get(+level) ?? 0) + count);
    this.entries = [...total];
  }

  /**
   * How many triangles go if every step up to this level is taken. Merging a node removes 2. A surface has 2/3 of a
   * triangle per edge, and raising the cost from `price` to `level` leaves 2^((price − level) / LEVELS_PER_HALVING) of
   * it.
   */
  removedAt(level: number): number {
    let removed = 0;
    for (const [price, count] of this.entries) {
      if (price < level)
        removed +=
          count *
          (this.fast
            ? 2 * Math.min(1, (level - price) / BAND)
            : (2 / 3) * (1 - 2 ** ((price - level) / LEVELS_PER_HALVING)));
    }
    return removed;
  }

  /** The level, which need not be whole, at which so many triangles go. */
  levelRemoving(triangles: number): number {
    let [low, high] = [0, NEVER];
    while (high - low > 0.01) {
      const middle = (low + high) / 2;
      if (this.removedAt(middle) < triangles) low = middle;
      else high = middle;
    }
    return high;
  }

  /** The level at which a share of what can go is left. Seams cannot, so they are left out of the reckoning. */
  levelLeaving(share: number): number {
    return this.levelRemoving((1 - share) * this.removedAt(NEVER));
  }

  /** For edge collapse: the triangles in places where nearly all that there are would stay at this level. */
  untouchedAt(level: number): number {
    return this.entries.reduce((sum, [price, count]) => sum + (price >= level ? count * (2 / 3) : 0), 0);
  }
}
