import type { Allocator, EditableMesh } from './editable-mesh.js';

/**
 * The triangles round each vertex, as linked lists of corners in no order. Any mesh will do, manifold or not.
 * A link names a corner: `4 * triangle + corner`. A list ends at -1.
 */
export class Fans {
  readonly first: Int32Array;
  /** Indexed by link. A triangle's fourth entry is 1 once it is removed. */
  readonly next: Int32Array;
  /** The mesh's own, as signed numbers, which the compiler handles better. */
  readonly corners: Int32Array;

  constructor(
    private readonly mesh: EditableMesh,
    allocator: Allocator,
  ) {
    this.first = allocator.int32(mesh.vertices);
    this.next = allocator.int32(4 * mesh.triangles);
    this.corners = new Int32Array(mesh.corners.buffer, mesh.corners.byteOffset, 3 * mesh.triangles);
  }

  build(): void {
    const {
      first,
      next,
      corners,
      mesh: { triangles },
    } = this;
    first.fill(-1);
    for (let face = 0; face < triangles; face++) {
      const a = corners[3 * face],
        b = corners[3 * face + 1],
        c = corners[3 * face + 2],
        link = 4 * face;
      next[link] = first[a];
      next[link + 1] = first[b];
      next[link + 2] = first[c];
      next[link + 3] = 0;
      first[a] = link;
      first[b] = link + 1;
      first[c] = link + 2;
    }
  }

  /**
   * Appends a vertex's triangles to `ring`, each as its link, the vertex after and the vertex before.
   * Returns the new end, or -1 if they do not fit.
   */
  gather(vertex: number, ring: Int32Array, start: number): number {
    const { next, corners } = this;
    let end = start;
    for (let link = this.first[vertex]; link >= 0; link = next[link]) {
      if (next[link | 3] !== 0) continue;
      if (end === ring.length) return -1;
      const base = 3 * (link >> 2),
        shift = 2 * (link & 3);
      ring[end] = link;
      // Tables of two bits for each corner: the next corner is 1, 2, 0, and the previous 2, 0, 1.
      ring[end + 1] = corners[base + ((0b001001 >> shift) & 3)];
      ring[end + 2] = corners[base + ((0b010010 >> shift) & 3)];
      end += 3;
    }
    return end;
  }

  /** Gives `vertex` the corners in `ring` whose triangles remain, in place of those it had. */
  assign(vertex: number, ring: Int32Array, end: number): void {
    const { next, corners } = this;
    let head = -1;
    for (let at = 0; at < end; at += 3) {
      const link = ring[at];
      if (next[link | 3] !== 0) continue;
      corners[link - (link >> 2)] = vertex;
      next[link] = head;
      head = link;
    }
    this.first[vertex] = head;
  }

  isRemoved(link: number): boolean {
    return this.next[link | 3] !== 0;
  }

  remove(link: number): void {
    this.next[link | 3] = 1;
  }
}
