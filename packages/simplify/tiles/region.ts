import type { Arena } from '../../disk/index.js';
import type { KeyTable } from '../key-table.js';

/** A box of keys: the lowest x, y and z, and then those just past the highest. */
export class Region {
  constructor(
    private readonly bounds = Int32Array.of(-(2 ** 31), -(2 ** 31), -(2 ** 31), 2 ** 31 - 1, 2 ** 31 - 1, 2 ** 31 - 1),
    readonly whole = true,
  ) {}

  holds(x: number, y: number, z: number): boolean {
    const { bounds } = this;
    return (
      this.whole ||
      (x >= bounds[0] && y >= bounds[1] && z >= bounds[2] && x < bounds[3] && y < bounds[4] && z < bounds[5])
    );
  }

  /** Two regions that each hold some of these keys. */
  halves({ keys, count }: KeyTable): Region[] {
    const low = [Infinity, Infinity, Infinity],
      high = [-Infinity, -Infinity, -Infinity];
    for (let at = 0; at < 3 * count; at++) {
      low[at % 3] = Math.min(low[at % 3], keys[at]);
      high[at % 3] = Math.max(high[at % 3], keys[at]);
    }
    const spans = high.map((value, axis) => value - low[axis]),
      axis = spans.indexOf(Math.max(...spans));
    return [3 + axis, axis].map(
      (side) => new Region(this.bounds.with(side, Math.ceil((low[axis] + high[axis]) / 2)), false),
    );
  }
}

/**
 * Tiles are planned from a sample, so one may turn out too full. `attempt` then returns the keys that it had
 * taken in, having done nothing else, and is called again for each half. The arena is released after each call.
 */
export function inFittingRegions(arena: Arena, attempt: (region: Region) => KeyTable | undefined): void {
  const mark = arena.mark();
  const waiting = [new Region()];
  for (let region = waiting.pop(); region; region = waiting.pop()) {
    const overflow = attempt(region);
    if (overflow) waiting.push(...region.halves(overflow));
    arena.release(mark);
  }
}
