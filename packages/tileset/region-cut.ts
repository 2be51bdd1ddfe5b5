// Takes the surface of a region from the model. Any cut of the model is free of cracks, so the cut can be coarse
// inside the region and fine along its sides, where it then meets any neighbour, however coarse that is inside.
import type { Arena } from '../disk/index.js';
import {
  decodeNormal,
  NODE_WORDS,
  nodeColour,
  nodeLevel,
  nodeRadius,
  NORMAL_WORD,
  type Page,
} from '../format/index.js';
import type { Box, Vector } from '../geometry/index.js';
import { walkCut, type CutVisitor, type Model } from '../refine/index.js';
import { clipToRegion } from './clip.js';
import { COLOUR_AT, NORMAL_AT, VERTEX_SIZE, type TileMesh } from './tile-mesh.js';

/** A triangle's other corners may be coarse too, so a node that is within this many radii of the region counts. */
const REACH = 1.1;

export interface CutDetail {
  box: Box;
  /** Where the region's octants meet. */
  middle: Vector;
  /** Nodes above these levels are expanded: within the region, and where they touch its sides. */
  inside: number;
  sides: number;
  /** The cut is given up past this many, or three times as many triangles. */
  mostVertices: number;
}

export interface RegionCut {
  mesh: TileMesh;
  /** About how many vertices each octant has at full resolution. Absent for a part of a mesh that was read whole. */
  octantLeaves?: number[];
  /** Whether this is full resolution. */
  isWhole: boolean;
}

class Collector implements CutVisitor {
  readonly vertices: Float64Array;
  readonly firstLeaves: Float64Array;
  /** As leaf numbers. */
  readonly corners: Float64Array;
  vertexCount = 0;
  cornerCount = 0;
  readonly octantLeaves = new Array<number>(8).fill(0);
  isWhole = true;
  isTooLarge = false;

  constructor(
    private readonly detail: CutDetail,
    arena: Arena,
  ) {
    this.vertices = arena.float64(VERTEX_SIZE * detail.mostVertices);
    this.firstLeaves = arena.float64(detail.mostVertices);
    this.corners = arena.float64(9 * detail.mostVertices);
  }

  /** How far a node's vertex is outside the region, or less than 0 by how far it is inside. */
  private distanceOf(nodes: Int32Array, at: number): number {
    const { min, max } = this.detail.box;
    let greatest = -Infinity;
    let squares = 0;
    for (let axis = 0; axis < 3; axis++) {
      const beyond = Math.max(min[axis] - nodes[at + axis], nodes[at + axis] - max[axis]);
      greatest = Math.max(greatest, beyond);
      if (beyond > 0) squares += beyond * beyond;
    }
    return greatest > 0 ? Math.sqrt(squares) : greatest;
  }

  expands({ nodes }: Page, node: number): boolean {
    const at = NODE_WORDS * node;
    const distance = this.distanceOf(nodes, at);
    const radius = nodeRadius(nodes, at);
    if (distance > REACH * radius) return false;
    const wanted = nodeLevel(nodes, at) < (distance >= -radius ? this.detail.sides : this.detail.inside);
    this.isWhole &&= wanted;
    return wanted && !this.isTooLarge;
  }

  vertex({ nodes, firstLeaf, leafCount }: Page, node: number): void {
    const at = NODE_WORDS * node;
    if ((this.isTooLarge ||= this.vertexCount === this.firstLeaves.length)) return;
    const to = VERTEX_SIZE * this.vertexCount;
    const values = this.vertices;
    for (let axis = 0; axis < 3; axis++) {
      values[to + axis] = nodes[at + axis];
      values[to + COLOUR_AT + axis] = (nodeColour(nodes, at) >> (8 * axis)) & 255;
    }
    decodeNormal(nodes[at + NORMAL_WORD], values, to + NORMAL_AT);
    this.firstLeaves[this.vertexCount++] = firstLeaf[node];
    if (this.distanceOf(nodes, at) > 0) return;
    let octant = 0;
    for (let axis = 0; axis < 3; axis++) if (nodes[at + axis] > this.detail.middle[axis]) octant |= 1 << axis;
    this.octantLeaves[octant] += leafCount[node];
  }

  triangles({ corners }: Page, first: number, end: number): void {
    if ((this.isTooLarge ||= this.cornerCount + 3 * (end - first) > this.corners.length)) return;
    for (let at = 3 * first; at < 3 * end; at++) this.corners[this.cornerCount++] = corners[at];
  }
}

/** The last of some rising numbers that is not above `value`. The search spreads out from the place `near`. */
function placeAmong(starts: Float64Array, value: number, near: number): number {
  let low = near;
  let high = near + 1;
  for (let step = 2; low > 0 && starts[low] > value; step *= 4) {
    high = low;
    low = Math.max(0, low - step);
  }
  for (let step = 2; high < starts.length && starts[high] <= value; step *= 4) {
    low = high;
    high = Math.min(starts.length, high + step);
  }
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** Returns nothing if the cut is too large. Its mesh is in the arena. */
export async function cutRegion(model: Model, detail: CutDetail, arena: Arena): Promise<RegionCut | undefined> {
  const mark = arena.mark();
  const collector = new Collector(detail, arena);
  await walkCut(model, collector);
  const { vertexCount, cornerCount, octantLeaves, isWhole, isTooLarge } = collector;
  if (isTooLarge) return void arena.release(mark);
  const starts = collector.firstLeaves.subarray(0, vertexCount);
  const corners = arena.uint32(cornerCount);
  for (let at = 0, last = 0; at < cornerCount; at++)
    last = corners[at] = placeAmong(starts, collector.corners[at], last);
  const vertices = collector.vertices.subarray(0, VERTEX_SIZE * vertexCount);
  return { mesh: clipToRegion({ vertices, corners }, detail.box, arena, mark), octantLeaves, isWhole };
}
