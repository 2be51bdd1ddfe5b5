// Where more than two faces meet at an edge, this joins them in pairs, so that each pair is one sheet of the surface
// passing through. The faces at a vertex then fall into fans, and each fan can have a vertex of its own. The method is
// that of Rossignac and Cardoze, "Matchmaker: manifold BReps for non-manifold r-sets" (1999).
import type { Arena } from '../../disk/index.js';
import { PointSet } from '../points/point-set.js';
import { countUp, findRoot, unite } from '../points/union-find.js';

const NONE = -1;
/** A use looks at this many others for its twin, so that a crowded edge does not take quadratic time. */
const MOST_CANDIDATES = 32;
const SWAP_ROUNDS = 16;

/** All the faces around some vertices. Use `3 * face + k` is the corner k, and the edge from it to the next corner. */
export interface Neighbourhood {
  faces: number;
  /** Per use, the number of its vertex in the mesh. */
  corners: Uint32Array;
  /** Per face, its unit normal. */
  normals: Float32Array;
}

const next = (use: number): number => (use % 3 === 2 ? use - 2 : use + 1);

/** Returns, for each corner, the least corner of its fan. That is right at the vertices whose faces are all there. */
export function findFans(faces: Neighbourhood, arena: Arena): Int32Array {
  const fans = arena.int32(3 * faces.faces);
  const mark = arena.mark();
  const finder = new SheetFinder(faces, arena);
  for (let round = 0, again = true; again; round++) {
    finder.labelFans(fans);
    again = round < 2 * SWAP_ROUNDS && finder.partSheets(fans, round >= SWAP_ROUNDS);
  }
  arena.release(mark);
  return fans;
}

class SheetFinder {
  /** The uses of each edge, as lists. */
  private readonly firstUses: Int32Array;
  private readonly nextUses: Int32Array;
  private readonly twins: Int32Array;

  constructor(
    private readonly faces: Neighbourhood,
    private readonly arena: Arena,
  ) {
    const { corners } = faces;
    const uses = 3 * faces.faces;
    const firstUses = arena.int32(uses).fill(NONE);
    this.nextUses = arena.int32(uses);
    this.twins = arena.int32(uses).fill(NONE);
    const mark = arena.mark();
    const edges = PointSet.ofIntegers({ capacity: uses }, arena),
      ends = new Int32Array(3);
    for (let use = 0; use < uses; use++) {
      ends[0] = Math.min(corners[use], corners[next(use)]);
      ends[1] = Math.max(corners[use], corners[next(use)]);
      const edge = edges.add(ends, 0);
      this.nextUses[use] = firstUses[edge];
      firstUses[edge] = use;
    }
    this.firstUses = firstUses.subarray(0, edges.count);
    arena.release(mark);
    for (const first of this.firstUses) this.pairUses(first);
  }

  labelFans(fans: Int32Array): void {
    const { twins } = this;
    const { corners } = this.faces;
    const mark = this.arena.mark();
    const parents = countUp(fans.length, this.arena);
    for (let use = 0; use < twins.length; use++) {
      const twin = twins[use];
      if (twin === NONE) continue;
      const isOpposite = corners[twin] !== corners[use];
      unite(parents, use, isOpposite ? next(twin) : twin);
      unite(parents, next(use), isOpposite ? twin : next(twin));
    }
    for (let use = 0; use < fans.length; use++) fans[use] = findRoot(parents, use);
    this.arena.release(mark);
  }

  /**
   * Two sheets through one edge that are in the same fan at both of its ends would still share it. Exchanging their
   * twins cuts those fans in two, unless the faces disagree in direction. The last resort is to `tear` both sheets
   * there, which leaves a border. Returns whether it found any.
   */
  partSheets(fans: Int32Array, tear: boolean): boolean {
    const { nextUses, twins } = this;
    const { corners } = this.faces;
    const mark = this.arena.mark();
    // A fan's label is stale once it has been cut.
    const isCut = this.arena.uint8(fans.length).fill(0);
    let found = false;
    for (const first of this.firstUses) {
      for (let use = first; use !== NONE; use = nextUses[use]) {
        const from = fans[use],
          to = fans[next(use)];
        for (let other = nextUses[use], tried = 0; other !== NONE && tried < MOST_CANDIDATES; tried++) {
          const isParallel = corners[other] === corners[use] && fans[other] === from && fans[next(other)] === to;
          if (isParallel && twins[use] !== other && twins[use] !== twins[other] && !isCut[from] && !isCut[to]) {
            const [mine, theirs] = [twins[use], twins[other]];
            if (tear) {
              for (const end of [use, other, mine, theirs]) if (end !== NONE) twins[end] = NONE;
            } else {
              this.join(use, theirs);
              this.join(other, mine);
            }
            isCut[from] = isCut[to] = 1;
            found = true;
          }
          other = nextUses[other];
        }
      }
    }
    this.arena.release(mark);
    return found;
  }

  /** Pairs uses that run opposite ways, each with the one that continues its face most smoothly. */
  private pairUses(first: number): void {
    const { nextUses, twins } = this;
    const { corners, normals } = this.faces;
    if (nextUses[first] !== NONE && nextUses[nextUses[first]] === NONE) return this.join(first, nextUses[first]);
    for (let use = first; use !== NONE; use = nextUses[use]) {
      if (twins[use] !== NONE) continue;
      let [best, smoothest] = [NONE, -Infinity];
      for (let other = nextUses[use], tried = 0; other !== NONE && tried < MOST_CANDIDATES; other = nextUses[other]) {
        tried++;
        if (twins[other] !== NONE || corners[other] === corners[use]) continue;
        const a = use - (use % 3),
          b = other - (other % 3);
        const cosine = normals[a] * normals[b] + normals[a + 1] * normals[b + 1] + normals[a + 2] * normals[b + 2];
        if (cosine > smoothest) [best, smoothest] = [other, cosine];
      }
      this.join(use, best);
    }
  }

  private join(use: number, twin: number): void {
    this.twins[use] = twin;
    if (twin !== NONE) this.twins[twin] = use;
  }
}
