import type { Arena } from '../../disk/index.js';
import { keepTriangles, triangleArea, type EditableMesh } from '../../geometry/index.js';
import { PointSet } from '../../mesh/index.js';

/** Dropping a repeat can open a closed mesh, so only more than any overlap of solids would give are dropped. */
const MOST_REPEATS = 16;
/** The most triangles at one vertex that are compared with each other, rather than hashed. */
const MOST_COMPARED = 12;
/** A needle's height is at most this share of its length. */
const NEEDLE = 0.2;

/**
 * Thins triangles that have the same three vertices, as merging vertices makes. Those back to back cancel, which
 * keeps a closed mesh closed. One such pair stays, since it may be part of a thin sheet, unless `dropLone` is set
 * and it is a mere fold in an ordinary surface, or part of a fin. Clustering leaves fins of needles along a sharp edge,
 * where several rows of cells all put their vertices on the edge, and no collapse removes them.
 */
export function thinRepeats(mesh: EditableMesh, dropLone: boolean, arena: Arena): void {
  const { corners, triangles, vertices, locked } = mesh;
  const mark = arena.mark();
  /** For each triangle, `2 * set + isReversed`, where `set` numbers its three vertices, or -1 if it cannot repeat. */
  const sideOf = arena.int32(triangles);
  const suspects = findSuspects(mesh, sideOf, arena);
  if (suspects === 0) return arena.release(mark);
  // A triangle's vertex numbers, in rising order, serve as a point.
  const table = PointSet.ofIntegers({ capacity: suspects }, arena);
  const sorted = new Int32Array(3);
  const wanted = arena.int32(2 * suspects).fill(0);
  for (let triangle = 0; triangle < triangles; triangle++) {
    if (sideOf[triangle] < 0) continue;
    const a = corners[3 * triangle],
      b = corners[3 * triangle + 1],
      c = corners[3 * triangle + 2];
    sorted[0] = Math.min(a, b, c);
    sorted[2] = Math.max(a, b, c);
    sorted[1] = a + b + c - sorted[0] - sorted[2];
    sideOf[triangle] = 2 * table.add(sorted, 0) + (+(a > b) ^ +(b > c) ^ +(a > c));
    wanted[sideOf[triangle]]++;
  }
  if (table.count < suspects) {
    const keys = table.points;
    const pairsAt = arena.int32(vertices).fill(0),
      onSurface = arena.uint8(vertices).fill(0);
    if (locked) onSurface.set(locked.subarray(0, vertices));
    for (let triangle = 0, at = 0; triangle < triangles; triangle++, at += 3)
      if (sideOf[triangle] < 0) onSurface[corners[at]] = onSurface[corners[at + 1]] = onSurface[corners[at + 2]] = 1;
    for (let set = 0; set < table.count; set++) {
      for (let at = 3 * set; at < 3 * set + 3; at++) {
        if (wanted[2 * set] === wanted[2 * set + 1]) pairsAt[keys[at]]++;
        else onSurface[keys[at]] = 1;
      }
    }
    for (let set = 0; set < table.count; set++) {
      const net = wanted[2 * set] - wanted[2 * set + 1],
        a = keys[3 * set],
        b = keys[3 * set + 1],
        c = keys[3 * set + 2];
      const attached = onSurface[a] + onSurface[b] + onSurface[c];
      const isFold = attached >= 2 && Math.max(pairsAt[a], pairsAt[b], pairsAt[c]) <= 2;
      const isFin = net === 0 && attached >= 1 && isNeedle(mesh.positions, 3 * a, 3 * b, 3 * c);
      const pair = +(net === 0 && !(dropLone && (isFold || isFin)));
      wanted[2 * set] = Math.max(pair, Math.min(MOST_REPEATS, net));
      wanted[2 * set + 1] = Math.max(pair, Math.min(MOST_REPEATS, -net));
    }
    keepTriangles(mesh, (triangle) => sideOf[triangle] < 0 || wanted[sideOf[triangle]]-- > 0);
  }
  arena.release(mark);
}

function isNeedle(positions: Float64Array, a: number, b: number, c: number): boolean {
  const squaredLength = (from: number, to: number): number =>
    (positions[to] - positions[from]) ** 2 +
    (positions[to + 1] - positions[from + 1]) ** 2 +
    (positions[to + 2] - positions[from + 2]) ** 2;
  // height / length = 2 · area / length².
  const longest = Math.max(squaredLength(a, b), squaredLength(b, c), squaredLength(c, a));
  return 2 * triangleArea(positions, a, b, c) <= NEEDLE * longest;
}

/**
 * Sets `marks` to 0 for each triangle that may have a repeat, and to -1 for the rest, and counts the former. Repeats
 * share their lowest vertex, and comparing the few triangles there is much quicker than hashing them all.
 */
function findSuspects({ corners, triangles, vertices }: EditableMesh, marks: Int32Array, arena: Arena): number {
  const mark = arena.mark();
  // The triangles of each lowest vertex are a list, linked through `marks`.
  const latest = arena.int32(vertices).fill(-1),
    isSuspect = arena.uint8(vertices).fill(0);
  for (let triangle = 0; triangle < triangles; triangle++) {
    const a = corners[3 * triangle],
      b = corners[3 * triangle + 1],
      c = corners[3 * triangle + 2],
      lowest = Math.min(a, b, c);
    for (let other = latest[lowest], count = 0; other >= 0 && !isSuspect[lowest]; other = marks[other]) {
      const p = corners[3 * other],
        q = corners[3 * other + 1],
        r = corners[3 * other + 2];
      if (++count === MOST_COMPARED || (p + q + r === a + b + c && (p ^ q ^ r) === (a ^ b ^ c))) isSuspect[lowest] = 1;
    }
    marks[triangle] = latest[lowest];
    latest[lowest] = triangle;
  }
  let suspects = 0;
  for (let triangle = 0, at = 0; triangle < triangles; triangle++, at += 3) {
    const flag = isSuspect[Math.min(corners[at], corners[at + 1], corners[at + 2])];
    marks[triangle] = flag - 1;
    suspects += flag;
  }
  arena.release(mark);
  return suspects;
}
