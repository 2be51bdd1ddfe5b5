import type { Arena } from '../../disk/index.js';
import { countUp, findRoot, LEAF_POINTS, PointTree, unite } from '../../mesh/index.js';

const NONE = -1;

/**
 * Groups points that are joined by steps of at most `tolerance`. Members are places in `tree.set`.
 * A subtree known to be in one group is treated as one point, so a large tolerance is not quadratic.
 */
export class NearPoints {
  readonly tree: PointTree;
  readonly parents: Int32Array;
  private readonly united: Uint8Array;
  private readonly centre = new Float64Array(3);
  private readonly limit: number;
  /** A member of the group that the search is gathering. */
  private member = NONE;

  constructor(positions: Float64Array, tolerance: number, arena: Arena) {
    const count = positions.length / 3;
    const points = arena.float64(3 * count);
    points.set(positions);
    this.tree = new PointTree({ points, numbers: countUp(count, arena) }, count, arena);
    this.parents = countUp(count, arena);
    this.united = arena.uint8(this.tree.boxes.length / 6).fill(0);
    this.limit = tolerance * tolerance;
    for (let point = 0; point < count; point++) this.gather(points, 3 * point);
  }

  /** Unites everything near the point at `source[at]`. Returns a member of that group, or −1 if nothing is near. */
  gather(source: Float64Array, at: number): number {
    for (let axis = 0; axis < 3; axis++) this.centre[axis] = source[at + axis];
    this.member = NONE;
    if (this.tree.count > 0) this.search(1, 0, this.tree.count);
    return this.member;
  }

  private search(node: number, from: number, to: number): void {
    const { centre, united, parents, limit } = this;
    const { boxes } = this.tree;
    let nearest = 0,
      furthest = 0;
    for (let axis = 0; axis < 3; axis++) {
      const below = boxes[6 * node + axis] - centre[axis],
        above = centre[axis] - boxes[6 * node + 3 + axis];
      const near = below > 0 ? below : above > 0 ? above : 0,
        far = below < above ? below : above;
      nearest += near * near;
      furthest += far * far;
    }
    if (nearest > limit) return;
    if (united[node]) {
      if (furthest <= limit) return this.take(from);
      if (this.member !== NONE && findRoot(parents, from) === findRoot(parents, this.member)) return;
    }
    if (to - from <= LEAF_POINTS) return this.searchLeaf(node, from, to);
    const middle = (from + to) >> 1;
    this.search(2 * node, from, middle);
    this.search(2 * node + 1, middle, to);
    if (united[2 * node] && united[2 * node + 1] && findRoot(parents, from) === findRoot(parents, middle))
      united[node] = 1;
  }

  private searchLeaf(node: number, from: number, to: number): void {
    const { centre, parents, limit } = this;
    const { points } = this.tree.set;
    for (let point = from; point < to; point++) {
      const x = points[3 * point] - centre[0],
        y = points[3 * point + 1] - centre[1],
        z = points[3 * point + 2] - centre[2];
      if (x * x + y * y + z * z <= limit) this.take(point);
    }
    const root = findRoot(parents, from);
    for (let point = to - 1; point > from; point--) if (findRoot(parents, point) !== root) return;
    this.united[node] = 1;
  }

  private take(point: number): void {
    if (this.member === NONE) this.member = point;
    else unite(this.parents, this.member, point);
  }
}
