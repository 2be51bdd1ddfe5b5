// Delaunay refinement after Ruppert, with Üngör's off-centres. A skinny triangle gets a new point
// within its circle. If that point would lie beyond or close to a border edge, the edge is split instead.
//
// It always ends: no triangle or border edge below the plan's resolution is split, so new points keep
// their distance and only finitely many fit. In practice it ends long before that.
import { PlanePredicates } from '../delaunay/predicates.js';
import type { ProgressListener } from '../delaunay/rounds.js';
import { enlarged } from '../memory.js';
import type { VertexLinks } from '../mesh/vertex-links.js';
import type { InputPoints } from '../input-points.js';
import { GAP } from '../store/nibble-code.js';
import { NewPoints } from './new-points.js';
import type { Plan } from './plan.js';
import { SharpCorners } from './sharp-corners.js';
import { SkinnyQueue } from './skinny-queue.js';

/** Beyond this, new edges tend to be shorter than those they mend, and refinement does not settle. */
export const LARGEST_MIN_ANGLE = 34;
/** Brings an off-centre a little nearer than where its triangle would have exactly the minimum angle. */
const OFF_CENTRE_SHARE = 0.95;
const PATCH_LABELS = 4096;

export class TerrainRefiner {
  private readonly newPoints: NewPoints;
  private readonly sharpCorners: SharpCorners;
  private readonly predicates: PlanePredicates;
  private readonly trial: number;
  /** An off-centre's distance from the shortest edge, in lengths of that edge: 0.95 / (2 tan(minAngle / 2)). */
  private readonly offCentre: number;
  /** cos(2 minAngle). A point encroaches on a border edge if the edge subtends more than π − 2 minAngle there. */
  private readonly encroachingCosine: number;
  private readonly queue = new SkinnyQueue();
  private readonly waiting: number[] = [];
  private horizon: Int32Array = new Int32Array(64);
  private horizonLength = 0;
  private readonly corners = new Int32Array(3);
  private readonly weights = new Float64Array(3);

  constructor(
    points: InputPoints,
    private readonly links: VertexLinks,
    private readonly plan: Plan,
  ) {
    this.newPoints = new NewPoints(points, links);
    this.predicates = new PlanePredicates(points.coordinates, 3);
    this.trial = this.newPoints.trial;
    this.sharpCorners = new SharpCorners(links, plan, this.newPoints);
    this.offCentre = OFF_CENTRE_SHARE / (2 * Math.tan(plan.minAngle / 2));
    this.encroachingCosine = Math.cos(2 * plan.minAngle);
  }

  /**
   * Shortest edges first makes far fewer points. A patch of labels at a time keeps the queue small and the cache warm.
   */
  refine(progress?: ProgressListener): void {
    const { links, queue } = this;
    const enqueue = this.enqueue.bind(this);
    for (let first = 0, labels = links.labels; first < labels; first += PATCH_LABELS) {
      progress?.(first / labels);
      links.forEach(enqueue, first, Math.min(labels, first + PATCH_LABELS));
      while (queue.size > 0) {
        queue.take();
        const a = queue.taken[0],
          b = queue.taken[1],
          c = queue.taken[2];
        // A split of the border may leave the triangle as it was.
        while (links.apex(a, b) === c && this.mend(a, b, c));
      }
    }
  }

  private enqueue(a: number, b: number, c: number): void {
    const { plan } = this;
    if (plan.isSkinny(a, b, c))
      this.queue.add(
        a,
        b,
        c,
        Math.min(plan.distanceSquared(a, b), plan.distanceSquared(b, c), plan.distanceSquared(c, a)),
      );
  }

  /** Adds a point for a skinny triangle, and returns whether it could. */
  private mend(a: number, b: number, c: number): boolean {
    const { plan } = this;
    const ab = plan.distanceSquared(a, b),
      bc = plan.distanceSquared(b, c),
      ca = plan.distanceSquared(c, a);
    if (bc < ab || ca < ab) return this.mend(b, c, a);
    if (ab < plan.resolution ** 2 || this.sharpCorners.forces(a, b, c)) return false;
    const { coordinates: xyz } = plan;
    const cross = plan.cross(a, b, c);
    // The new point p is on the bisector of the shortest edge, at the circumcentre or the off-centre if that is nearer:
    //
    //        p          p = (a + b) / 2 + away · perpendicular(b − a)
    //        |          circumcentre: away = cot(angle at c) / 2
    //    a---+---b
    const away = cross > 0 ? Math.min(this.offCentre, plan.dot(c, a, b) / (2 * cross)) : this.offCentre;
    const x = xyz[3 * b] - xyz[3 * a],
      y = xyz[3 * b + 1] - xyz[3 * a + 1];
    xyz[3 * this.trial] = xyz[3 * a] + (x / 2 - away * y);
    xyz[3 * this.trial + 1] = xyz[3 * a + 1] + (y / 2 + away * x);
    if (!this.predicates.inCircle(a, b, c, this.trial)) return false;
    return bc > ca ? this.walkAndInsert(a, b, c) : this.walkAndInsert(b, c, a);
  }

  /**
   * Follows the straight line from `origin` to the trial point, which leaves the triangle between `right` and `left` if
   * at all.
   */
  private walkAndInsert(origin: number, right: number, left: number): boolean {
    const { links, predicates, plan, trial, corners, weights } = this;
    let behind = origin;
    while (predicates.side(right, left, trial) < 0) {
      const ahead = links.apex(left, right);
      if (ahead === GAP) return this.splitBorder(right, left);
      const isLeft = predicates.side(origin, trial, ahead) > 0;
      behind = isLeft ? left : right;
      if (isLeft) left = ahead;
      else right = ahead;
    }
    const isStar = this.findHorizon(behind, right, left, false);
    const { horizon, horizonLength } = this;
    for (let i = 0; i < horizonLength; i++) {
      const tail = horizon[i],
        head = horizon[(i + 1) % horizonLength];
      const encroaches =
        plan.dot(trial, tail, head) <
        -this.encroachingCosine * Math.sqrt(plan.distanceSquared(trial, tail) * plan.distanceSquared(trial, head));
      if (encroaches && links.apex(head, tail) === GAP) return this.splitBorder(tail, head);
    }
    if (!isStar) return false;
    [corners[0], corners[1], corners[2]] = [behind, right, left];
    for (let i = 0; i < 3; i++) weights[i] = Math.max(0, plan.cross(trial, corners[(i + 1) % 3], corners[(i + 2) % 3]));
    this.insertTrial(2);
    return true;
  }

  /**
   * Next to an input point, splits fall at powers of two from it, so that the two sides of a sharp corner stop
   * encroaching on each other.
   */
  private splitBorder(a: number, b: number): boolean {
    const { plan, newPoints, corners, weights } = this;
    const length = Math.sqrt(plan.distanceSquared(a, b));
    if (length < 2 * plan.resolution) return false;
    const shell = 2 ** Math.round(Math.log2(length / 2)) / length;
    const along = newPoints.isNew(a) === newPoints.isNew(b) ? 0.5 : newPoints.isNew(b) ? shell : 1 - shell;
    const { coordinates: xyz } = plan;
    for (let axis = 0; axis < 2; axis++)
      xyz[3 * this.trial + axis] = xyz[3 * a + axis] + along * (xyz[3 * b + axis] - xyz[3 * a + axis]);
    const c = this.links.apex(a, b);
    if (!this.findHorizon(b, c, a, true)) return false;
    [corners[0], corners[1], corners[2]] = [a, b, c];
    [weights[0], weights[1], weights[2]] = [1 - along, along, 0];
    this.sharpCorners.noteSplit(a, this.insertTrial(1), b);
    return true;
  }

  /**
   * Lists the ring around the trial point's cavity, which starts with a triangle and stops at borders.
   * If `opens`, the triangle's last edge is a border to be split. Returns whether the point sees every edge.
   */
  private findHorizon(a: number, b: number, c: number, opens: boolean): boolean {
    const { links, predicates, waiting, trial } = this;
    let isStar = true;
    this.horizonLength = 0;
    if (!opens) waiting.push(a);
    waiting.push(c, b);
    for (let from = a; waiting.length > 0;) {
      const to = waiting[waiting.length - 1];
      const side = predicates.side(from, to, trial);
      const beyond = side < 0 ? GAP : links.apex(to, from);
      if (beyond !== GAP && predicates.inCircle(to, from, beyond, trial)) {
        waiting.push(beyond);
      } else {
        isStar &&= side > 0;
        this.extendHorizon(from);
        from = to;
        waiting.pop();
      }
    }
    if (opens) {
      this.extendHorizon(c);
      this.extendHorizon(GAP);
    }
    return isStar;
  }

  private extendHorizon(vertex: number): void {
    if (this.horizonLength === this.horizon.length) this.horizon = enlarged(this.horizon, this.horizonLength);
    this.horizon[this.horizonLength++] = vertex;
  }

  /** Returns the new point's label. */
  private insertTrial(gainedTriangles: number): number {
    const { links, horizon, horizonLength } = this;
    this.newPoints.blend(this.corners, this.weights);
    const label = this.newPoints.accept(horizon, horizonLength);
    links.fillRing(label, horizon, horizonLength);
    links.count += gainedTriangles;
    for (let i = 0, tail = horizon[horizonLength - 1]; i < horizonLength; tail = horizon[i++]) {
      if (tail !== GAP && horizon[i] !== GAP) this.enqueue(label, tail, horizon[i]);
    }
    return label;
  }
}
