import { HEAP } from '../memory.js';
import { GAP } from '../store/nibble-code.js';
import { LabelRecords } from '../store/records.js';
import { EdgeLinks, EVEN_ORDERINGS, listerOf } from './edge-links.js';
import { SimplicialMesh, type Simplex } from './simplicial-mesh.js';

/**
 * Oriented tetrahedra, in a few bytes each, with the operations of `TriangleMesh`. Borders, and parts that touch only
 * at an edge or a vertex, are allowed.
 *
 * @example
 * import { TetrahedronMesh } from 'octolod/simplicial';
 *
 * const mesh = new TetrahedronMesh(5);
 * mesh.add([0, 1, 2, 3]);
 * mesh.add([0, 2, 1, 4]);
 * console.log(mesh.findUp([0, 2, 1])); // [ 0, 2, 1, 4 ]
 */
export class TetrahedronMesh extends SimplicialMesh {
  /** @internal */
  readonly links: EdgeLinks;
  /**
   * For each vertex, the other labels that list, or once listed, a tetrahedron of it. Only a search from a
   * vertex or an edge needs this, so the first such search builds it.
   */
  private listers?: LabelRecords;

  constructor(vertices: number) {
    super(vertices, 4);
    this.links = new EdgeLinks(vertices, HEAP);
  }

  get size(): number {
    return this.links.count;
  }

  /** Visits each tetrahedron once. The visitor may query the mesh and change its data, but not add or delete. */
  forEach(visit: (a: number, b: number, c: number, d: number) => void): void {
    this.links.forEach(visit);
  }

  boundary(): Uint32Array {
    const corners: number[] = [];
    this.links.forEachBorderFace((a, b, c) => corners.push(a, b, c));
    return Uint32Array.from(corners);
  }

  protected get linkBytes(): number {
    return this.links.records.byteLength + (this.listers?.byteLength ?? 0);
  }

  protected complete(simplex: Simplex): number[] | null {
    if (simplex.length < 3) return this.search(simplex);
    const [a, b, c] = simplex;
    const d = this.links.apex(a, b, c);
    return d !== GAP && d === (simplex[3] ?? d) ? [a, b, c, d] : null;
  }

  protected sidesOf([a, b, c, d]: Simplex): Simplex[] {
    return [
      [a, b, c],
      [b, a, d],
      [c, d, a],
      [d, c, b],
    ];
  }

  protected insert(simplex: Simplex): void {
    this.links.add(simplex);
    if (this.listers) noteLister(this.listers, simplex, listerOf(simplex[0], simplex[1], simplex[2], simplex[3]));
  }

  protected remove(simplex: Simplex): void {
    this.links.delete(simplex);
  }

  private search(prefix: Simplex): number[] | null {
    let found = null as number[] | null;
    const match = (...corners: number[]): void => {
      if (found || !prefix.every((label) => corners.includes(label))) return;
      const ordering = EVEN_ORDERINGS.find((places) => prefix.every((label, i) => corners[places[i]] === label));
      found = ordering?.map((place) => corners[place]) ?? null;
    };
    this.listers ??= this.indexListers();
    for (const lister of [prefix[0], ...this.listers.list(prefix[0])]) {
      this.links.forEach(match, lister, lister + 1);
      if (found) return found;
    }
    return null;
  }

  private indexListers(): LabelRecords {
    const listers = new LabelRecords(
      this.vertices,
      { headBytes: 10, blockBytes: 6, blocksPerLabel: 0.6, grouped: false, cacheSlots: 4096, usualRoom: 15 },
      HEAP,
    );
    this.links.forEach((...corners) => noteLister(listers, corners, corners[0]));
    return listers;
  }
}

function noteLister(listers: LabelRecords, corners: Simplex, lister: number): void {
  for (const corner of corners) {
    const start = listers.open(corner);
    const { entries } = listers;
    if (corner !== lister && !includes(entries, start, lister)) listers.splice(corner, entries[start - 1], 0, [lister]);
  }
}

function includes(entries: Int32Array, start: number, label: number): boolean {
  for (let at = start; at < start + entries[start - 1]; at++) if (entries[at] === label) return true;
  return false;
}
