import type { Arena } from '../disk/index.js';
import type { Box } from '../geometry/index.js';
import { settled, VERTEX_SIZE, withoutUnused, type TileMesh } from './tile-mesh.js';

/** It keeps what has `sign × (coordinate − limit) <= 0`. */
interface Side {
  axis: number;
  limit: number;
  sign: number;
  /** The vertices made on it, by the two ends of their edge. So the faces on either side of an edge share one. */
  crossings: Map<number, number>;
}

class Clipper {
  /** The numbers of new vertices, which follow the mesh's own. */
  readonly added: number[] = [];
  private readonly ownCount: number;

  constructor(private readonly vertices: Float64Array) {
    this.ownCount = vertices.length / VERTEX_SIZE;
  }

  private numberOf(vertex: number, index: number): number {
    const at = vertex * VERTEX_SIZE + index;
    return vertex < this.ownCount ? this.vertices[at] : this.added[at - this.vertices.length];
  }

  private beyond(vertex: number, { axis, limit, sign }: Side): number {
    return sign * (this.numberOf(vertex, axis) - limit);
  }

  private crossing(inner: number, outer: number, side: Side): number {
    const key = inner * 2 ** 26 + outer;
    const known = side.crossings.get(key);
    if (known !== undefined) return known;
    const share = this.beyond(inner, side) / (this.beyond(inner, side) - this.beyond(outer, side));
    const vertex = this.ownCount + this.added.length / VERTEX_SIZE;
    for (let i = 0; i < VERTEX_SIZE; i++) {
      const from = this.numberOf(inner, i);
      this.added.push(i === side.axis ? side.limit : from + share * (this.numberOf(outer, i) - from));
    }
    side.crossings.set(key, vertex);
    return vertex;
  }

  clip(polygon: readonly number[], side: Side): number[] {
    const kept: number[] = [];
    polygon.forEach((from, corner) => {
      const to = polygon[(corner + 1) % polygon.length];
      const [start, end] = [this.beyond(from, side), this.beyond(to, side)];
      if (start <= 0) kept.push(from);
      if (start * end < 0) kept.push(start < 0 ? this.crossing(from, to, side) : this.crossing(to, from, side));
    });
    return kept;
  }
}

/**
 * Cuts triangles off at a box's sides, on which the new vertices lie exactly. The result replaces all that the arena
 * has held since `mark`, which may include the mesh.
 */
export function clipToRegion({ vertices, corners }: TileMesh, { min, max }: Box, arena: Arena, mark: number): TileMesh {
  const sides: Side[] = [0, 1, 2, 3, 4, 5].map((index) => {
    const axis = index % 3;
    return { axis, limit: (index < 3 ? min : max)[axis], sign: index < 3 ? -1 : 1, crossings: new Map() };
  });
  // Bit `i` is set if the vertex is beyond side `i`.
  const outcodes = arena.uint8(vertices.length / VERTEX_SIZE).fill(0);
  for (let vertex = 0; vertex < outcodes.length; vertex++) {
    for (let axis = 0; axis < 3; axis++) {
      const value = vertices[vertex * VERTEX_SIZE + axis];
      outcodes[vertex] |= (value < min[axis] ? 1 : value > max[axis] ? 8 : 0) << axis;
    }
  }
  const clipper = new Clipper(vertices);
  const pieces: number[] = [];
  const inside = arena.uint32(corners.length);
  let count = 0;
  for (let at = 0; at < corners.length; at += 3) {
    const a = corners[at];
    const b = corners[at + 1];
    const c = corners[at + 2];
    if (outcodes[a] & outcodes[b] & outcodes[c]) continue;
    const crossed = outcodes[a] | outcodes[b] | outcodes[c];
    if (crossed === 0) {
      for (let corner = at; corner < at + 3; corner++) inside[count++] = corners[corner];
      continue;
    }
    const polygon = sides.reduce(
      (left, side, index) => (crossed & (1 << index) ? clipper.clip(left, side) : left),
      [a, b, c],
    );
    for (let last = 2; last < polygon.length; last++) pieces.push(polygon[0], polygon[last - 1], polygon[last]);
  }
  const kept = arena.uint32(count + pieces.length);
  kept.set(inside.subarray(0, count));
  kept.set(pieces, count);
  return settled(withoutUnused({ vertices, corners: kept }, arena, clipper.added), arena, mark);
}
