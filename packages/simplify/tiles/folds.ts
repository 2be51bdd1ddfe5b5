import type { Arena } from '../../disk/index.js';
import { keepTriangles, type EditableMesh } from '../../geometry/index.js';
import { KeyTable } from '../key-table.js';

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
  const table = new KeyTable(triangles, arena);
  /** For each triangle: twice the number of its set of vertices, plus one if it winds against their order. */
  const sideOf = arena.int32(triangles);
  const wanted = arena.int32(2 * triangles).fill(0);
  for (let triangle = 0; triangle < triangles; triangle++) {
    const a = corners[3 * triangle],
      b = corners[3 * triangle + 1],
      c = corners[3 * triangle + 2];
    const least = Math.min(a, b, c),
      most = Math.max(a, b, c);
    wanted[
      (sideOf[triangle] = 2 * table.add(least, a + b + c - least - most, most) + (+(a > b) ^ +(b > c) ^ +(a > c)))
    ]++;
  }
  if (table.count < triangles) {
    const { keys } = table;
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
