import { HEAP } from '../memory.js';
import { GAP } from '../store/nibble-code.js';
import { SimplicialMesh, type Simplex } from './simplicial-mesh.js';
import { VertexLinks } from './vertex-links.js';

/**
 * Oriented triangles, in a few bytes each, that can be added, deleted and walked. Borders, and fans that touch only at
 * a vertex, are allowed. It is compact only if near vertices have near labels: see `labelPoints`.
 *
 * @example
 * import { TriangleMesh } from 'octolod/simplicial';
 *
 * const square = new TriangleMesh(4);
 * square.add([0, 1, 2]);
 * square.add([0, 2, 3]);
 * console.log(square.findUp([2, 0])); // [ 2, 0, 1 ]
 */
export class TriangleMesh extends SimplicialMesh {
  /** @internal */
  readonly links: VertexLinks;

  constructor(vertices: number) {
    super(vertices, 3);
    this.links = new VertexLinks(vertices, HEAP);
  }

  get size(): number {
    return this.links.count;
  }

  /** Visits each triangle once. The visitor may query the mesh and change its data, but not add or delete. */
  forEach(visit: (a: number, b: number, c: number) => void): void {
    this.links.forEach(visit);
  }

  boundary(): Uint32Array {
    const ends: number[] = [];
    this.links.forEachBorderEdge((a, b) => ends.push(a, b));
    return Uint32Array.from(ends);
  }

  protected get linkBytes(): number {
    return this.links.records.byteLength;
  }

  protected complete(simplex: Simplex): number[] | null {
    const a = simplex[0];
    const b =
      simplex[1] ??
      this.links.records.list(a).find((neighbour) => neighbour !== GAP && this.links.apex(a, neighbour) !== GAP);
    const c = b === undefined ? GAP : this.links.apex(a, b);
    return c !== GAP && c === (simplex[2] ?? c) ? [a, b, c] : null;
  }

  protected sidesOf([a, b, c]: Simplex): Simplex[] {
    return [
      [a, b],
      [b, c],
      [c, a],
    ];
  }

  protected insert([a, b, c]: Simplex): void {
    this.links.add(a, b, c);
  }

  protected remove([a, b, c]: Simplex): void {
    this.links.delete(a, b, c);
  }
}
