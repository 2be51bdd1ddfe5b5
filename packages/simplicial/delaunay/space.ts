// Incremental Delaunay tetrahedralization (Bowyer and Watson) directly on the compact links. GAP
// serves as a vertex at infinity, so each hull face has a ghost tetrahedron beyond it. A point on a
// sphere counts as outside it, which never makes a flat tetrahedron.
import { OctolodError } from '../../errors/index.js';
import { enlarged } from '../memory.js';
import { isRepresentative, type EdgeLinks } from '../mesh/edge-links.js';
import type { LinkCut } from '../mesh/link.js';
import { GAP } from '../store/nibble-code.js';
import { EdgeTable, FaceList, TetrahedronSet } from './cavity-tables.js';
import { SpacePredicates } from './predicates.js';
import { inRounds, type ProgressListener } from './rounds.js';

/** Tetrahedralizes distinct points into empty `links`. */
export function triangulateSpace(coordinates: Float64Array, links: EdgeLinks, progress?: ProgressListener): void {
  const predicates = new SpacePredicates(coordinates);
  const [a, b, c, d] = firstTetrahedron(links.labels, predicates);
  const inserter = new SpaceInserter(links, predicates);
  inserter.start(a, b, c, d);
  inRounds(
    links.labels,
    (label) => {
      if (label !== a && label !== b && label !== c && label !== d) inserter.insert(label);
    },
    progress,
  );
  for (let label = 1; label < links.labels; label += 2) links.deleteEdge(label, GAP);
  links.records.flush();
}

function firstTetrahedron(count: number, predicates: SpacePredicates): number[] {
  if (count < 4) throw new OctolodError('input', `a tetrahedron needs 4 distinct points, and the input has ${count}`);
  let third = 2;
  while (third < count && predicates.areCollinear(0, 1, third)) third++;
  for (let fourth = third + 1; fourth < count; fourth++) {
    const side = predicates.side(0, 1, third, fourth);
    if (side !== 0) return side > 0 ? [0, 1, third, fourth] : [1, 0, third, fourth];
  }
  throw new OctolodError(
    'input',
    `all the points are ${third === count ? 'collinear' : 'coplanar'}, so no tetrahedron fits between them`,
  );
}

class SpaceInserter {
  /**
   * The cavity's faces that are to be crossed, its horizon, and those that closed a loop within it. All face outward.
   */
  private readonly waiting = new FaceList();
  private readonly horizon = new FaceList();
  private readonly closing = new FaceList();
  /**
   * Horizon faces, turned to start with an edge whose link gains the point, or with the far end of a new representative
   * edge.
   */
  private readonly linked = new FaceList();
  private readonly spokes = new FaceList();
  /** A bit for GAP and then each label: whether `spokes` has it. */
  private readonly hasSpoke: Uint8Array;
  private readonly cavity = new TetrahedronSet();
  private readonly edges = new EdgeTable();
  private readonly cut: LinkCut = { first: 0, last: 0, vertex: 0 };
  private ring: Int32Array = new Int32Array(64);
  /** A face with a real tetrahedron in front, where the next walk starts. */
  private readonly door = new Int32Array(3);

  constructor(
    private readonly links: EdgeLinks,
    private readonly predicates: SpacePredicates,
  ) {
    this.hasSpoke = new Uint8Array((links.labels >> 3) + 1);
  }

  start(a: number, b: number, c: number, d: number): void {
    const { links } = this;
    links.add([a, b, c, d]);
    for (const [vertex, ...ring] of [
      [a, b, c, d],
      [b, a, d, c],
      [c, d, a, b],
      [d, c, b, a],
    ]) {
      if (isRepresentative(vertex, GAP)) links.addEdge(GAP, vertex, Int32Array.from(ring), 3);
    }
    this.door.set([a, b, c]);
  }

  insert(point: number): void {
    this.waiting.length = this.horizon.length = this.closing.length = 0;
    this.cavity.clear();
    this.walkTo(point);
    this.findHorizon(point);
    this.indexHorizon(point);
    this.deleteInnerEdges();
    this.joinHorizon(point);
  }

  /** Starts the cavity with the tetrahedron that holds the point, or a ghost that sees it. */
  private walkTo(point: number): void {
    const { links, predicates, door, waiting } = this;
    let a = door[0];
    let b = door[1];
    let c = door[2];
    if (predicates.side(a, b, c, point) < 0) {
      a = door[1];
      b = door[0];
    }
    // The point is never behind the face a, b, c.
    let d = links.apex(a, b, c);
    while (d !== GAP) {
      if (predicates.side(a, b, d, point) > 0) c = d;
      else if (predicates.side(b, c, d, point) > 0) a = d;
      else if (predicates.side(c, a, d, point) > 0) b = d;
      else break;
      d = links.apex(a, b, c);
    }
    this.cavity.add(a, b, c, d);
    if (d !== GAP) links.count--;
    waiting.push(b, a, c);
    waiting.push(a, b, d);
    waiting.push(b, c, d);
    waiting.push(c, a, d);
  }

  private findHorizon(point: number): void {
    const { links, predicates, waiting, horizon, cavity } = this;
    for (let at = 0; at < waiting.length; at += 3) {
      const { corners } = waiting;
      const a = corners[at],
        b = corners[at + 1],
        c = corners[at + 2];
      const d = links.apex(a, b, c);
      const isReal = (a | b | c | d) >= 0;
      if (!(isReal ? predicates.inSphere(a, b, c, d, point) : this.ghostHolds(a, b, c, d, point))) {
        horizon.push(a, b, c);
      } else if (cavity.add(a, b, c, d)) {
        if (isReal) links.count--;
        waiting.push(a, b, d);
        waiting.push(b, c, d);
        waiting.push(c, a, d);
      } else if (+(a < b) + +(b < c) + +(c < a) === 1) {
        // Such a face is met from both sides, and passes this test from one.
        this.closing.push(a, b, c);
      }
    }
  }

  /** A ghost's sphere is the open half-space beyond its hull face, with the inside of that face's circle. */
  private ghostHolds(a: number, b: number, c: number, d: number, point: number): boolean {
    if (a === GAP) return this.ghostHolds(d, c, b, a, point);
    if (b === GAP) return this.ghostHolds(c, d, a, b, point);
    if (c === GAP) return this.ghostHolds(b, a, d, c, point);
    const side = this.predicates.side(a, b, c, point);
    return side > 0 || (side === 0 && this.predicates.inSphere(b, a, c, this.links.apex(b, a, c), point));
  }

  /** Indexes the horizon's edges, and picks those that `joinHorizon` needs. */
  private indexHorizon(point: number): void {
    const { edges, door, linked, spokes, hasSpoke } = this;
    const { corners, length } = this.horizon;
    edges.reset(length);
    linked.clear(length);
    spokes.clear(length);
    for (let at = 0; at < length; at += 3) {
      let a = corners[at],
        b = corners[at + 1],
        c = corners[at + 2];
      if ((a | b | c) >= 0) {
        this.links.count++;
        door[0] = a;
        door[1] = b;
      }
      for (let turn = 0; turn < 3; turn++) {
        edges.set(a, b, c);
        linked.pushIf(+(a > b) & ~(a ^ b), a, b, c);
        const bit = (a + 1) & 7;
        const marks = hasSpoke[(a + 1) >> 3];
        const isNewSpoke = ~(a ^ point) & ~(marks >> bit) & 1;
        hasSpoke[(a + 1) >> 3] = marks | (isNewSpoke << bit);
        spokes.pushIf(isNewSpoke, a, b, c);
        const first = a;
        a = b;
        b = c;
        c = first;
      }
    }
    door[2] = point;
  }

  /** The cavity surrounds each edge that goes, so a face that closed a loop has that edge. */
  private deleteInnerEdges(): void {
    const { corners, length } = this.closing;
    for (let at = 0; at < length; at++) {
      const tail = corners[at];
      const head = corners[at % 3 === 2 ? at - 2 : at + 1];
      if (isRepresentative(tail, head) && !this.edges.has(tail, head))
        this.links.deleteEdge(Math.max(tail, head), Math.min(tail, head));
    }
  }

  private joinHorizon(point: number): void {
    const { edges, links, cut, linked, spokes } = this;
    cut.vertex = point;
    for (let at = 0, { corners } = linked; at < linked.length; at += 3) {
      cut.first = edges.get(corners[at + 1], corners[at]);
      cut.last = corners[at + 2];
      links.cut(corners[at], corners[at + 1], cut);
    }
    for (let at = 0, { corners } = spokes; at < spokes.length; at += 3) {
      const end = corners[at];
      let length = 1;
      this.ring[0] = corners[at + 1];
      for (let next = corners[at + 2]; next !== corners[at + 1]; next = edges.get(end, next)) {
        if (length === this.ring.length) this.ring = enlarged(this.ring, length);
        this.ring[length++] = next;
      }
      links.addEdge(point, end, this.ring, length);
      this.hasSpoke[(end + 1) >> 3] = 0;
    }
  }
}
