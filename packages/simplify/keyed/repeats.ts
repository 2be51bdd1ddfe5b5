import type { Arena } from '../../disk/index.js';
import { keepTriangles, type EditableMesh } from '../../geometry/index.js';
import { PointSet } from '../../mesh/index.js';

/** Dropping a repeat can open a closed mesh, so only more than any overlap of solids would give are dropped. */
const MOST_REPEATS = 16;

/**
 * Thins triangles that have the same three vertices, as merging vertices makes. Those back to back cancel, which
 * keeps a closed mesh closed. One such pair stays, since it may be part of a thin sheet, unless `dropLone` is set
 * and it is a mere fold in an ordinary surface.
 */
export function thinRepeats(mesh: EditableMesh, dropLone: boolean, arena: Arena): void {
  const { corners, triangles, vertices, locked } = mesh;
  const mark = arena.mark();
  // A triangle's vertex numbers, in rising order, serve as a point.
  const table = PointSet.ofIntegers({ capacity: triangles }, arena);
  const sorted = new Int32Array(3);
  /** For each triangle, `2 * set + isReversed`, where `set` numbers its three vertices. */
  const sideOf = arena.int32(triangles);
  const wanted = arena.int32(2 * triangles).fill(0);
  for (let triangle = 0; triangle < triangles; triangle++) {
    const a = corners[3 * triangle],
      b = corners[3 * triangle + 1],
      c = corners[3 * triangle + 2];
    sorted[0] = Math.min(a, b, c);
    sorted[2] = Math.max(a, b, c);
    sorted[1] = a + b + c - sorted[0] - sorted[2];
    sideOf[triangle] = 2 * table.add(sorted, 0) + (+(a > b) ^ +(b > c) ^ +(a > c));
    wanted[sideOf[triangle]]++;
  }
  if (table.count < triangles) {
    const keys = table.points;
    const pairsAt = arena.int32(vertices).fill(0),
      onSurface = arena.uint8(vertices).fill(0);
    if (locked) onSurface.set(locked.subarray(0, vertices));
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
      const pair = +(net === 0 && !(dropLone && attached >= 2 && Math.max(pairsAt[a], pairsAt[b], pairsAt[c]) <= 2));
      wanted[2 * set] = Math.max(pair, Math.min(MOST_REPEATS, net));
      wanted[2 * set + 1] = Math.max(pair, Math.min(MOST_REPEATS, -net));
    }
    keepTriangles(mesh, (triangle) => wanted[sideOf[triangle]]-- > 0);
  }
  arena.release(mark);
}
