// Costs span hundreds of binary orders of magnitude, so they are ranked by their level, which is the leading 15 bits of
// the double: level ≈ 16 · (log₂ cost + 1023).

export const LEVELS_PER_DOUBLING = 16;
export const LEVEL_COUNT = 2 ** 15;
/** The level of an infinite cost. */
export const NEVER = 0x7ff0;

const value = new Float64Array(1);
const halves = new Uint16Array(value.buffer);

export function levelOf(cost: number): number {
  value[0] = cost;
  return cost > 0 ? halves[3] : cost <= 0 ? 0 : NEVER;
}

/** The least cost of a level. */
export function costOf(level: number): number {
  value[0] = 0;
  halves[3] = Math.min(level, NEVER);
  return value[0];
}
