import { withFileReader, writeWholeFile, type Arena } from '../disk/index.js';
import type { Box, Vector } from '../geometry/index.js';

/** A vertex is x, y and z on the model's lattice, its unit normal, and its red, green and blue from 0 to 255. */
export const VERTEX_SIZE = 9;
export const NORMAL_AT = 3;
export const COLOUR_AT = 6;

/** A mesh that is small enough to hold whole. Some vertices may be unused. */
export interface TileMesh {
  vertices: Float64Array;
  corners: Uint32Array;
}

export interface SavedMesh {
  path: string;
  numbers: number;
  corners: number;
}

export function saveMesh({ vertices, corners }: TileMesh, path: string): SavedMesh {
  writeWholeFile(path, vertices, corners);
  return { path, numbers: vertices.length, corners: corners.length };
}

export const loadMesh = ({ path, numbers, corners }: SavedMesh, arena: Arena): TileMesh =>
  withFileReader(path, (file) => ({
    vertices: file.read(arena.float64(numbers)),
    corners: file.read(arena.uint32(corners)),
  }));

/** `added` has the numbers of more vertices, which follow the mesh's own. */
export function withoutUnused({ vertices, corners }: TileMesh, arena: Arena, added: readonly number[] = []): TileMesh {
  const renumbered = arena.uint32(corners.length);
  const numbers = arena.int32((vertices.length + added.length) / VERTEX_SIZE).fill(-1);
  let count = 0;
  for (let at = 0; at < corners.length; at++)
    renumbered[at] = numbers[corners[at]] < 0 ? (numbers[corners[at]] = count++) : numbers[corners[at]];
  const kept = arena.float64(count * VERTEX_SIZE);
  for (let vertex = 0, from = 0; vertex < numbers.length; vertex++, from += VERTEX_SIZE) {
    const to = numbers[vertex] * VERTEX_SIZE;
    if (to < 0) continue;
    if (from < vertices.length) for (let i = 0; i < VERTEX_SIZE; i++) kept[to + i] = vertices[from + i];
    else for (let i = 0; i < VERTEX_SIZE; i++) kept[to + i] = added[from - vertices.length + i];
  }
  return { vertices: kept, corners: renumbered };
}

/** Moves a mesh down to a mark in the arena, and frees all that was taken since. Its corners must lie first. */
export function settled({ vertices, corners }: TileMesh, arena: Arena, mark: number): TileMesh {
  arena.release(mark);
  const moved = { corners: arena.uint32(corners.length), vertices: arena.float64(vertices.length) };
  moved.corners.set(corners);
  moved.vertices.set(vertices);
  return moved;
}

/** Of points that start every `stride` numbers. */
export function boundsOf(points: Float64Array, stride: number): Box {
  const [min, max]: Vector[] = [Infinity, -Infinity].map((far) => [far, far, far]);
  for (let at = 0; at < points.length; at += stride) {
    for (let axis = 0; axis < 3; axis++) {
      min[axis] = Math.min(min[axis], points[at + axis]);
      max[axis] = Math.max(max[axis], points[at + axis]);
    }
  }
  return { min, max };
}

/** For each triangle, its unit normal and its area. */
export function facetsOf({ vertices: p, corners }: TileMesh, arena: Arena): Float64Array {
  const facets = arena.float64((4 * corners.length) / 3);
  for (let at = 0, to = 0; at < corners.length; at += 3, to += 4) {
    const a = corners[at] * VERTEX_SIZE;
    const b = corners[at + 1] * VERTEX_SIZE;
    const c = corners[at + 2] * VERTEX_SIZE;
    for (let axis = 0, u = 1, v = 2; axis < 3; u = v, v = axis++) {
      facets[to + axis] = (p[b + u] - p[a + u]) * (p[c + v] - p[a + v]) - (p[b + v] - p[a + v]) * (p[c + u] - p[a + u]);
    }
    const length = Math.sqrt(facets[to] ** 2 + facets[to + 1] ** 2 + facets[to + 2] ** 2);
    for (let axis = 0; axis < 3; axis++)
      facets[to + axis] = length > 0 ? facets[to + axis] / length : Number(axis === 2);
    facets[to + 3] = length / 2;
  }
  return facets;
}

export function areaOf(facets: Float64Array): number {
  let area = 0;
  for (let at = 3; at < facets.length; at += 4) area += facets[at];
  return area;
}
