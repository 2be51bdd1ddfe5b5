// Quadric edge collapse (Garland and Heckbert 1997), in nearly greedy order but without a heap.
// A round makes quadrics from the mesh as it is, and prices every edge. Then each sweep runs through the
// edges in memory order and collapses the cheapest few. Within a round quadrics add up and prices only rise,
// so a price is checked again only when its turn comes. Forgetting between rounds lowers the mean error
// (Lindstrom and Turk 1998), and means that nothing but the mesh has to be kept from one call to the next.
import { costOf, LEVEL_COUNT, levelOf, LEVELS_PER_DOUBLING, NEVER } from './cost-levels.js';
import { EdgeStar } from './edge-star.js';
import { EdgeSurvey, LARGEST_STAR } from './edge-survey.js';
import { keepTriangles, surfaceArea, type Allocator, type EditableMesh } from './editable-mesh.js';
import type { AttributeScales } from './mesh-attributes.js';
import { Placement } from './placement.js';
import { VertexQuadrics } from './vertex-quadrics.js';

/** A round ends when this share of its triangles is left. */
const ROUND_SHARE = 0.6;
/** The share of the edges that a sweep looks at. */
const SWEEP_SHARE = 0.15;
/** A round ends rather than let costs jump 16-fold, so that the edges that it refused are priced afresh first. */
const STEEPEST_RISE = 4 * LEVELS_PER_DOUBLING;
/** A round goes on until it has done this share of what is left to do, if it can. */
const FAIR_PROGRESS = 0.01;
/** An attribute's whole range matters as much as a move by this share of an edge of the result. */
const ATTRIBUTE_SHARE = 0.15;

/** The surface's distance from the original is about this times that of the vertices from their planes. */
export const SURFACE_ERROR = 0.5;

export interface CollapseOptions {
  /** Stop at this many triangles, or just below. Default 0. */
  triangles?: number;
  /** Make no collapse that costs more. Cost = area · distance². */
  maxCost?: number;
  /** Keep manifoldness, genus, borders and components, even if the count is then out of reach. */
  keepTopology?: boolean;
  /** The distance that matters as much as an attribute's whole range. Default: `attributeScaleFor` the result. */
  attributeScale?: number;
}

export interface CollapseResult {
  /** About the greatest cost paid. */
  cost: number;
  /** Σ area · distance², over the collapses. */
  squaredError: number;
}

/** `ATTRIBUTE_SHARE` of an edge, which is about √(2 · area / triangles) long. */
export function attributeScaleFor(area: number, triangles: number): number {
  return ATTRIBUTE_SHARE * Math.sqrt((2 * area) / Math.max(1, triangles));
}

export function attributeScaleOf(mesh: EditableMesh, { attributeScale, triangles }: CollapseOptions): number {
  if (!mesh.vertexAttributes?.schema.length) return 0;
  return attributeScale ?? attributeScaleFor(surfaceArea(mesh), triangles || mesh.triangles);
}

/** What `collapseEdges` and `priceEdges` take from its allocator. */
export function collapseBytes(vertices: number, triangles: number, vertexAttributes?: AttributeScales): number {
  const perVertex = VertexQuadrics.bytesPerVertex(vertexAttributes) + 25;
  return (
    perVertex * vertices +
    16 * triangles +
    10 * EdgeSurvey.edgeRoom(vertices, triangles) +
    4 * LEVEL_COUNT +
    12 * LARGEST_STAR +
    256
  );
}

/**
 * Simplifies a mesh in place, keeping borders and attributes, and turning no triangle over unless the count demands it.
 */
export function collapseEdges(mesh: EditableMesh, options: CollapseOptions, allocator: Allocator): CollapseResult {
  return new EdgeCollapse(mesh, options, allocator).run();
}

/** Counts the edges at each level of cost (see `levelOf`), and changes nothing. */
export function priceEdges(mesh: EditableMesh, options: CollapseOptions, allocator: Allocator): Uint32Array {
  return new EdgeCollapse(mesh, options, allocator).priceEdges();
}

class EdgeCollapse {
  private readonly survey: EdgeSurvey;
  private readonly star: EdgeStar;
  private readonly placement: Placement;
  private readonly levels: Uint16Array;
  private readonly histogram: Uint32Array;
  /** For each vertex, the one that it was collapsed into, or itself. */
  private readonly mergedInto: Int32Array;
  /** The last sweep that changed each vertex. One collapse per sweep keeps flat regions from growing hubs. */
  private readonly changedIn: Int32Array;
  private readonly sum: Float64Array;
  private readonly spent = new Float64Array(1);
  private sweeps = 0;
  private remaining: number;
  private highestLevel = 0;
  /** Set when nothing else can reach the count. */
  private allowFlips = false;

  constructor(
    private readonly mesh: EditableMesh,
    private readonly options: CollapseOptions,
    allocator: Allocator,
  ) {
    this.survey = new EdgeSurvey(mesh, attributeScaleOf(mesh, options), allocator);
    this.star = new EdgeStar(this.survey, allocator);
    this.placement = new Placement(mesh, this.survey.quadrics);
    this.sum = new Float64Array(this.survey.quadrics.size);
    this.levels = allocator.uint16(this.survey.ends.length / 2);
    this.histogram = allocator.uint32(LEVEL_COUNT);
    this.mergedInto = allocator.int32(mesh.vertices);
    this.changedIn = allocator.int32(mesh.vertices).fill(0);
    for (let vertex = 0; vertex < mesh.vertices; vertex++) this.mergedInto[vertex] = vertex;
    this.remaining = mesh.triangles;
  }

  run(): CollapseResult {
    const {
      mesh,
      options: { triangles = 0, maxCost = Infinity, keepTopology },
    } = this;
    const mayForce = !keepTopology && maxCost === Infinity;
    while (this.remaining > triangles) {
      const enough = mesh.triangles - FAIR_PROGRESS * (mesh.triangles - triangles);
      this.round(triangles, enough, Math.min(NEVER - 1, levelOf(maxCost)));
      const stuck = this.remaining === mesh.triangles;
      keepTriangles(mesh, (triangle) => !this.survey.fans.isRemoved(4 * triangle));
      if (stuck && (!mayForce || this.allowFlips)) break;
      this.allowFlips ||= mayForce && this.remaining > enough;
    }
    return { cost: costOf(this.highestLevel), squaredError: this.spent[0] };
  }

  priceEdges(): Uint32Array {
    const { survey, placement, levels, histogram } = this;
    const { ends } = survey;
    survey.take();
    histogram.fill(0);
    for (let edge = 0; edge < survey.edges; edge++)
      histogram[(levels[edge] = placement.optimise(ends[2 * edge], ends[2 * edge + 1]))]++;
    return histogram;
  }

  private round(target: number, enough: number, limit: number): void {
    const start = this.remaining;
    this.priceEdges();
    for (let previous = NEVER; this.remaining > Math.max(target, ROUND_SHARE * start);) {
      const wanted = Math.min(SWEEP_SHARE * this.survey.edges, this.remaining - target);
      const level = this.levelHolding(wanted, limit);
      if (level < 0 || (level > previous + STEEPEST_RISE && this.remaining <= enough)) return;
      this.sweep(level, target);
      previous = level;
    }
  }

  /**
   * The lowest level up to `limit` with `wanted` edges at or below it, or else the highest with any; -1 if there is
   * none.
   */
  private levelHolding(wanted: number, limit: number): number {
    const { histogram } = this;
    let found = -1;
    for (let level = 0, count = 0; level <= limit && count < wanted; level++) {
      if (histogram[level] === 0) continue;
      count += histogram[level];
      found = level;
    }
    return found;
  }

  private sweep(level: number, target: number): void {
    const {
      levels,
      histogram,
      mergedInto,
      changedIn,
      survey: { ends, edges },
    } = this;
    const sweep = ++this.sweeps;
    for (let edge = 0; edge < edges; edge++) {
      if (levels[edge] > level) continue;
      let a = ends[2 * edge],
        b = ends[2 * edge + 1];
      while (mergedInto[a] !== a) a = mergedInto[a];
      while (mergedInto[b] !== b) b = mergedInto[b];
      if (a !== b && (changedIn[a] === sweep || changedIn[b] === sweep)) continue;
      let price = a === b ? NEVER : this.placement.optimise(a, b);
      if (price <= level) price = this.attempt(a, b, level);
      histogram[levels[edge]]--;
      histogram[(levels[edge] = price)]++;
      if (this.remaining <= target) return;
    }
  }

  /** Collapses the edge that `placement` holds, if it may. Returns the level at which to try it again. */
  private attempt(a: number, b: number, level: number): number {
    const {
      star,
      options: { keepTopology = false },
    } = this;
    const shared = star.gather(a, b);
    const { hub } = star;
    // Trying every edge of a hub would take quadratic time.
    if (hub >= 0) this.changedIn[hub] = this.sweeps;
    if (shared === 0) return NEVER;
    const sameTopology = star.keepsTopology(shared, keepTopology);
    if (!sameTopology) {
      const loss = keepTopology ? NEVER : star.lossLevel();
      if (loss > level) return loss;
    }
    if (!this.place(a, b, level)) return NEVER;
    this.highestLevel = Math.max(this.highestLevel, level);
    this.remaining -= star.collapse(!sameTopology);
    this.merge(a, b);
    return NEVER;
  }

  /** Settles on the best point that turns no triangle over: the optimum, or else an end that costs little more. */
  private place(a: number, b: number, level: number): boolean {
    const { star, placement } = this;
    if (this.allowFlips || star.keepsOrientation(placement.point)) return true;
    for (let end = 0; end < 2; end++) {
      if (
        placement.moveToEnd(a, b, end === 0 ? a : b) <= level + LEVELS_PER_DOUBLING &&
        star.keepsOrientation(placement.point)
      )
        return true;
    }
    return false;
  }

  private merge(a: number, b: number): void {
    const {
      sum,
      placement: { point },
      survey: { quadrics, kinds },
      mesh: { positions },
    } = this;
    const { normals, values, size } = quadrics;
    quadrics.sumPair(a, b, sum);
    for (let i = 0; i < size; i++) values[size * a + i] = 0;
    quadrics.addMoved(values, size * a, sum, 0, point);
    this.spent[0] += quadrics.errorAt(a);
    for (let axis = 0; axis < 3; axis++) positions[3 * a + axis] += point[axis];
    quadrics.attributes?.merge(values, a, b, quadrics.areaOf(a) - quadrics.areaOf(b));
    for (let i = 0; i < 4; i++) normals[4 * a + i] += normals[4 * b + i];
    kinds[a] = Math.max(kinds[a], kinds[b]);
    this.mergedInto[b] = a;
    this.changedIn[a] = this.sweeps;
  }
}
