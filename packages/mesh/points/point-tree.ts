import type { Arena } from '../../disk/index.js';
import { boxAround, boxHolds, emptyBox, growBox, widestAxis } from './box.js';
import { selectNth, type NumberedPoints, type Span } from './select.js';

export const LEAF_POINTS = 12;

/** Puts points in the order of a k-d tree that halves each span until it has at most `LEAF_POINTS`. */
export function sortIntoTree(set: NumberedPoints, count: number): void {
  const cell = boxAround(set.points, { from: 0, to: count });
  const span: Span = { from: 0, to: 0 };
  const halve = (from: number, to: number): void => {
    if (to - from <= LEAF_POINTS) return;
    const middle = (from + to) >> 1;
    const axis = widestAxis(cell);
    span.from = from;
    span.to = to;
    selectNth(set, span, middle, axis);
    const least = cell[axis],
      greatest = cell[3 + axis],
      cut = set.points[3 * middle + axis];
    cell[3 + axis] = cut;
    halve(from, middle);
    cell[3 + axis] = greatest;
    cell[axis] = cut;
    halve(middle, to);
    cell[axis] = least;
  };
  halve(0, count);
}

/** A static k-d tree. Node 1 is the root, and the children of node n are 2n and 2n + 1. */
export class PointTree {
  /** A tight box per node. */
  readonly boxes: Float64Array;
  private readonly box = new Float64Array(6);

  /** Rearranges the points. */
  constructor(
    readonly set: NumberedPoints,
    readonly count: number,
    arena: Arena,
  ) {
    sortIntoTree(set, count);
    const depth = Math.max(0, Math.ceil(Math.log2(count / LEAF_POINTS)));
    this.boxes = arena.float64(6 * 2 ** (depth + 1));
    this.fit(1, 0, count);
  }

  /** Writes the places in `set` of the points in a box to `found`, and returns how many there are. */
  search(box: Float64Array, found: Int32Array): number {
    return this.searchNode({ box, found }, 1, 0, this.count, 0);
  }

  private searchNode(
    query: { box: Float64Array; found: Int32Array },
    node: number,
    from: number,
    to: number,
    held: number,
  ): number {
    const { boxes } = this;
    const { box, found } = query;
    for (let axis = 0; axis < 3; axis++) {
      if (boxes[6 * node + axis] > box[3 + axis] || boxes[6 * node + 3 + axis] < box[axis]) return held;
    }
    if (to - from > LEAF_POINTS) {
      const middle = (from + to) >> 1;
      return this.searchNode(query, 2 * node + 1, middle, to, this.searchNode(query, 2 * node, from, middle, held));
    }
    for (let point = from; point < to; point++) if (boxHolds(box, this.set.points, 3 * point)) found[held++] = point;
    return held;
  }

  private fit(node: number, from: number, to: number): void {
    const { boxes, box } = this;
    if (to - from <= LEAF_POINTS) {
      emptyBox(box);
      for (let point = from; point < to; point++) growBox(box, this.set.points, 3 * point);
    } else {
      this.fit(2 * node, from, (from + to) >> 1);
      this.fit(2 * node + 1, (from + to) >> 1, to);
      emptyBox(box);
      for (let corner = 0; corner < 4; corner++) growBox(box, boxes, 12 * node + 3 * corner);
    }
    for (let side = 0; side < 6; side++) boxes[6 * node + side] = box[side];
  }
}
