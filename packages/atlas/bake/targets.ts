import type { Arena, Records } from '../../disk/index.js';
import { floatsOf, LEAF_POINTS, sortIntoTree } from '../../mesh/index.js';
import { readRange } from '../unwrap/records.js';

/**
 * A face of the light mesh, as something to bake onto: floats for its corners' positions, normals and tangents, and for
 * their places in the image, in texels rightward and downward; then a bit for each side that is on its chart's border.
 */
export const TARGET = { positions: 0, normals: 9, tangents: 18, texels: 27, borders: 33, words: 34 } as const;

/** Its record, its projection, its box and number, and its share of the tree and of sorting. */
export const TARGET_BYTES = 4 * TARGET.words + 48 + 28 + 12 + 24;

/** Some targets in memory, in a tree of boxes for finding those near a triangle of the source. */
export class Targets {
  readonly words: Uint32Array;
  readonly floats: Float32Array;
  /**
   * Per target, three rows (a, b, c, d) that give a·x + b·y + c·z + d: a point's barycentric coordinates for the second
   * and third corners, and its distance from the plane.
   */
  readonly projections: Float32Array;
  /** Per target, the box of all that it can take colour from: the least x, y and z and then the greatest. */
  readonly boxes: Float32Array;
  /** The result of `search`. */
  readonly found: Int32Array;
  private readonly order: Int32Array;
  /** Node 1 is the root, and the children of node n are 2n and 2n + 1. */
  private readonly nodes: Float32Array;

  /** Loads targets `from` up to `to`. Their boxes are widened by `reach`. */
  constructor(records: Records, { from, to, reach }: { from: number; to: number; reach: number }, arena: Arena) {
    const count = to - from;
    this.words = readRange(records, from, to, arena);
    this.floats = floatsOf(this.words);
    this.projections = arena.float32(12 * count);
    this.boxes = arena.float32(6 * count);
    this.found = arena.int32(count);
    this.order = arena.int32(count);
    this.nodes = arena.float32(6 * 2 ** (Math.max(0, Math.ceil(Math.log2(count / LEAF_POINTS))) + 1));
    const mark = arena.mark();
    const centres = arena.float64(3 * count);
    for (let target = 0; target < count; target++) {
      this.order[target] = target;
      this.measure(target, reach);
      for (let axis = 0; axis < 3; axis++)
        centres[3 * target + axis] = this.boxes[6 * target + axis] + this.boxes[6 * target + 3 + axis];
    }
    sortIntoTree({ points: centres, numbers: this.order }, count);
    arena.release(mark);
    this.fit(1, 0, count);
  }

  /** Lists the targets whose boxes meet a box, and returns how many there are. */
  search(box: Float64Array, node = 1, from = 0, to = this.order.length, held = 0): number {
    if (!meets(this.nodes, 6 * node, box)) return held;
    if (to - from > LEAF_POINTS) {
      const middle = (from + to) >> 1;
      return this.search(box, 2 * node + 1, middle, to, this.search(box, 2 * node, from, middle, held));
    }
    for (let at = from; at < to; at++)
      if (meets(this.boxes, 6 * this.order[at], box)) this.found[held++] = this.order[at];
    return held;
  }

  /** With edges e and f and n = e × f, the rows' directions are (f × n) / |n|², (n × e) / |n|² and n / |n|. */
  private measure(target: number, reach: number): void {
    const p = this.floats.subarray(TARGET.words * target + TARGET.positions);
    const cross = (a: number[], b: number[]): number[] =>
      [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
    const [e, f] = [3, 6].map((corner) => [0, 1, 2].map((axis) => p[corner + axis] - p[axis]));
    const n = cross(e, f);
    const length = Math.hypot(...n);
    [cross(f, n), cross(n, e), n].forEach((direction, row) => {
      const [a, b, c] = direction.map((value) => value / (row < 2 ? length * length : length));
      this.projections.set([a, b, c, -(a * p[0] + b * p[1] + c * p[2])], 12 * target + 4 * row);
    });
    for (let axis = 0; axis < 3; axis++) {
      this.boxes[6 * target + axis] = Math.min(p[axis], p[3 + axis], p[6 + axis]) - reach;
      this.boxes[6 * target + 3 + axis] = Math.max(p[axis], p[3 + axis], p[6 + axis]) + reach;
    }
  }

  private fit(node: number, from: number, to: number): void {
    const { nodes } = this;
    const grow = (boxes: Float32Array, at: number): void => {
      for (let axis = 0, own = 6 * node; axis < 3; axis++, own++) {
        nodes[own] = Math.min(nodes[own], boxes[at + axis]);
        nodes[own + 3] = Math.max(nodes[own + 3], boxes[at + 3 + axis]);
      }
    };
    nodes.fill(Infinity, 6 * node, 6 * node + 3).fill(-Infinity, 6 * node + 3, 6 * node + 6);
    if (to - from <= LEAF_POINTS) {
      for (let at = from; at < to; at++) grow(this.boxes, 6 * this.order[at]);
      return;
    }
    this.fit(2 * node, from, (from + to) >> 1);
    this.fit(2 * node + 1, (from + to) >> 1, to);
    grow(nodes, 12 * node);
    grow(nodes, 12 * node + 6);
  }
}

export function meets(boxes: Float32Array, at: number, box: Float64Array): boolean {
  return (
    boxes[at] <= box[3] &&
    boxes[at + 3] >= box[0] &&
    boxes[at + 1] <= box[4] &&
    boxes[at + 4] >= box[1] &&
    boxes[at + 2] <= box[5] &&
    boxes[at + 5] >= box[2]
  );
}
