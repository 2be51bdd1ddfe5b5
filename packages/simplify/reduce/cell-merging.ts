// Clustering to an adaptive cut. The octree is taken one axis at a time, as a binary tree, so that
// the cut can be steered more finely. Merging a node replaces all the vertices under it with one.
import { RowMerger, rowWords } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import {
  EdgeSurvey,
  LEVEL_COUNT,
  levelOf,
  NEVER,
  placeInCell,
  QUADRIC_SIZE,
  quadricError,
  quadricTrace,
  RowFeatures,
  withRows,
  type VertexQuadrics,
} from '../../geometry/index.js';
import { copyWords } from '../../mesh/index.js';
import { thinRepeats } from '../keyed/repeats.js';
import type { TileGroup } from '../keyed/tile-group.js';

/** Three axes of 32 bits. */
const DEEPEST = 96;
/** Where nothing else decides, as on a plane, small nodes merge first. */
const SIZE_COST = 1e-9;
/** The search for the cut stops this close below its target. */
const CLOSE_ENOUGH = 0.001;

// What a subtree hands to its parent: the mean of its vertices, how far they reach from it, their area, the vertex that
// speaks for their labels, and then their quadric about the mean.
const MEAN = 0;
const REACH = 3;
const AREA = 4;
const LEADER = 5;
const QUADRIC = 6;

export class CellTree {
  /** The vertices in the tree's order. Node `n` is the one that parts `order[n - 1]` from `order[n]`. */
  private readonly order: Int32Array;
  /** Of each node's cost, and never below its children's. */
  private readonly levels: Uint16Array;
  /** The nodes, children before parents. */
  private readonly nodes: Int32Array;
  /** Each node's vertex, and its error. */
  private readonly results: Float64Array;
  /** Each node's channels, as `AttributeQuadrics.findBest` gives them. */
  private readonly shares: Float32Array;
  /** Each vertex's area, if there are attributes to merge by it. */
  private readonly areas: Float32Array;
  private readonly summaries: Float64Array;
  private readonly summarySize: number;
  private readonly offset = new Float64Array(3);
  /** Its arrays are valid only while the tree is built. */
  private readonly quadrics: VertexQuadrics;
  private nodeCount = 0;

  constructor(
    private readonly group: TileGroup,
    attributeScale: number,
    private readonly arena: Arena,
  ) {
    const { mesh } = group;
    this.order = arena.int32(mesh.vertices);
    this.levels = arena.uint16(mesh.vertices);
    this.nodes = arena.int32(mesh.vertices);
    this.results = arena.float64(4 * mesh.vertices);
    this.areas = arena.float32(mesh.vertexAttributes.schema.length > 0 ? mesh.vertices : 0);
    this.shares = arena.float32(new RowFeatures(mesh.vertexAttributes).channels.length * mesh.vertices);
    const mark = arena.mark();
    const used = group.findUsed();
    const survey = new EdgeSurvey(mesh, attributeScale, arena);
    this.quadrics = survey.quadrics;
    this.summarySize = QUADRIC + this.quadrics.size;
    this.summaries = new Float64Array(this.summarySize * (DEEPEST + 3));
    // A locked vertex may have no triangle here, and the survey then leaves it as it is.
    this.quadrics.values.fill(0);
    this.quadrics.normals.fill(0);
    survey.take();
    for (let vertex = 0; vertex < this.areas.length; vertex++) this.areas[vertex] = this.quadrics.areaOf(vertex);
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
      group: { mesh },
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
    const mergedInto = arena.int32(mesh.vertices);
    const trial = {
      ...mesh,
      corners: arena.uint32(3 * mesh.triangles),
      faceAttributes: withRows(
        mesh.faceAttributes,
        arena.uint32(rowWords(mesh.faceAttributes.schema) * mesh.triangles),
      ),
    };
    // A merge removes about two triangles. `few` merges are known to be too few, and `enough` will do.
    let few = -1,
      enough = allowed;
    for (let merges = 0, left = mesh.triangles, tries = 0; enough - few > 1; tries++) {
      const guess = tries % 4 === 3 ? (few + enough) >> 1 : merges + Math.ceil((left - target) / 2);
      merges = Math.max(few + 1, Math.min(enough - 1, guess));
      left = this.cut(merges, ranks, mergedInto, trial);
      if (left > target) few = merges;
      else enough = merges;
      if (left <= target && left >= (1 - CLOSE_ENOUGH) * target) break;
    }
    this.cut(enough, ranks, mergedInto, mesh);
    return this.moveVertices(enough, ranks);
  }

  /** Sorts `order` from `from` to `to`, leaves the summary at `depth`, and returns the level of the cost. */
  private build(from: number, to: number, depth: number): number {
    const {
      order,
      summaries,
      quadrics,
      group: {
        mesh: { positions, locked },
      },
    } = this;
    const at = this.summarySize * depth;
    if (to - from === 1) {
      const vertex = order[from];
      const { values, size } = quadrics;
      for (let i = 0; i < size; i++) summaries[at + QUADRIC + i] = values[size * vertex + i];
      for (let axis = 0; axis < 3; axis++) summaries[at + MEAN + axis] = positions[3 * vertex + axis];
      summaries[at + REACH] = 0;
      summaries[at + AREA] = quadrics.areaOf(vertex);
      summaries[at + LEADER] = vertex;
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
      group: {
        keys: { points: keys },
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
      group: {
        keys: { points: keys },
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
    const { summaries, summarySize, offset, results, quadrics } = this;
    const other = at + summarySize,
      sum = other + summarySize;
    let reach = 0;
    for (let i = QUADRIC; i < summarySize; i++) summaries[sum + i] = 0;
    for (let i = MEAN; i < MEAN + 3; i++)
      summaries[sum + i] = summaries[at + i] + ((summaries[other + i] - summaries[at + i]) * second) / count;
    for (let child = at; child < sum; child += summarySize) {
      for (let axis = 0; axis < 3; axis++) {
        offset[axis] = summaries[sum + MEAN + axis] - summaries[child + MEAN + axis];
        reach = Math.max(reach, summaries[child + REACH] + Math.abs(offset[axis]));
      }
      quadrics.addMoved(summaries, sum + QUADRIC, summaries, child + QUADRIC, offset);
    }
    summaries[sum + REACH] = reach;
    this.combineLabels(at, other, sum);
    for (let i = 0; i < summarySize; i++) summaries[at + i] = summaries[sum + i];

    const quadric = sum + QUADRIC;
    const { attributes } = quadrics;
    attributes?.eliminate(summaries, quadric);
    placeInCell(summaries, quadric, reach, offset);
    attributes?.findBest(summaries, quadric, offset, this.shares, attributes.channels * node);
    for (let axis = 0; axis < 3; axis++) results[4 * node + axis] = summaries[at + MEAN + axis] + offset[axis];
    results[4 * node + 3] = Math.abs(quadricError(summaries, quadric, offset[0], offset[1], offset[2]));
    return levelOf(results[4 * node + 3] + SIZE_COST * quadricTrace(summaries, quadric) * reach * reach);
  }

  /** The larger child's labels prevail, and the sum's error grows by what that costs the smaller. */
  private combineLabels(first: number, second: number, sum: number): void {
    const { summaries } = this;
    const { attributes } = this.quadrics;
    if (!attributes) return;
    const a = summaries[first + LEADER],
      b = summaries[second + LEADER];
    const areaA = summaries[first + AREA],
      areaB = summaries[second + AREA];
    summaries[sum + AREA] = areaA + areaB;
    summaries[sum + LEADER] = areaA >= areaB ? a : b;
    summaries[sum + QUADRIC + QUADRIC_SIZE - 1] += attributes.relabellingCost(a, b, areaA, areaB);
  }

  /** Gives `target` the triangles that are left after so many merges, and returns their number. */
  private cut(merges: number, ranks: Int32Array, mergedInto: Int32Array, target: TileGroup['mesh']): number {
    const {
      order,
      nodeCount,
      group: {
        mesh: { corners, triangles, faceAttributes },
      },
    } = this;
    const words = rowWords(faceAttributes.schema);
    for (let at = 0; at <= nodeCount; at++)
      mergedInto[order[at]] = at > 0 && ranks[at] < merges ? mergedInto[order[at - 1]] : order[at];
    let kept = 0;
    for (let triangle = 0; triangle < triangles; triangle++) {
      const a = mergedInto[corners[3 * triangle]],
        b = mergedInto[corners[3 * triangle + 1]],
        c = mergedInto[corners[3 * triangle + 2]];
      if (a === b || b === c || c === a) continue;
      target.corners[3 * kept] = a;
      target.corners[3 * kept + 1] = b;
      target.corners[3 * kept + 2] = c;
      copyWords(faceAttributes.rows, words * triangle, target.faceAttributes.rows, words * kept, words);
      kept++;
    }
    target.triangles = kept;
    thinRepeats(target, true, this.arena);
    return target.triangles;
  }

  /**
   * Moves the first vertex of each merged run to the run's place, with its merged attributes. Returns the squared
   * error.
   */
  private moveVertices(merges: number, ranks: Int32Array): number {
    const {
      order,
      nodeCount,
      results,
      group: {
        mesh: {
          positions,
          vertexAttributes: { schema, rows },
        },
      },
    } = this;
    const { attributes } = this.quadrics;
    const merger = new RowMerger(schema);
    const sum = new Float64Array(merger.size);
    let squaredError = 0;
    for (let from = 0, to = 1; from < nodeCount; from = to++) {
      let top = to;
      for (; to <= nodeCount && ranks[to] < merges; to++) if (ranks[to] > ranks[top]) top = to;
      if (to - from === 1) continue;
      if (merger.words > 0) {
        sum.fill(0);
        for (let at = from; at < to; at++) merger.add(sum, 0, rows, merger.words * order[at], this.areas[order[at]]);
        merger.finish(sum, 0, rows, merger.words * order[from]);
        // The mean is true of the run's middle, and the vertex may lie elsewhere.
        attributes?.assign(order[from], this.shares, attributes.channels * top);
      }
      for (let axis = 0; axis < 3; axis++) positions[3 * order[from] + axis] = results[4 * top + axis];
      squaredError += results[4 * top + 3];
    }
    return squaredError;
  }
}
