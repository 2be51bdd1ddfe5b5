// A chart is a connected set of faces that all face one way closely enough to be projected along it onto a plane.
import { RadixSorter, type Arena } from '../../disk/index.js';
import { floatsOf, PointSet } from '../../mesh/index.js';
import { FACE } from './records.js';

export const NONE = -1;

/**
 * The least cosine between a face's normal and its chart's axis, which is also how much the projection shrinks it:
 * while the axis is found, as the chart grows, and to fill a notch or take in a scrap.
 */
const COSINE = { trial: 0.75, usual: 0.6, loose: 0.3 };
/** A chart with no more faces than this is a scrap: it would cost more in padding than it holds. */
const SCRAP_FACES = 16;

/** Divides some faces of the light mesh into charts. */
export class Charts {
  count = 0;
  /** Per face, its chart or `NONE`. */
  readonly chartOf: Int32Array;
  /** Per side of a face, the face across it or `NONE`. */
  readonly neighbours: Int32Array;
  /** Per chart, its unit axis. */
  readonly axes: Float32Array;
  readonly areas: Float32Array;
  private readonly normals: Float32Array;
  private readonly centres: Float32Array;
  private readonly sizes: Int32Array;
  private readonly queue: Int32Array;
  private readonly largestFirst: Uint32Array;

  /** No chart grows further than `radius` from its first face, since smaller ones pack better. */
  constructor(
    records: Uint32Array,
    readonly faces: number,
    private readonly radius: number,
    arena: Arena,
  ) {
    this.chartOf = arena.int32(faces).fill(NONE);
    this.neighbours = arena.int32(3 * faces).fill(NONE);
    // A chart that is dissolved keeps its number, so there may be up to twice as many as faces.
    this.axes = arena.float32(3 * 2 * faces);
    this.sizes = arena.int32(2 * faces);
    this.areas = arena.float32(faces);
    this.normals = arena.float32(3 * faces);
    this.centres = arena.float32(3 * faces);
    this.queue = arena.int32(faces);
    this.measure(floatsOf(records));
    // Positive floats are in the order of their bits.
    const bits = new Uint32Array(arena.buffer, this.areas.byteOffset, faces);
    this.largestFirst = new RadixSorter({ words: 1, keyWords: 1 }, faces, arena).sort(bits, faces).reverse();
    this.link(records, arena);
  }

  /** Gives every face that has none a new chart. */
  growAll(): void {
    const { chartOf, normals, areas, axes, queue } = this;
    const sum = new Float64Array(3);
    for (const seed of this.largestFirst) {
      if (chartOf[seed] !== NONE) continue;
      const chart = this.count++;
      this.setAxis(chart, normals, 3 * seed);
      // A first growth finds the mean normal nearby, which is a better axis than the seed's own.
      sum.fill(0);
      for (const face of queue.subarray(0, this.grow(chart, seed, COSINE.trial))) {
        for (let axis = 0; axis < 3; axis++) sum[axis] += areas[face] * normals[3 * face + axis];
        chartOf[face] = NONE;
      }
      this.setAxis(chart, sum, 0);
      if (Math.hypot(axes[3 * chart], axes[3 * chart + 1]) + Math.abs(axes[3 * chart + 2]) === 0)
        axes[3 * chart + 2] = 1;
      this.sizes[chart] = this.grow(chart, seed, COSINE.usual);
    }
  }

  /** Hands the faces of scraps to larger neighbours, as far as those can project them. */
  dissolveScraps(): void {
    const { chartOf, neighbours, sizes } = this;
    for (let changed = true; changed;) {
      changed = false;
      for (let face = 0; face < this.faces; face++) {
        const own = chartOf[face];
        let best = own,
          bestCosine = COSINE.loose;
        for (let side = 3 * face; sizes[own] <= SCRAP_FACES && side < 3 * face + 3; side++) {
          const other = neighbours[side] === NONE ? own : chartOf[neighbours[side]];
          if (other === own || sizes[other] < sizes[own] || this.cosine(face, other) <= bestCosine) continue;
          best = other;
          bestCosine = this.cosine(face, other);
        }
        if (best === own) continue;
        chartOf[face] = best;
        sizes[own]--;
        sizes[best]++;
        changed = true;
      }
    }
  }

  /** Breadth first. Leaves the faces in `queue`, and returns how many there are. */
  private grow(chart: number, seed: number, leastCosine: number): number {
    const { chartOf, neighbours, centres, queue } = this;
    let count = 1;
    chartOf[(queue[0] = seed)] = chart;
    for (let done = 0; done < count; done++) {
      for (let side = 3 * queue[done], end = side + 3; side < end; side++) {
        const face = neighbours[side];
        if (face === NONE || chartOf[face] !== NONE) continue;
        let joined = 0,
          distance = 0;
        for (let i = 0; i < 3; i++) {
          if (neighbours[3 * face + i] !== NONE && chartOf[neighbours[3 * face + i]] === chart) joined++;
          distance += (centres[3 * face + i] - centres[3 * seed + i]) ** 2;
        }
        const cosine = this.cosine(face, chart);
        if (joined > 1 ? cosine > COSINE.loose : cosine > leastCosine && distance < this.radius ** 2)
          chartOf[(queue[count++] = face)] = chart;
      }
    }
    return count;
  }

  /** A face without area fits any chart. */
  private cosine(face: number, chart: number): number {
    const { normals: n, axes: a } = this;
    if (this.areas[face] === 0) return 1;
    return n[3 * face] * a[3 * chart] + n[3 * face + 1] * a[3 * chart + 1] + n[3 * face + 2] * a[3 * chart + 2];
  }

  private setAxis(chart: number, direction: Float32Array | Float64Array, at: number): void {
    const length = Math.hypot(direction[at], direction[at + 1], direction[at + 2]) || 1;
    for (let axis = 0; axis < 3; axis++) this.axes[3 * chart + axis] = direction[at + axis] / length;
  }

  private measure(p: Float32Array): void {
    const { normals, centres } = this;
    for (let face = 0, at: number = FACE.positions; face < this.faces; face++, at += FACE.words) {
      for (let axis = 0; axis < 3; axis++) {
        const i = at + ((axis + 1) % 3),
          j = at + ((axis + 2) % 3);
        normals[3 * face + axis] = (p[i + 3] - p[i]) * (p[j + 6] - p[j]) - (p[j + 3] - p[j]) * (p[i + 6] - p[i]);
        centres[3 * face + axis] = (p[at + axis] + p[at + 3 + axis] + p[at + 6 + axis]) / 3;
      }
      const length = Math.hypot(normals[3 * face], normals[3 * face + 1], normals[3 * face + 2]);
      this.areas[face] = length / 2;
      for (let axis = 0; axis < 3; axis++) normals[3 * face + axis] /= length || 1;
    }
  }

  /** Joins each side to the first that runs the other way between the same vertices. */
  private link(records: Uint32Array, arena: Arena): void {
    const { neighbours, faces } = this;
    const mark = arena.mark();
    const edges = PointSet.ofIntegers({ capacity: 3 * faces }, arena);
    const sideOf = arena.int32(3 * faces);
    const [forward, backward] = [new Int32Array(3), new Int32Array(3)];
    for (let side = 0; side < 3 * faces; side++) {
      const face = Math.floor(side / 3);
      forward[0] = backward[1] = records[FACE.words * face + (side % 3)];
      forward[1] = backward[0] = records[FACE.words * face + ((side + 1) % 3)];
      const twin = edges.find(backward, 0);
      if (twin < 0 || neighbours[sideOf[twin]] !== NONE) {
        sideOf[edges.add(forward, 0)] = side;
      } else {
        neighbours[side] = Math.floor(sideOf[twin] / 3);
        neighbours[sideOf[twin]] = face;
      }
    }
    arena.release(mark);
  }
}
