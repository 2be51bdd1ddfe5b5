import type { Allocator, EditableMesh } from './editable-mesh.js';
import { Fans } from './fans.js';
import { RowFeatures } from './mesh-attributes.js';
import { VertexQuadrics } from './vertex-quadrics.js';

/** What surrounds a vertex: a disc, half of one, anything else, or too many triangles to look at. */
export const INTERIOR = 0,
  BORDER = 1,
  SINGULAR = 2,
  CROWDED = 3;

const FULL_STRENGTH = 255;
/** An edge with more triangles than this round its ends waits until its neighbours have thinned them. */
export const LARGEST_STAR = 2048;

/**
 * What a round of collapses needs to know of the mesh at its start: its fans, its quadrics with borders, and its edges
 * between unlocked vertices.
 */
export class EdgeSurvey {
  readonly fans: Fans;
  readonly quadrics: VertexQuadrics;
  /** Two vertices per edge. */
  readonly ends: Int32Array;
  readonly kinds: Uint8Array;
  edges = 0;
  /** Room for any one caller's `Fans.gather`. */
  readonly ring: Int32Array;
  /**
   * For each neighbour of the current vertex: how many triangles are on the edge to it, and the XOR of their third
   * vertices. With two triangles, knowing one third vertex then gives the other.
   */
  private readonly neighbours: Int32Array;
  /** Absent if no attribute of the faces matters. */
  private readonly faceFeatures?: RowFeatures;

  /**
   * A surface has about as many edges as vertices and triangles together. Any beyond the room wait for the next survey.
   */
  static edgeRoom(vertices: number, triangles: number): number {
    return Math.ceil(vertices + 1.1 * triangles);
  }

  constructor(
    readonly mesh: EditableMesh,
    attributeScale: number,
    allocator: Allocator,
  ) {
    const features = mesh.faceAttributes && new RowFeatures(mesh.faceAttributes);
    if (features?.matter) this.faceFeatures = features;
    this.fans = new Fans(mesh, allocator);
    this.quadrics = new VertexQuadrics(mesh, attributeScale, allocator);
    this.ends = allocator.int32(2 * EdgeSurvey.edgeRoom(mesh.vertices, mesh.triangles));
    this.kinds = allocator.uint8(mesh.vertices);
    this.ring = allocator.int32(3 * LARGEST_STAR);
    this.neighbours = allocator.int32(2 * mesh.vertices).fill(0);
  }

  take(): void {
    const {
      fans,
      quadrics,
      mesh: { vertices, locked },
    } = this;
    fans.build();
    for (let vertex = 0; vertex < vertices; vertex++) if (fans.first[vertex] >= 0) quadrics.clear(vertex);
    quadrics.addTriangles();
    this.edges = 0;
    for (let vertex = 0; vertex < vertices; vertex++) {
      if (fans.first[vertex] >= 0 && !locked?.[vertex]) this.visit(vertex);
    }
  }

  private visit(vertex: number): void {
    const {
      neighbours,
      ends,
      ring,
      mesh: { locked, faceAttributes },
    } = this;
    const end = this.fans.gather(vertex, ring, 0);
    this.kinds[vertex] = CROWDED;
    if (end < 0) return;
    for (let at = 0; at < end; at += 3) {
      const after = ring[at + 1],
        before = ring[at + 2];
      neighbours[2 * after]++;
      neighbours[2 * after + 1] ^= before;
      neighbours[2 * before]++;
      neighbours[2 * before + 1] ^= after;
    }
    const isDisc = end > 6 && neighbours[2 * ring[1]] === 2 && 3 * this.walk(ring[1], ring[2]) === end;
    this.kinds[vertex] = isDisc ? INTERIOR : this.addBorders(vertex, end);
    this.quadrics.addTip(vertex, ring, end);
    if (faceAttributes && this.faceFeatures) this.addSeams(vertex, end, faceAttributes.rows, this.faceFeatures);
    let { edges } = this;
    for (let at = 0; at < end; at += 3) {
      for (let side = 1; side < 3; side++) {
        const other = ring[at + side];
        if (neighbours[2 * other] === 0) continue;
        neighbours[2 * other] = neighbours[2 * other + 1] = 0;
        if (other < vertex || locked?.[other] || 2 * edges === ends.length) continue;
        ends[2 * edges] = vertex;
        ends[2 * edges++ + 1] = other;
      }
    }
    this.edges = edges;
  }

  /**
   * Counts triangles from neighbour to neighbour, back to `start`. Negative if an edge without exactly two triangles
   * ends the walk.
   */
  private walk(start: number, second: number): number {
    const { neighbours } = this;
    let steps = 1;
    for (let from = start, at = second; at !== start; steps++) {
      if (neighbours[2 * at] !== 2) return -steps;
      const onward = neighbours[2 * at + 1] ^ from;
      from = at;
      at = onward;
    }
    return steps;
  }

  /** Returns the kind of a vertex that is not interior. */
  private addBorders(vertex: number, end: number): number {
    const { neighbours, ring } = this;
    let kind = SINGULAR;
    for (let at = 0; at < end; at += 3) {
      for (let side = 1; side < 3; side++) {
        const other = ring[at + side],
          third = ring[at + 3 - side];
        if (neighbours[2 * other] !== 1) continue;
        if (3 * this.walk(other, third) === -end) kind = BORDER;
        this.quadrics.addEdge(vertex, other, third, FULL_STRENGTH);
      }
    }
    return kind;
  }

  /** Holds a vertex to the edges at which the faces' attributes change. */
  private addSeams(vertex: number, end: number, rows: Uint32Array, features: RowFeatures): void {
    const { ring } = this;
    for (let at = 0; at < end; at += 3) {
      for (let beside = 0; beside < end; beside += 3) {
        if (ring[beside + 2] !== ring[at + 1]) continue;
        const contrast = features.contrast(rows, ring[at] >> 2, ring[beside] >> 2);
        if (contrast > 0) this.quadrics.addEdge(vertex, ring[at + 1], ring[at + 2], contrast);
      }
    }
  }
}
