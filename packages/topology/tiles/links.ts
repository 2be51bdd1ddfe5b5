import type { Arena } from '../../disk/index.js';
import { findRoot, unite } from '../../mesh/index.js';
import { faceOfUse, nextUse, previousUse, type LoadedTile } from './loaded-tile.js';

/** Vertex flags. */
export const ON_BORDER = 1;
export const ON_NON_MANIFOLD_EDGE = 2;
/** The vertex's faces form several fans that share no edge. */
export const PINCHED = 4;
export const ON_MISORIENTED_EDGE = 8;

/** The sibling of an edge-use between two ghost vertices, whose other faces the tile may lack. */
export const UNKNOWN = -1;

export type Linkable = Pick<LoadedTile, 'faces' | 'vertices' | 'corners' | 'owners' | 'index'>;

/** The loop edge-use structure of one tile. It is complete around every vertex that the tile owns. */
export interface Links {
  /** The edge-uses rooted at vertex v are `uses[starts[v]]` up to `uses[starts[v + 1]]`, ascending. */
  starts: Int32Array;
  uses: Int32Array;
  /** The next use of the same edge. The list ascends, and its last use leads back to the first. */
  siblings: Int32Array;
  /** Per vertex. Zero for a ghost. */
  flags: Uint8Array;
}

/**
 * Matches edge-uses with their siblings. As Rock and Wozny do, it searches only among the faces of
 * one vertex, but marks the vertex's neighbours so that the search is linear in their number.
 */
export function linkEdges(tile: Linkable, arena: Arena): Links {
  const { faces, vertices, corners } = tile;
  const starts = arena.int32(vertices + 1).fill(0);
  const links = {
    starts,
    uses: arena.int32(3 * faces),
    siblings: arena.int32(3 * faces).fill(UNKNOWN),
    flags: arena.uint8(vertices).fill(0),
  };
  countUses(corners, 3 * faces, starts);
  accumulate(starts);
  placeUses(corners, links);
  const mark = arena.mark();
  new VertexLinker(tile, links, arena).linkAll(tile);
  arena.release(mark);
  return links;
}

// A counting sort. Each loop has a function of its own, which the engine compiles once.
function countUses(corners: Int32Array, uses: number, counts: Int32Array): void {
  for (let use = 0; use < uses; use++) counts[corners[use]]++;
}

export function accumulate(counts: Int32Array): void {
  for (let at = 1; at < counts.length; at++) counts[at] += counts[at - 1];
}

function placeUses(corners: Int32Array, { starts, uses }: Links): void {
  for (let use = uses.length - 1; use >= 0; use--) uses[--starts[corners[use]]] = use;
}

class VertexLinker {
  private readonly corners: Int32Array;
  // Per neighbour of the vertex at hand, valid where `centres` names that vertex.
  private readonly latestUses: Int32Array;
  private readonly fans: Int32Array;
  private readonly centres: Int32Array;

  constructor(
    { corners, vertices }: Linkable,
    private readonly links: Links,
    arena: Arena,
  ) {
    this.corners = corners;
    this.latestUses = arena.int32(vertices);
    this.fans = arena.int32(vertices);
    this.centres = arena.int32(vertices).fill(-1);
  }

  linkAll({ vertices, owners, index }: Linkable): void {
    for (let vertex = 0; vertex < vertices; vertex++)
      if (owners[vertex] === index && !this.linkDisc(vertex)) this.linkAnything(vertex);
  }

  /** The usual case: one closed fan of faces that agree in direction. Returns false for any other. */
  private linkDisc(vertex: number): boolean {
    const { corners, latestUses, centres } = this;
    const { starts, uses, siblings } = this.links;
    const from = starts[vertex],
      to = starts[vertex + 1];
    for (let at = from; at < to; at++) {
      const neighbour = corners[nextUse(uses[at])];
      latestUses[neighbour] = uses[at];
      centres[neighbour] = vertex;
    }
    const first = uses[from];
    for (let use = first, left = to - from; left > 0; left--) {
      const inward = previousUse(use);
      if (centres[corners[inward]] !== vertex) return false;
      use = latestUses[corners[inward]];
      siblings[inward] = use;
      siblings[use] = inward;
      if (use === first) return left === 1;
    }
    return false;
  }

  private linkAnything(vertex: number): void {
    const { corners, fans, centres } = this;
    const { starts, uses, siblings, flags } = this.links;
    const from = starts[vertex],
      to = starts[vertex + 1];
    for (let at = from; at < to; at++) centres[corners[nextUse(uses[at])]] = -1;
    let fanCount = 0;
    for (let at = from; at < to; at++) {
      const outward = uses[at],
        inward = previousUse(outward);
      const ahead = corners[nextUse(outward)],
        behind = corners[inward];
      fanCount += this.append(outward, vertex, ahead) + this.append(inward, vertex, behind);
      if (findRoot(fans, ahead) !== findRoot(fans, behind)) fanCount--;
      unite(fans, ahead, behind);
    }
    let found = fanCount > 1 ? PINCHED : 0;
    for (let at = from; at < to; at++)
      found |= edgeFlag(corners, siblings, uses[at]) | edgeFlag(corners, siblings, previousUse(uses[at]));
    flags[vertex] = found;
  }

  /** Adds a use to the end of its edge's circular list. Returns 1 if the edge is new. */
  private append(use: number, vertex: number, neighbour: number): number {
    const { siblings } = this.links;
    const latest = this.latestUses[neighbour];
    this.latestUses[neighbour] = use;
    if (this.centres[neighbour] === vertex) {
      siblings[use] = siblings[latest];
      siblings[latest] = use;
      return 0;
    }
    this.centres[neighbour] = vertex;
    this.fans[neighbour] = neighbour;
    siblings[use] = use;
    return 1;
  }
}

/** The flag that an edge gives its ends: zero if it has two uses, in opposite directions. */
export function edgeFlag(corners: Int32Array, siblings: Int32Array, use: number): number {
  const sibling = siblings[use];
  if (sibling === use) return ON_BORDER;
  if (siblings[sibling] !== use) return ON_NON_MANIFOLD_EDGE;
  return corners[sibling] === corners[use] ? ON_MISORIENTED_EDGE : 0;
}

export function anyFlag({ flags }: Links, mask: number): boolean {
  for (let vertex = 0; vertex < flags.length; vertex++) if (flags[vertex] & mask) return true;
  return false;
}

/** True of exactly one use of each edge. */
export const isLastUse = (siblings: Int32Array, use: number): boolean => siblings[use] <= use;

/** Marks each face that has the same three vertices as an earlier one, in either direction. */
export function markDuplicates(tile: Linkable, { starts, uses, siblings, flags }: Links, arena: Arena): Uint8Array {
  const { faces, vertices, corners, owners, index } = tile;
  const duplicates = arena.uint8(faces).fill(0);
  const mark = arena.mark();
  const seenFrom = arena.int32(vertices).fill(-1);
  let visit = 0;
  const searchEdge = (last: number): void => {
    if (!isLastUse(siblings, last)) return;
    visit++;
    let use = last;
    do {
      use = siblings[use];
      const apex = corners[previousUse(use)];
      if (seenFrom[apex] === visit) duplicates[faceOfUse(use)] = 1;
      seenFrom[apex] = visit;
    } while (use !== last);
  };
  for (let vertex = 0; vertex < vertices; vertex++) {
    // Two faces back to back, with nothing else at their vertices, raise no flag.
    if (flags[vertex] === 0 && (starts[vertex + 1] - starts[vertex] !== 2 || owners[vertex] !== index)) continue;
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
      searchEdge(uses[at]);
      searchEdge(previousUse(uses[at]));
    }
  }
  arena.release(mark);
  return duplicates;
}
