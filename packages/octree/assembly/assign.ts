import { BEYOND_TILE, faceValuesOf, settings, Triangle, triangleBytes } from '../../format/index.js';
import { allocate, allocateZeroed, Ints, keepLoads } from '../../geometry/index.js';
import { clusters, keptAt } from './clusters.js';
import { storeOctcode } from './corner.js';
import { forest, forestNode, giveToOwner } from './forest.js';

/**
 * While corners are 32 bits wide, outsider i is -1 - i if it comes before the tile in leaf order, and else this + i.
 */
const ABOVE_TILE = 1 << 30;
/** Triangles that are fetched together, so that the cache misses overlap. */
const BLOCK = 32;

/**
 * Gives a tile's first `count` kept triangles to their nodes. `numbers` has each cluster's leaf. Returns how many there
 * are, counting repeats.
 */
export function assignTriangles(count: i32, numbers: Ints, leaves: i32): f64 {
  // A counting sort by median corner.
  const starts = changetype<Ints>(allocateZeroed(4 * (leaves + 1)));
  for (let i = 0; i < count; i++) {
    const source = keptAt(i);
    const a = leafOf(source.a, numbers),
      b = leafOf(source.b, numbers),
      c = leafOf(source.c, numbers);
    source.a = a;
    source.b = b;
    source.c = c;
    starts[max(min(a, b), min(max(a, b), c)) + 1] += 1;
  }
  for (let leaf = 0; leaf < leaves; leaf++) starts[leaf + 1] += starts[leaf];

  const order = new Ints(count);
  for (let i = 0; i < count; i++) {
    const source = keptAt(i),
      median = max(min(source.a, source.b), min(max(source.a, source.b), source.c));
    order[starts[median]] = i;
    starts[median] += 1;
  }

  const triangles = allocate(triangleBytes() * count);
  let total: i64 = count;
  for (let place = count - 1; place >= 0; place--) {
    if ((place & (BLOCK - 1)) === BLOCK - 1) fetchKept(order, place);
    const source = keptAt(order[place]);
    const a = source.a,
      b = source.b,
      c = source.c;
    const median = max(min(a, b), min(max(a, b), c)),
      high = max(max(a, b), c);
    const triangle = changetype<Triangle>(triangles + triangleBytes() * place);
    triangle.median = median;
    triangle.low = min(min(a, b), c);
    triangle.high = i64(high) + select<i64>(BEYOND_TILE - ABOVE_TILE, 0, high >= ABOVE_TILE);
    // The winding median, high, low has two rising edges: a < b, b < c or c < a. The other winding has one.
    triangle.flipped = i32(i32(a < b) + i32(b < c) + i32(c < a) === 2);
    triangle.repeats = source.repeats;
    triangle.colour = source.colour;
    for (let at = 0; at < settings.faceFieldCount; at++) faceValuesOf(triangle)[at] = source.faceValues[at];
    total += source.repeats;
    giveToOwner(triangle, forestNode(median));
  }
  forest.triangles = triangles;
  forest.triangleEnds = starts;
  return f64(total);
}

function fetchKept(order: Ints, last: i32): void {
  let touched = 0;
  for (let place = last + 1 - BLOCK; place <= last; place++) touched ^= keptAt(order[place]).c;
  keepLoads(touched);
}

function leafOf(corner: i32, numbers: Ints): i32 {
  if (corner >= 0) return numbers[corner];
  return (~corner & 1) === 1 ? ABOVE_TILE + (~corner >> 1) : -1 - (~corner >> 1);
}

/** Replaces corners that are in other tiles, eight bytes each, by their octcodes. */
export function nameOutsiders(start: usize, end: usize): void {
  for (let at = start; at < end; at += 8) {
    const corner = load<i64>(at);
    storeOctcode(at, clusters.outsiders.cell(i32(corner < 0 ? -1 - corner : corner - BEYOND_TILE)));
  }
}
