// Taubin's smoothing (1995) in a moving buffer. A vertex that is n edges from the input boundary can
// take n steps, so neighbours are never more than one step apart and two positions each are enough.
import type { Schema } from '../attributes/index.js';
import type { Arena } from '../disk/index.js';
import { MAP_BYTES_PER_ENTRY } from './pair-map.js';
import type { StreamSink } from './stream-block.js';
import {
  bufferBytesPerVertex,
  IS_NON_MANIFOLD,
  ON_BORDER,
  ON_INPUT,
  SETTLED,
  type TriangleBuffer,
} from './triangle-buffer.js';

/** An iteration moves each vertex this far toward the mean of its neighbours, and then that far. */
const SHRINK = 0.5;
const INFLATE = -0.53;

/** Steps are counted in a byte. */
export const MOST_ITERATIONS_PER_PASS = 127;
/** At most about a quarter of the vertices are on the input boundary. */
export const smoothingBytesPerVertex = (schema: Schema): number =>
  bufferBytesPerVertex(schema) + 30 + 2 * 24 + MAP_BYTES_PER_ENTRY / 4;

/** Triangles to read at a time, unless more are waiting: few enough to stay in the processor's cache. */
const BATCH = 2 ** 17;
/** With less room than this, each round would do more waiting than work. */
const FULLEST = 0.9;

export class TaubinSmoother {
  private readonly steps: number;
  /** Positions after an odd number of steps. The buffer has the others. */
  private readonly odd: Float64Array;
  /** Steps taken, and those that can be taken with what is in the buffer. */
  private readonly taken: Uint8Array;
  private readonly reach: Uint8Array;
  private readonly starts: Int32Array;
  private readonly neighbours: Int32Array;

  constructor(
    private readonly buffer: TriangleBuffer,
    iterations: number,
    arena: Arena,
  ) {
    const { capacity } = buffer;
    this.steps = 2 * iterations;
    this.odd = arena.float64(3 * capacity);
    this.taken = arena.uint8(capacity);
    this.reach = arena.uint8(capacity);
    this.starts = arena.int32(capacity + 2);
    this.neighbours = arena.int32(12 * capacity);
    buffer.carry(this.odd, 3);
    buffer.carry(this.taken, 1);
  }

  /** Smooths the whole input. Returns false if the buffer is too small for this many iterations. */
  run(output: StreamSink, onRound: () => void): boolean {
    const { buffer, taken, reach, steps } = this;
    while (!buffer.hasEnded) {
      if (buffer.fullness > FULLEST || buffer.vertices + 3 > buffer.capacity) return false;
      const firstNew = buffer.vertices;
      buffer.fill(buffer.triangles + Math.max(BATCH, buffer.triangles));
      taken.fill(0, firstNew, buffer.vertices);
      this.listNeighbours();
      this.findReach();
      for (let step = 1; step <= steps; step++) this.takeStep(step);
      taken.set(reach.subarray(0, buffer.vertices));
      for (let vertex = 0; vertex < buffer.vertices; vertex++)
        if (taken[vertex] === steps) buffer.states[vertex] |= SETTLED;
      buffer.flush(output);
      onRound();
    }
    return true;
  }

  /** Each triangle counts its other two corners. In a closed fan one of them is enough. */
  private listNeighbours(): void {
    const {
      starts,
      neighbours,
      buffer: { corners, states, vertices, triangles },
    } = this;
    starts.fill(0, 0, vertices + 2);
    for (let corner = 0; corner < 3 * triangles; corner++) starts[corners[corner] + 2]++;
    for (let vertex = 0; vertex < vertices; vertex++) {
      starts[vertex + 2] =
        starts[vertex + 1] + starts[vertex + 2] * (states[vertex] & (ON_BORDER | IS_NON_MANIFOLD) ? 2 : 1);
    }
    for (let at = 0; at < 3 * triangles; at += 3) {
      for (let corner = 0, vertex = corners[at + 1], next = corners[at + 2]; corner < 3; corner++) {
        const previous = corners[at + corner];
        neighbours[starts[vertex + 1]++] = next;
        if (states[vertex] & (ON_BORDER | IS_NON_MANIFOLD)) neighbours[starts[vertex + 1]++] = previous;
        vertex = next;
        next = previous;
      }
    }
  }

  /** A breadth-first search from the input boundary, where the lists of neighbours are not yet whole. */
  private findReach(): void {
    const {
      starts,
      neighbours,
      reach,
      steps,
      buffer: { states, vertices, spare: queue },
    } = this;
    let queued = 0;
    for (let vertex = 0; vertex < vertices; vertex++) {
      let around = 0;
      for (let at = starts[vertex]; at < starts[vertex + 1]; at++) around |= states[neighbours[at]];
      reach[vertex] = states[vertex] & ON_INPUT ? 0 : around & ON_INPUT ? 1 : steps;
      if (reach[vertex] === 1) queue[queued++] = vertex;
    }
    for (let head = 0; head < queued; head++) {
      const vertex = queue[head],
        further = reach[vertex] + 1;
      for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
        if (reach[neighbours[at]] <= further) continue;
        reach[neighbours[at]] = further;
        queue[queued++] = neighbours[at];
      }
    }
  }

  private takeStep(step: number): void {
    const {
      starts,
      neighbours,
      taken,
      reach,
      odd,
      buffer: { positions, states, vertices },
    } = this;
    const [from, to, factor] = step % 2 === 1 ? [positions, odd, SHRINK] : [odd, positions, INFLATE];
    for (let vertex = 0; vertex < vertices; vertex++) {
      if (taken[vertex] >= step || reach[vertex] < step) continue;
      const x = from[3 * vertex],
        y = from[3 * vertex + 1],
        z = from[3 * vertex + 2];
      const start = starts[vertex],
        end = starts[vertex + 1];
      let dx = 0,
        dy = 0,
        dz = 0;
      for (let at = start; at < end; at++) {
        const neighbour = 3 * neighbours[at];
        dx += from[neighbour] - x;
        dy += from[neighbour + 1] - y;
        dz += from[neighbour + 2] - z;
      }
      const share = states[vertex] & ON_BORDER ? 0 : factor / (end - start);
      to[3 * vertex] = x + share * dx;
      to[3 * vertex + 1] = y + share * dy;
      to[3 * vertex + 2] = z + share * dz;
    }
  }
}
