import { ExternalSorter, RecordReader, type Arena } from '../../disk/index.js';
import type { IndexedMesh } from '../indexed/indexed-mesh.js';
import type { PointSet } from '../points/point-set.js';

/** A corner: its vertex, the next vertex of its face, and the previous one. */
const CORNER_WORDS = 3;
const SORT_BYTES = 2 ** 24;
/** Up to this many faces, walking round a vertex by linear search is quickest. */
const MOST_WALKED = 32;
/** A vertex with more faces is not looked at. */
const MOST_FACES = 2 ** 15;

/**
 * Counts the vertices whose faces are not one fan, or include two with the same vertices. They go into `vertices`, each
 * as the point (number, 0, 0), as long as it has room.
 */
export function findDefects(mesh: IndexedMesh, vertices: PointSet<Int32Array>, prefix: string, arena: Arena): number {
  const mark = arena.mark();
  const shape = { words: CORNER_WORDS, keyWords: 1, keyLimit: mesh.vertices.count };
  const sorter = new ExternalSorter({ ...shape, prefix, bytes: SORT_BYTES }, arena);
  const reader = new RecordReader(mesh.faces, arena);
  for (let count; (count = reader.nextBatch()) > 0;) addCorners(reader.records, count, mesh.faces.words, sorter);

  // The link of the vertex in hand: the far edge of each of its faces.
  const link = arena.uint32(2 * MOST_FACES);
  const key = new Int32Array(3);
  let [defects, faces] = [0, 0];
  const endVertex = (): void => {
    if (faces > 0 && faces <= MOST_FACES && !isDisc(link, faces) && !isFan(link.subarray(0, 2 * faces))) {
      defects++;
      vertices.add(key, 0);
    }
    faces = 0;
  };
  sorter.drain((records, count) => {
    for (let at = 0; at < CORNER_WORDS * count; at += CORNER_WORDS, faces++) {
      if ((records[at] | 0) !== key[0]) endVertex();
      key[0] = records[at];
      if (faces >= MOST_FACES) continue;
      link[2 * faces] = records[at + 1];
      link[2 * faces + 1] = records[at + 2];
    }
  });
  endVertex();
  arena.release(mark);
  return defects;
}

function addCorners(faces: Uint32Array, count: number, words: number, sorter: ExternalSorter): void {
  for (let at = 0; at < words * count; at += words) {
    for (let corner = 0; corner < 3; corner++) {
      const to = sorter.reserve(faces[at + corner]);
      sorter.records[to + 1] = faces[at + ((corner + 1) % 3)];
      sorter.records[to + 2] = faces[at + ((corner + 2) % 3)];
    }
  }
}

/** The usual case: the link's edges follow one another in one loop. */
function isDisc(link: Uint32Array, faces: number): boolean {
  if (faces < 3 || faces > MOST_WALKED) return false;
  for (let edge = 0, steps = 1; steps <= faces; steps++) {
    const end = link[2 * edge + 1];
    for (edge = 0; edge < faces && link[2 * edge] !== end;) edge++;
    if (edge === faces || edge === 0) return edge === 0 && steps === faces;
  }
  return false;
}

/** Whether the link is one path or loop, whichever way its edges run. */
function isFan(link: Uint32Array): boolean {
  const neighbours = new Map<number, number[]>();
  for (let at = 0; at < link.length; at++) {
    const known = neighbours.get(link[at]) ?? [];
    if (known.length === 2 || known[0] === link[at ^ 1]) return false;
    neighbours.set(link[at], [...known, link[at ^ 1]]);
  }
  const reached = new Set([link[0]]);
  for (const vertex of reached) for (const other of neighbours.get(vertex) ?? []) reached.add(other);
  return reached.size === neighbours.size;
}
