// Space is cut into cells by a k-d tree. A cell includes its lower sides and excludes its upper ones,
// so equal points always fall in the same cell.
import { readFileSync } from 'node:fs';
import { writeWholeFile } from '../../disk/index.js';
import { boxAround } from '../points/box.js';
import { selectNth, type NumberedPoints, type Span } from '../points/select.js';

/** A cut at `value` along `axis`, or null for a cell. Cells are numbered from the lowest, in tree order. */
export type CellTree = { axis: number; value: number; below: CellTree; above: CellTree } | null;

/** A cut that leaves this share of the wanted points on each side is good enough. */
const FAIR_SHARE = 0.8;
const NODE_SIZE = 4;

/** Cuts space into about `cells` cells that hold equally many of the sample's points. Rearranges the sample. */
export function planCells(sample: Float64Array, cells: number): CellTree {
  const count = sample.length / 3;
  return cut({ points: sample, numbers: new Int32Array(count) }, { from: 0, to: count }, cells);
}

function cut(set: NumberedPoints, span: Span, cells: number): CellTree {
  const { from, to } = span;
  if (cells < 2 || to - from < 2) return null;
  const wanted = from + Math.max(1, Math.floor(((to - from) * (cells >> 1)) / cells));
  const box = boxAround(set.points, span);
  const axes = [0, 1, 2]
    .filter((axis) => box[3 + axis] > box[axis])
    .sort((a, b) => box[3 + b] - box[b] - (box[3 + a] - box[a]));
  let best: { axis: number; value: number; middle: number } | undefined;
  for (const axis of axes) {
    const found = { axis, ...nearestCut(set, span, wanted, axis) };
    if (!best || Math.abs(found.middle - wanted) < Math.abs(best.middle - wanted)) best = found;
    if (Math.abs(found.middle - wanted) <= (1 - FAIR_SHARE) * (wanted - from)) break;
  }
  if (!best) return null;
  const { axis, value, middle } = best;
  selectNth(set, span, middle, axis);
  const lower = Math.min(cells - 1, Math.max(1, Math.round((cells * (middle - from)) / (to - from))));
  return {
    axis,
    value,
    below: cut(set, { from, to: middle }, lower),
    above: cut(set, { from: middle, to }, cells - lower),
  };
}

/**
 * Equal coordinates cannot be parted, so the cut goes just before or just after those that tie with the `wanted` one.
 */
function nearestCut(set: NumberedPoints, span: Span, wanted: number, axis: number): { value: number; middle: number } {
  selectNth(set, span, wanted, axis);
  const tied = set.points[3 * wanted + axis];
  let before = span.from;
  let after = span.to;
  let next = Infinity;
  for (let point = span.from; point < span.to; point++) {
    const value = set.points[3 * point + axis];
    if (value < tied) before++;
    if (value > tied) {
      after--;
      next = Math.min(next, value);
    }
  }
  const cutBefore = after === span.to || (before > span.from && wanted - before <= after - wanted);
  return cutBefore ? { value: tied, middle: before } : { value: next, middle: after };
}

export const countCells = (tree: CellTree): number => (tree ? countCells(tree.below) + countCells(tree.above) : 1);

/** Puts `subtreeOf(cell)` in the place of each cell. */
export function refineCells(tree: CellTree, subtreeOf: (cell: number) => CellTree): CellTree {
  let cell = 0;
  const refine = (node: CellTree): CellTree =>
    node ? { ...node, below: refine(node.below), above: refine(node.above) } : subtreeOf(cell++);
  return refine(tree);
}

/** A cell tree as arrays, for finding cells quickly. */
export class Partition {
  /** A thread's tasks mostly share one partition, and its file never changes. */
  private static latest?: { path: string; partition: Partition };
  readonly cells: number;
  private readonly axes: Int32Array;
  private readonly values: Float64Array;
  /** Two per node: another node, or the complement of a cell's number. */
  private readonly children: Int32Array;
  private readonly root: number;
  private boxes?: Float64Array;

  /** `nodes` has an axis, a value and two children for each cut. */
  private constructor(private readonly nodes: Float64Array) {
    const count = nodes.length / NODE_SIZE;
    this.cells = count + 1;
    this.root = count > 0 ? 0 : ~0;
    this.axes = new Int32Array(count);
    this.values = new Float64Array(count);
    this.children = new Int32Array(2 * count);
    for (let node = 0; node < count; node++) {
      this.axes[node] = nodes[NODE_SIZE * node];
      this.values[node] = nodes[NODE_SIZE * node + 1];
      this.children[2 * node] = nodes[NODE_SIZE * node + 2];
      this.children[2 * node + 1] = nodes[NODE_SIZE * node + 3];
    }
  }

  static of(tree: CellTree): Partition {
    const nodes = new Float64Array(NODE_SIZE * (countCells(tree) - 1));
    let [count, cells] = [0, 0];
    const add = (cellTree: CellTree): number => {
      if (!cellTree) return ~cells++;
      const node = count++;
      nodes.set([cellTree.axis, cellTree.value, add(cellTree.below), add(cellTree.above)], NODE_SIZE * node);
      return node;
    };
    add(tree);
    return new Partition(nodes);
  }

  static load(path: string): Partition {
    if (Partition.latest?.path !== path) {
      Partition.latest = {
        path,
        partition: new Partition(new Float64Array(Uint8Array.from(readFileSync(path)).buffer)),
      };
    }
    return Partition.latest.partition;
  }

  save(path: string): void {
    writeWholeFile(path, this.nodes);
  }

  /** The cell of the point that starts at `points[at]`. */
  cellOf(points: Float64Array, at: number): number {
    const { axes, values, children } = this;
    let node = this.root;
    while (node >= 0) node = children[2 * node + Number(points[at + axes[node]] >= values[node])];
    return ~node;
  }

  /** One box per cell, infinite at the outside. */
  cellBoxes(): Float64Array {
    if (this.boxes) return this.boxes;
    const boxes = new Float64Array(6 * this.cells);
    const descend = (node: number, box: number[]): void => {
      if (node < 0) return boxes.set(box, 6 * ~node);
      descend(
        this.children[2 * node],
        box.with(3 + this.axes[node], Math.min(box[3 + this.axes[node]], this.values[node])),
      );
      descend(
        this.children[2 * node + 1],
        box.with(this.axes[node], Math.max(box[this.axes[node]], this.values[node])),
      );
    };
    descend(this.root, [-Infinity, -Infinity, -Infinity, Infinity, Infinity, Infinity]);
    return (this.boxes = boxes);
  }

  /** Calls `visit` with each cell that a box touches, in order. */
  visitCells(box: Float64Array, visit: (cell: number) => void, node = this.root): void {
    if (node < 0) return visit(~node);
    if (box[this.axes[node]] < this.values[node]) this.visitCells(box, visit, this.children[2 * node]);
    if (box[3 + this.axes[node]] >= this.values[node]) this.visitCells(box, visit, this.children[2 * node + 1]);
  }
}

/** Whether the point that starts at `points[at]` is in a cell, given `cellBoxes`. */
export function inCell(boxes: Float64Array, cell: number, points: Float64Array, at: number): boolean {
  const box = 6 * cell;
  return (
    points[at] >= boxes[box] &&
    points[at] < boxes[box + 3] &&
    points[at + 1] >= boxes[box + 1] &&
    points[at + 1] < boxes[box + 4] &&
    points[at + 2] >= boxes[box + 2] &&
    points[at + 2] < boxes[box + 5]
  );
}
