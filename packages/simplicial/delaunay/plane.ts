// Incremental Delaunay triangulation (Bowyer and Watson) directly on the compact links. GAP serves
// as a vertex at infinity, so each hull edge has a ghost triangle beyond it.
//
// A new point's cavity is the triangles whose circumcircles hold it, and its horizon is the ring of edges around them.
// The cavity is replaced by a fan:
//
//     a-----b        a-----b
//     | \   |        | \ / |
//     |  \  |   →    |  p  |
//     |   \ |        | / \ |
//     d-----c        d-----c
import { OctolodError } from '../../errors/index.js';
import type { LabelledPoints } from '../labels.js';
import { enlarged } from '../memory.js';
import type { VertexLinks } from '../mesh/vertex-links.js';
import { GAP } from '../store/nibble-code.js';
import { PlanePredicates } from './predicates.js';
import { inRounds, type ProgressListener } from './rounds.js';

/** Triangulates distinct points into empty `links`. Labels whose source is negative are spare, and are passed over. */
export function triangulatePlane(
  { coordinates, stride, sources }: LabelledPoints,
  links: VertexLinks,
  progress?: ProgressListener,
): void {
  const predicates = new PlanePredicates(coordinates, stride);
  const [a, b, c] = firstTriangle(sources, predicates);
  links.add(a, b, c);
  const inserter = new PlaneInserter(links, predicates, a, b);
  inRounds(
    sources.length,
    (label) => {
      if (label !== a && label !== b && label !== c && sources[label] >= 0) inserter.insert(label);
    },
    progress,
  );
  links.records.flush();
}

function firstTriangle(sources: Int32Array, predicates: PlanePredicates): number[] {
  const second = sources.findIndex((source, label) => label > 0 && source >= 0);
  const third = sources.findIndex(
    (source, label) => label > second && second > 0 && source >= 0 && predicates.side(0, second, label) !== 0,
  );
  if (third > 0) return predicates.side(0, second, third) > 0 ? [0, second, third] : [0, third, second];
  throw new OctolodError(
    'input',
    sources.length < 3
      ? `a triangle needs 3 points that differ in x or y, and the input has ${sources.length}`
      : 'all the points are collinear in x and y, so no triangle fits between them',
  );
}

class PlaneInserter {
  /** The far ends of the cavity's edges that are still to be crossed. */
  private waiting: Int32Array = new Int32Array(64);
  private horizon: Int32Array = new Int32Array(64);

  /** A real triangle lies to the left of the edge from `tail` to `head`, where the next walk starts. */
  constructor(
    private readonly links: VertexLinks,
    private readonly predicates: PlanePredicates,
    private tail: number,
    private head: number,
  ) {}

  insert(point: number): void {
    const { links, predicates } = this;
    let a = this.tail;
    let b = this.head;
    if (predicates.side(a, b, point) < 0) {
      a = this.head;
      b = this.tail;
    }
    // The point is never to the right of the edge from a to b. The walk ends around it, or in a ghost.
    let c = links.apex(a, b);
    while (c !== GAP) {
      if (predicates.side(b, c, point) < 0) a = c;
      else if (predicates.side(c, a, point) < 0) b = c;
      else break;
      c = links.apex(a, b);
    }
    const length = this.findHorizon(point, a, b, c);
    links.fillRing(point, this.horizon, length);
    const { horizon } = this;
    this.tail = point;
    this.head = horizon[0] === GAP ? horizon[1] : horizon[1] === GAP ? horizon[2] : horizon[0];
  }

  /**
   * Lists counterclockwise the ring around the triangles whose circles hold the point. They form a tree, so none is met
   * twice.
   */
  private findHorizon(point: number, a: number, b: number, c: number): number {
    const { links, predicates } = this;
    let { waiting, horizon } = this;
    waiting[0] = a;
    waiting[1] = c;
    waiting[2] = b;
    let depth = 3;
    let length = 0;
    let removed = c === GAP ? 0 : 1;
    let added = 0;
    for (let from = a; depth > 0;) {
      const to = waiting[depth - 1];
      const beyond = links.apex(to, from);
      const isReal = (from | to | beyond) >= 0;
      if (isReal ? predicates.inCircle(to, from, beyond, point) : this.ghostHolds(to, from, beyond, point)) {
        if (depth === waiting.length) waiting = this.waiting = enlarged(waiting, depth);
        waiting[depth++] = beyond;
        if (isReal) removed++;
      } else {
        if (length === horizon.length) horizon = this.horizon = enlarged(horizon, length);
        horizon[length++] = from;
        if ((from | to) >= 0) added++;
        from = to;
        depth--;
      }
    }
    links.count += added - removed;
    return length;
  }

  /** A ghost's circle is the open half-plane beyond its hull edge, with the inside of that edge. */
  private ghostHolds(a: number, b: number, c: number, point: number): boolean {
    const tail = a === GAP ? b : b === GAP ? c : a;
    const head = a === GAP ? c : b === GAP ? a : b;
    const side = this.predicates.side(tail, head, point);
    return side > 0 || (side === 0 && this.predicates.isBetween(tail, head, point));
  }
}
