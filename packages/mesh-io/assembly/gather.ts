// The loop of ../tables/vertex-cache.ts, for rows that start with three floats.
import { BLOCK_ROWS, BLOCK_SHIFT, SHORTCUTS } from '../tables/cache-shape.js';

/**
 * Turns the vertex numbers from `from` up to `to` into rows of the cache, and copies those rows' coordinates to
 * `positions` as doubles. Returns the index of the first number that has no shortcut.
 */
export function gatherFloats(
  numbers: usize,
  from: i32,
  to: i32,
  shortcuts: usize,
  rows: usize,
  rowBytes: i32,
  positions: usize,
): i32 {
  for (let i = from, out = positions + 24 * from; i < to; i++, out += 24) {
    const vertex = load<u32>(numbers + 4 * i),
      block = vertex >> BLOCK_SHIFT,
      shortcut = shortcuts + 8 * (block & (SHORTCUTS - 1));
    if (load<u32>(shortcut) !== block) return i;
    const row = load<u32>(shortcut, 4) | (vertex & (BLOCK_ROWS - 1)),
      at = rows + row * rowBytes;
    store<u32>(numbers + 4 * i, row);
    v128.store(out, f64x2.promote_low_f32x4(v128.load64_zero(at)));
    v128.store64_lane(out + 16, f64x2.promote_low_f32x4(v128.load32_zero(at, 8)), 0);
  }
  return to;
}
