import { OctolodError } from '../../errors/index.js';
import { LABEL_LIMIT } from '../store/nibble-code.js';
import { DATA_LIMIT, SimplexData } from './simplex-data.js';

/** Distinct vertex labels. Orderings that an even number of swaps turn into each other have the same orientation. */
export type Simplex = readonly number[];

/** What meshes of triangles and of tetrahedra share: the interface of Blandford et al., section 4. */
export abstract class SimplicialMesh {
  private data?: SimplexData;

  /** Vertices are labelled from 0 up to `vertices`, and a full simplex has `corners` of them. */
  protected constructor(
    readonly vertices: number,
    private readonly corners: 3 | 4,
  ) {
    if (!Number.isInteger(vertices) || vertices < 0 || vertices > LABEL_LIMIT) {
      throw new OctolodError(
        'usage',
        `the number of vertices must be a whole number from 0 to ${LABEL_LIMIT}, not ${vertices}`,
      );
    }
  }

  /** The number of triangles or tetrahedra. */
  abstract get size(): number;

  /** Every byte that the mesh has allocated, in use or not. */
  get byteLength(): number {
    return this.linkBytes + (this.data?.records.byteLength ?? 0);
  }

  /**
   * Adds a triangle or tetrahedron. Each of its sides must be new, or belong to one neighbour that is oriented to
   * match.
   */
  add(simplex: Simplex): void {
    this.check(simplex, this.corners);
    const [a, b, ...rest] = simplex;
    const obstacle = this.complete([b, a, ...rest]) ?? this.neighbourOnSameSide(simplex);
    if (obstacle)
      throw new OctolodError(
        'usage',
        `cannot add (${simplex.join(', ')}): the mesh has (${obstacle.join(', ')}) in its place`,
      );
    this.insert(simplex);
  }

  /** Removes a triangle or tetrahedron, and the data of all that goes with it. Returns whether it was there. */
  delete(simplex: Simplex): boolean {
    this.check(simplex, this.corners);
    if (!this.complete(simplex)) return false;
    this.remove(simplex);
    for (let subset = 1; this.data && subset < 1 << this.corners; subset++) {
      const face = simplex.filter((_, corner) => subset & (1 << corner));
      if (this.data.get(face) !== null && !this.contains(face)) this.data.set(face, null);
    }
    return true;
  }

  /** A triangle or tetrahedron of the mesh, ordered so that it starts with `simplex`, or null if there is none. */
  findUp(simplex: Simplex): number[] | null {
    this.check(simplex, 1);
    return this.complete(simplex);
  }

  /** Keeps a whole number on a vertex, edge, triangle or tetrahedron of the mesh, in any order. Null removes it. */
  addData(simplex: Simplex, value: number | null): void {
    this.check(simplex, 1);
    if (value !== null && !(Number.isInteger(value) && value >= 0 && value < DATA_LIMIT)) {
      throw new OctolodError('usage', `data must be a whole number from 0 to ${DATA_LIMIT - 1}, not ${value}`);
    }
    if (!this.contains(simplex))
      throw new OctolodError('usage', `the mesh has no simplex (${simplex.join(', ')}) to keep data on`);
    (this.data ??= new SimplexData(this.vertices)).set(simplex, value);
  }

  findData(simplex: Simplex): number | null {
    this.check(simplex, 1);
    return this.data?.get(simplex) ?? null;
  }

  /**
   * The border edges, two labels each with the mesh on their left, or the border triangles, three each and facing
   * outward.
   */
  abstract boundary(): Uint32Array;

  protected abstract get linkBytes(): number;
  protected abstract complete(simplex: Simplex): number[] | null;
  /** The sides of a simplex, each ordered so that the simplex completes it. */
  protected abstract sidesOf(simplex: Simplex): Simplex[];
  protected abstract insert(simplex: Simplex): void;
  protected abstract remove(simplex: Simplex): void;

  private neighbourOnSameSide(simplex: Simplex): number[] | null {
    for (const side of this.sidesOf(simplex)) {
      const neighbour = this.complete(side);
      if (neighbour) return neighbour;
    }
    return null;
  }

  /** In either orientation. */
  private contains(simplex: Simplex): boolean {
    if (this.complete(simplex)) return true;
    return simplex.length >= this.corners - 1 && this.complete([simplex[1], simplex[0], ...simplex.slice(2)]) !== null;
  }

  private check(simplex: Simplex, fewest: number): void {
    if (simplex.length < fewest || simplex.length > this.corners) {
      const expected = fewest === this.corners ? fewest : `${fewest} to ${this.corners}`;
      throw new OctolodError('usage', `expected ${expected} vertices, but got ${simplex.length}`);
    }
    for (let corner = 0; corner < simplex.length; corner++) {
      const label = simplex[corner];
      if (!Number.isInteger(label) || label < 0 || label >= this.vertices) {
        throw new OctolodError(
          'usage',
          `${label} is not one of the mesh's ${this.vertices} vertex labels, which start at 0`,
        );
      }
      if (simplex.indexOf(label) < corner)
        throw new OctolodError('usage', `(${simplex.join(', ')}) has the vertex ${label} twice`);
    }
  }
}
