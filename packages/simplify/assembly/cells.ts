// Finds the cells of triangles' corners. A lattice point is three 32-bit numbers, loaded with the word after it.
import { RECENT_BITS } from '../cluster/shape-layout.js';
import { findCell } from './host.js';
import { addShape } from './shapes.js';

/** As `toLattice`, for `count` points. `scale` is 1 / step. */
export function roundToLattice(positions: usize, count: i32, x: f64, y: f64, z: f64, scale: f64, points: usize): void {
  const scales = f64x2.splat(scale),
    xy = f64x2(x, y),
    zs = f64x2.splat(z);
  for (const end = positions + 24 * count; positions < end; positions += 24, points += 12) {
    v128.store64_lane(points, rounded(f64x2.mul(f64x2.sub(v128.load(positions), xy), scales)), 0);
    v128.store32_lane(points + 8, rounded(f64x2.mul(f64x2.sub(v128.load64_splat(positions + 16), zs), scales)), 0);
  }
}

/** Adding 1.5 · 2^52 leaves a whole double in its own low word, at less cost than a conversion. */
function rounded(values: v128): v128 {
  const words = f64x2.add(f64x2.floor(f64x2.add(values, f64x2.splat(0.5))), f64x2.splat(6755399441055744.0));
  return v128.shuffle<i32>(words, words, 0, 2, 0, 2);
}

/**
 * Puts the cells of `count` triangles' corners in `cells`, and adds their shapes to `sums`, unless `shift` is 0. Lists
 * in `spread` the triangles that have three different cells, and returns how many. `recent` is all −1 when there are
 * no cells.
 */
export function sumTriangles(
  points: usize,
  count: i32,
  shift: i32,
  sums: usize,
  recent: usize,
  cells: usize,
  spread: usize,
): i32 {
  let spreadCount = 0;
  for (let triangle = 0; triangle < count; triangle++, points += 36, cells += 12) {
    const first = v128.load(points);
    const differing = v128.or(v128.xor(first, v128.load(points, 12)), v128.xor(first, v128.load(points, 24)));
    const a = cellOf(points, shift, recent);
    let b = a,
      c = a;
    if (!isZero(i32x4.shr_s(differing, shift))) {
      b = cellOf(points + 12, shift, recent);
      c = cellOf(points + 24, shift, recent);
      store<i32>(spread + 4 * spreadCount, triangle);
      spreadCount += i32(a !== b) & i32(b !== c) & i32(c !== a);
    }
    store<i32>(cells, a);
    store<i32>(cells, b, 4);
    store<i32>(cells, c, 8);
    if (shift > 0) addShape(points, shift, sums, a, b, c);
  }
  return spreadCount;
}

function isZero(point: v128): bool {
  return !v128.any_true(v128.and(point, i32x4(-1, -1, -1, 0)));
}

/** An entry of `recent` is a cell's place in the grid, and its number. */
function cellOf(point: usize, shift: i32, recent: usize): i32 {
  const place = i32x4.shr_u(v128.load(point), shift);
  const hash =
    i32x4.extract_lane(place, 0) * 0x2c1b3c6d +
    i32x4.extract_lane(place, 1) * 0x61c88647 +
    i32x4.extract_lane(place, 2) * 0x297a2d39;
  const entry = recent + 16 * (hash >>> (32 - RECENT_BITS));
  let cell = load<i32>(entry, 12);
  if (cell < 0 || !isZero(v128.xor(place, v128.load(entry)))) {
    cell = findCell(point);
    v128.store(entry, i32x4.replace_lane(place, 3, cell));
  }
  return cell;
}
