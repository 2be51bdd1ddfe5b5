// Edge collapse in a moving buffer, after Wu and Kobbelt (2003). Each round fills the buffer, collapses
// the cheapest edges away from both boundaries, and writes the oldest triangles until half of it is free.
import type { Arena } from '../disk/index.js';
import {
  attributeScaleFor,
  collapseBytes,
  collapseEdges,
  scalesPer,
  SURFACE_ERROR,
  surfaceArea,
  withRows,
  type MeshAttributes,
} from '../geometry/index.js';
import { MAP_BYTES_PER_ENTRY } from './pair-map.js';
import type { Quota } from './quota.js';
import type { StreamSink } from './stream-block.js';
import {
  bufferBytesPerVertex,
  IS_NON_MANIFOLD,
  ON_INPUT,
  ON_OUTPUT,
  SETTLED,
  type TriangleBuffer,
} from './triangle-buffer.js';

/** About this many triangles at each vertex of the input boundary cannot go until it has moved on. */
const FRINGE_TRIANGLES = 3;
/** Vertices this many edges from the input boundary are not written, since they have had no fair chance. */
const FRINGE_RINGS = 2;
/** If a round frees less of the buffer than this, the boundary is too wide for it. */
const LEAST_FREED = 0.05;

export interface SimplifierPlan {
  inputTriangles: number;
  triangles: number;
  quota: Quota;
  /** The most triangles to hold at once. */
  buffer: number;
  attributes: MeshAttributes;
}

/** How many vertices a buffer can have, if it and its simplifier share so many bytes. */
export function simplifierCapacity(bytes: number, attributes: MeshAttributes): number {
  const scales = scalesPer(attributes, 'vertex');
  const fixed = collapseBytes(0, 0, scales);
  const collapsePerVertex = (collapseBytes(1000, 2000, scales) - fixed) / 1000;
  return Math.floor(
    (bytes - 2 * fixed) / (bufferBytesPerVertex(attributes.schema) + collapsePerVertex + 1 + MAP_BYTES_PER_ENTRY / 4),
  );
}

export class StreamSimplifier {
  /** The sum over the collapses of area times squared distance. */
  private squaredError = 0;
  /** Of the triangles read so far. */
  private area = 0;
  private readonly locked: Uint8Array;

  constructor(
    private readonly buffer: TriangleBuffer,
    private readonly plan: SimplifierPlan,
    private readonly arena: Arena,
  ) {
    this.locked = arena.uint8(buffer.capacity);
  }

  /** An estimate of the RMS distance from the input. */
  get error(): number {
    return this.area > 0 ? SURFACE_ERROR * Math.sqrt(this.squaredError / this.area) : 0;
  }

  /** Simplifies the whole input. Returns false if the buffer is too small for the boundary. */
  run(output: StreamSink, onRound: () => void): boolean {
    const { buffer, plan } = this;
    const ratio = Math.min(1, plan.triangles / plan.inputTriangles);
    for (this.fill(); !buffer.hasEnded; this.fill()) {
      const held = buffer.triangles;
      const share = plan.quota(buffer.read) - buffer.written + (1 - ratio) * FRINGE_TRIANGLES * this.lock();
      // Whatever fits in half of the buffer waits, so that later rounds can weigh it against the rest.
      this.collapseTo(Math.max(share, held / 2));
      this.settleOldest(buffer.triangles - held / 2);
      buffer.flush(output);
      if (buffer.triangles >= (1 - LEAST_FREED) * held) return false;
      onRound();
    }
    this.lock();
    this.collapseTo(plan.triangles - buffer.written);
    this.settleOldest(buffer.triangles);
    buffer.flush(output);
    return true;
  }

  private fill(): void {
    const { buffer } = this;
    const { positions, corners, triangles: first } = buffer;
    buffer.fill(this.plan.buffer);
    this.area += surfaceArea({
      vertices: buffer.vertices,
      triangles: buffer.triangles - first,
      positions,
      corners: corners.subarray(3 * first),
    });
  }

  /** Returns the width of the input boundary. */
  private lock(): number {
    const {
      locked,
      buffer: { states, vertices },
    } = this;
    let width = 0;
    for (let vertex = 0; vertex < vertices; vertex++) {
      locked[vertex] = states[vertex] & (ON_INPUT | ON_OUTPUT | IS_NON_MANIFOLD);
      if (states[vertex] & ON_INPUT) width++;
    }
    return width;
  }

  private collapseTo(target: number): void {
    const { buffer, arena, locked, plan } = this;
    const { vertices, triangles, positions, corners } = buffer;
    if (triangles <= target) return;
    const mark = arena.mark();
    const vertexAttributes = withRows(scalesPer(plan.attributes, 'vertex'), buffer.vertexRows);
    const faceAttributes = withRows(scalesPer(plan.attributes, 'face'), buffer.faceRows);
    const mesh = { vertices, triangles, positions, corners, vertexAttributes, faceAttributes, locked };
    const attributeScale = attributeScaleFor((this.area * plan.inputTriangles) / buffer.read, plan.triangles);
    this.squaredError += collapseEdges(
      mesh,
      { triangles: Math.max(0, Math.floor(target)), keepTopology: true, attributeScale },
      arena,
    ).squaredError;
    buffer.triangles = mesh.triangles;
    arena.release(mark);
  }

  private settleOldest(count: number): void {
    if (count <= 0) return;
    const { states, corners, triangles, vertices, spare: rings } = this.buffer;
    for (let vertex = 0; vertex < vertices; vertex++) rings[vertex] = states[vertex] & ON_INPUT ? 0 : FRINGE_RINGS + 1;
    for (let ring = 0; ring < FRINGE_RINGS; ring++) {
      for (let at = 0; at < 3 * triangles; at += 3) {
        if (Math.min(rings[corners[at]], rings[corners[at + 1]], rings[corners[at + 2]]) !== ring) continue;
        for (let corner = at; corner < at + 3; corner++)
          rings[corners[corner]] = Math.min(rings[corners[corner]], ring + 1);
      }
    }
    for (let at = 0, left = count; at < 3 * triangles && left > 0; at += 3) {
      if (Math.min(rings[corners[at]], rings[corners[at + 1]], rings[corners[at + 2]]) <= FRINGE_RINGS) continue;
      for (let corner = at; corner < at + 3; corner++) states[corners[corner]] |= SETTLED;
      left--;
    }
  }
}
