import { BEYOND_TILE, faceValuesOf, settings, Triangle } from '../../format/index.js';
import { address, fetchEach, Ints } from '../../geometry/index.js';
import { clusters, keptAt, type Kept } from './clusters.js';
import { storeOctcode } from './corner.js';
import { findOwner, Owner, placeTriangle, reserveRows } from './owners.js';

/**
 * While corners are 32 bits wide, outsider i is -1 - i if it comes before the tile in leaf order, and else this + i.
 */
const ABOVE_TILE = 1 << 30;
/** Triangles take each step in blocks of this many, so that their cache misses overlap. */
const BLOCK = 128;

/**
 * Gives a tile's first `count` kept triangles to their nodes. `numbers` has each cluster's leaf, and `parents` each
 * leaf's parent. Returns how many there are, counting repeats.
 */
export function assignTriangles(count: i32, numbers: Ints, parents: Ints): f64 {
  const owners = new Ints(count);
  for (let first = 0; first < count; first += BLOCK) {
    const end = min(count, first + BLOCK);
    for (let i = first; i < end; i++) owners[i] = parents[turnToMedian(keptAt(i), numbers)];
    for (let i = first; i < end; i++) {
      const source = keptAt(i),
        owner = findOwner(changetype<Owner>(owners[i]), source.b, source.c);
      owners[i] = changetype<i32>(owner);
      owner.count++;
    }
  }
  reserveRows(count);
  let total: i64 = count;
  for (let first = 0; first < count; first += BLOCK) {
    const end = min(count, first + BLOCK),
      places = owners;
    for (let i = first; i < end; i++) places[i] = changetype<i32>(placeTriangle(changetype<Owner>(owners[i])));
    fetchEach(address(places) + 4 * first, end - first);
    for (let i = first; i < end; i++) total += copyKept(keptAt(i), changetype<Triangle>(places[i]));
  }
  return f64(total);
}

/** Returns its repeats. */
function copyKept(source: Kept, triangle: Triangle): u32 {
  triangle.median = source.a;
  triangle.next = widened(source.b);
  triangle.previous = widened(source.c);
  triangle.colour = source.colour;
  for (let at = 0; at < settings.faceFieldCount; at++) faceValuesOf(triangle)[at] = source.faceValues[at];
  return (triangle.repeats = source.repeats);
}

/** Makes the corners leaves, from the median on, and returns that. */
function turnToMedian(triangle: Kept, numbers: Ints): i32 {
  let a = triangle.a,
    b = triangle.b,
    c = triangle.c;
  if ((a | b | c) >= 0) {
    a = numbers[a];
    b = numbers[b];
    c = numbers[c];
  } else {
    a = leafOf(a, numbers);
    b = leafOf(b, numbers);
    c = leafOf(c, numbers);
  }
  const median = max(min(a, b), min(max(a, b), c)),
    next = select(b, select(c, a, median === b), median === a);
  triangle.a = median;
  triangle.b = next;
  triangle.c = a ^ b ^ c ^ median ^ next;
  return median;
}

function widened(corner: i32): i64 {
  return corner < ABOVE_TILE ? corner : BEYOND_TILE + (corner - ABOVE_TILE);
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
