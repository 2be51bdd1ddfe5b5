// Clustering to an adaptive cut. The octree is taken one axis at a time, as a binary tree, so that
// the cut can be steered more finely. Merging a node replaces all the vertices under it with one.
import type { Arena } from '../../disk/index.js';
import {
  addMovedQuadric,
  EdgeSurvey,
  LEVEL_COUNT,
  levelOf,
  NEVER,
  placeInCell,
  QUADRIC_SIZE,
  quadricError,
  quadricTrace,
} from '../../geometry/index.js';
import { thinRepeats } from './folds.js';
import type { Tile } from './tile.js';

/** Three axes of 32 bits. */
const DEEPEST = 96;
/** Where nothing else decides, as on a plane, small nodes merge first. */
const SIZE_COST = 1e-9;
/** The search for the cut stops this close below its target. */
const CLOSE_ENOUGH = 0.001;

// What a subtree hands to its parent: its quadric about the mean of its vertices, then these.
const MEAN = QUADRIC_SIZE,
  REACH = MEAN + 3,
  SUMMARY_SIZE = REACH + 1;

export class CellTree {
  /** The vertices in the tree's order. Node `n` is the one that parts `order[n - 1]` from `order[n]`. */
  private readonly order: Int32Array;
  /** Of each node's cost, and never below its children's. */
  private readonly levels: Uint16Array;
  /** The nodes, children before parents. */
  private readonly nodes: Int32Array;
  /** Each node's vertex, and its error. */
  private readonly results: Float64Array;
  private readonly summaries = new Float64Array(SUMMARY_SIZE * (DEEPEST + 3));
  private readonly offset = new Float64Array(3);
  private readonly quadrics: Float64Array;
  private nodeCount = 0;

  constructor(
    private readonly tile: Tile,
    private readonly arena: Arena,
  ) {
    const { mesh } = tile;
    this.order = arena.int32(mesh.vertices);
    this.levels = arena.uint16(mesh.vertices);
    this.nodes = arena.int32(mesh.vertices);
    this.results = arena.float64(4 * mesh.vertices);
    const mark = arena.mark();
    const used = tile.findUsed();
    const survey = new EdgeSurvey({ ...mesh, colours: undefined }, 0, arena);
    this.quadrics = survey.quadrics.values.fill(0);
    survey.take();
    let count = 0;
    for (let vertex = 0; vertex < mesh.vertices; vertex++) if (used[vertex]) this.order[count++] = vertex;
    if (count > 0) this.build(0, count, 0);
    arena.release(mark);
  }

  /** How many nodes there are at each level of cost. */
  histogram(): Uint32Array {
    const counts = this.arena.uint32(LEVEL_COUNT).fill(0);
    for (let at = 0; at < this.nodeCount; at++) counts[this.levels[this.nodes[at]]]++;
    return counts;
  }

  /**
   * Merges the cheapest nodes, up to a level of cost, until at most `target` triangles are left. Returns the squared
   * error.
   */
  merge(target: number, limit: number): number {
    const {
      arena,
      levels,
      nodes,
      nodeCount,
      tile: { mesh },
    } = this;
    const starts = this.histogram();
    for (let level = 0, start = 0; level < LEVEL_COUNT; level++) {
      const count = starts[level];
      starts[level] = start;
      start += count;
    }
    const allowed = starts[Math.min(limit + 1, NEVER)];
    const ranks = arena.int32(nodeCount + 1);
    for (let at = 0; at < nodeCount; at++) ranks[nodes[at]] = starts[levels[nodes[at]]]++;
    const heirs = arena.int32(mesh.vertices);
    const trial = {
      ...mesh,
      corners: arena.uint32(3 * mesh.triangles),
      faceColours: mesh.faceColours && arena.uint32(mesh.triangles),
    };
    // A merge removes about two triangles. `few` merges are known to be too few, and `enough` will do.
    let few = -1,
      enough = allowed;
    for (let merges = 0, left = mesh.triangles, tries = 0; enough - few > 1; tries++) {
      const guess = tries % 4 === 3 ? (few + enough) >> 1 : merges + Math.ceil((left - target) / 2);
      merges = Math.max(few + 1, Math.min(enough - 1, guess));
      left = this.cut(merges, ranks, heirs, trial);
      if (left > target) few = merges;
      else enough = merges;
      if (left <= target && left >= (1 - CLOSE_ENOUGH) * target) break;
    }
    this.cut(enough, ranks, heirs, mesh);
    return this.moveVertices(enough, ranks);
  }

  /** Sorts `order` from `from` to `to`, leaves the summary at `depth`, and returns the level of the cost. */
  private build(from: number, to: number, depth: number): number {
    const {
      order,
      summaries,
      quadrics,
      tile: {
        mesh: { positions, locked },
      },
    } = this;
    const at = SUMMARY_SIZE * depth;
    if (to - from === 1) {
      const vertex = order[from];
      for (let i = 0; i < QUADRIC_SIZE; i++) summaries[at + i] = quadrics[QUADRIC_SIZE * vertex + i];
      for (let axis = 0; axis < 3; axis++) summaries[at + MEAN + axis] = positions[3 * vertex + axis];
      summaries[at + REACH] = 0;
      return locked[vertex] ? NEVER : 0;
    }
    const node = this.divide(from, to, this.leadingBit(from, to));
    const below = Math.max(this.build(from, node, depth), this.build(node, to, depth + 1));
    this.nodes[this.nodeCount++] = node;
    return (this.levels[node] =
      below === NEVER ? NEVER : Math.max(below, this.combine(at, node, to - node, to - from)));
  }

  /** Finds the highest bit in which the vertices' keys differ, and returns four times its place plus its axis. */
  private leadingBit(from: number, to: number): number {
    const {
      order,
      tile: {
        table: { keys },
      },
    } = this;
    const first = 3 * order[from];
    let leading = 0;
    for (let axis = 0; axis < 3; axis++) {
      let differing = 0;
      for (let at = from + 1; at < to; at++) differing |= keys[3 * order[at] + axis] ^ keys[first + axis];
      leading = Math.max(leading, 4 * (31 - Math.clz32(differing)) + axis);
    }
    return leading;
  }

  /** Parts the vertices by their leading bit, and returns where the second part starts. */
  private divide(from: number, to: number, leading: number): number {
    const {
      order,
      tile: {
        table: { keys },
      },
    } = this;
    const bit = leading >> 2,
      axis = leading & 3;
    let middle = from;
    for (let at = from; at < to; at++) {
      const vertex = order[at];
      order[at] = order[middle];
      order[middle] = vertex;
      middle += ~(keys[3 * vertex + axis] >> bit) & 1;
    }
    return middle;
  }

  /**
   * Adds the summary after `at`, of `second` of the node's `count` vertices, to the one at `at`, and places the node's
   * vertex.
   */
  private combine(at: number, node: number, second: number, count: number): number {
    const { summaries, offset, results } = this;
    const other = at + SUMMARY_SIZE,
      sum = other + SUMMARY_SIZE;
    let reach = 0;
    for (let i = 0; i < QUADRIC_SIZE; i++) summaries[sum + i] = 0;
    for (let axis = 0; axis < 3; axis++)
      summaries[sum + MEAN + axis] =
        summaries[at + MEAN + axis] + ((summaries[other + MEAN + axis] - summaries[at + MEAN + axis]) * second) / count;
    for (let child = at; child < sum; child += SUMMARY_SIZE) {
      for (let axis = 0; axis < 3; axis++) {
        offset[axis] = summaries[sum + MEAN + axis] - summaries[child + MEAN + axis];
        reach = Math.max(reach, summaries[child + REACH] + Math.abs(offset[axis]));
      }
      addMovedQuadric(summaries, sum, summaries, child, offset);
    }
    for (let i = 0; i < REACH; i++) summaries[at + i] = summaries[sum + i];
    summaries[at + REACH] = reach;
    placeInCell(summaries, at, reach, offset);
    for (let axis = 0; axis < 3; axis++) results[4 * node + axis] = summaries[at + MEAN + axis] + offset[axis];
    results[4 * node + 3] = Math.abs(quadricError(summaries, at, offset[0], offset[1], offset[2]));
    return levelOf(results[4 * node + 3] + SIZE_COST * quadricTrace(summaries, at) * reach * reach);
  }

  /** Gives `target` the triangles that are left after so many merges, and returns their number. */
  private cut(merges: number, ranks: Int32Array, heirs: Int32Array, target: Tile['mesh']): number {
    const {
      order,
      nodeCount,
      tile: {
        mesh: { corners, triangles, faceColours },
      },
    } = this;
    for (let at = 0; at <= nodeCount; at++)
      heirs[order[at]] = at > 0 && ranks[at] < merges ? heirs[order[at - 1]] : order[at];
    let kept = 0;
    for (let triangle = 0; triangle < triangles; triangle++) {
      const a = heirs[corners[3 * triangle]],
        b = heirs[corners[3 * triangle + 1]],
        c = heirs[corners[3 * triangle + 2]];
      if (a === b || b === c || c === a) continue;
      target.corners[3 * kept] = a;
      target.corners[3 * kept + 1] = b;
      target.corners[3 * kept + 2] = c;
      if (faceColours && target.faceColours) target.faceColours[kept] = faceColours[triangle];
      kept++;
    }
    target.triangles = kept;
    thinRepeats(target, true, this.arena);
    return target.triangles;
  }

  /** Moves the first vertex of each merged run to the run's place and mean colour. Returns the squared error. */
  private moveVertices(merges: number, ranks: Int32Array): number {
    const {
      order,
      nodeCount,
      results,
      tile: {
        colours,
        mesh: { positions },
      },
    } = this;
    let squaredError = 0;
    for (let from = 0, to = 1; from < nodeCount; from = to++) {
      let top = to;
      for (; to <= nodeCount && ranks[to] < merges; to++) if (ranks[to] > ranks[top]) top = to;
      if (to - from === 1) continue;
      let colour = 0;
      for (let shift = 0; shift < 24; shift += 8) {
        let sum = 0;
        for (let at = from; at < to; at++) sum += (colours[order[at]] >> shift) & 255;
        colour |= Math.round(sum / (to - from)) << shift;
      }
      colours[order[from]] = colour;
      for (let axis = 0; axis < 3; axis++) positions[3 * order[from] + axis] = results[4 * top + axis];
      squaredError += results[4 * top + 3];
    }
    return squaredError;
  }
}
