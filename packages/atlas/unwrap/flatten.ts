import type { Arena } from '../../disk/index.js';
import { NONE, type Charts } from './charts.js';
import { CHART, FACE, FLAT, STRIPS } from './records.js';

/** A chart is turned to the one of this many angles that gives it the smallest box. */
const ANGLES = 8;
/** Overlaps are looked for on a grid with about 8² points per face, and at most this many a side. */
const OVERLAP_GRID = { perFace: 8, most: 512 };

/** Projects one chart after another onto its plane. */
export class Flattener {
  /** A `FLAT` record for each face. */
  readonly flat: Uint32Array;
  private readonly points: Float32Array;
  private readonly covered: Uint8Array;
  // The chart in hand: the directions of u and v in space, and its size.
  private readonly u = new Float64Array(3);
  private readonly v = new Float64Array(3);
  private readonly box = new Float64Array(4);

  constructor(
    private readonly positions: Float32Array,
    private readonly charts: Charts,
    arena: Arena,
  ) {
    this.flat = arena.uint32(FLAT.words * charts.faces);
    this.points = new Float32Array(arena.buffer, this.flat.byteOffset, this.flat.length);
    this.covered = arena.uint8(OVERLAP_GRID.most ** 2);
  }

  /** Sets the points of a chart's faces, which then start at u = v = 0. */
  project(chart: number, faces: Int32Array): void {
    const { box, points } = this;
    let [best, smallest] = [0, Infinity];
    for (let angle = 0; angle < ANGLES; angle++) {
      this.projectAt(chart, faces, angle);
      const area = (box[2] - box[0]) * (box[3] - box[1]);
      if (area < smallest) [best, smallest] = [angle, area];
    }
    this.projectAt(chart, faces, best);
    for (const face of faces) for (let i = 0; i < 6; i++) points[FLAT.words * face + FLAT.points + i] -= box[i % 2];
  }

  /**
   * A chart can wind over itself, like a spiral ramp. This takes out of the projected chart each face that covers a
   * point of an earlier one, and returns how many it took.
   */
  evictOverlaps(faces: Int32Array): number {
    const { points: p, covered, box } = this;
    const side = Math.min(OVERLAP_GRID.most, Math.ceil(OVERLAP_GRID.perFace * Math.sqrt(faces.length)));
    const [stepU, stepV] = [(box[2] - box[0]) / side, (box[3] - box[1]) / side];
    if (faces.length < 3 || !(stepU * stepV > 0)) return 0;
    covered.fill(0, 0, side * side);
    let evicted = 0;
    for (const face of faces) {
      const at = FLAT.words * face + FLAT.points;
      const [x0, y0, x1, y1, x2, y2] = [0, 1, 2, 3, 4, 5].map((i) => p[at + i] / (i % 2 ? stepV : stepU) - 0.5);
      let overlaps = false;
      for (let y = Math.ceil(Math.min(y0, y1, y2)); y <= Math.max(y0, y1, y2); y++) {
        for (let x = Math.ceil(Math.min(x0, x1, x2)); x <= Math.max(x0, x1, x2); x++) {
          // Strictly inside, so that neighbours do not both cover a point on their edge.
          const isInside =
            (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) > 1e-3 &&
            (x2 - x1) * (y - y1) - (y2 - y1) * (x - x1) > 1e-3 &&
            (x0 - x2) * (y - y2) - (y0 - y2) * (x - x2) > 1e-3;
          if (!isInside) continue;
          if (covered[side * y + x]) overlaps = true;
          covered[side * y + x] = 1;
        }
      }
      if (!overlaps) continue;
      this.charts.chartOf[face] = NONE;
      evicted++;
    }
    return evicted;
  }

  /** Completes the records of the projected chart's faces, and writes its own at `records[at]`. */
  describe(number: number, faces: Int32Array, records: Uint32Array, at: number): void {
    const { flat, points: p, box } = this;
    const { chartOf, neighbours } = this.charts;
    const size = [box[2] - box[0], box[3] - box[1]];
    const strips = new Uint8Array(records.buffer, records.byteOffset + 4 * (at + CHART.strips), 4 * STRIPS);
    for (let strip = 0; strip < strips.length; strip += 2) strips[strip] = 255;
    let area = 0;
    for (const face of faces) {
      const first = FLAT.words * face + FLAT.points;
      let borders = 0;
      for (let side = 0; side < 3; side++) {
        const other = neighbours[3 * face + side];
        if (other !== NONE && chartOf[other] === chartOf[face]) continue;
        borders |= 1 << side;
        const ends = [side, (side + 1) % 3].map((k) => [0, 1].map((axis) => p[first + 2 * k + axis] / size[axis] || 0));
        addToStrips(strips.subarray(0, 2 * STRIPS), ends, 1);
        addToStrips(strips.subarray(2 * STRIPS), ends, 0);
      }
      flat[FLAT.words * face + FLAT.chart] = number;
      flat[FLAT.words * face + FLAT.borders] = borders;
      area += (p[first + 2] - p[first]) * (p[first + 5] - p[first + 1]);
      area -= (p[first + 3] - p[first + 1]) * (p[first + 4] - p[first]);
    }
    const floats = new Float32Array(records.buffer, records.byteOffset + 4 * at, CHART.strips);
    floats.set([...size, area / 2, ...this.u, ...this.v]);
  }

  /** u, v and the chart's axis are right-handed, so faces run anticlockwise in the plane. */
  private projectAt(chart: number, faces: Int32Array, angle: number): void {
    const { u, v, box, points, positions } = this;
    const [x, y, z] = this.charts.axes.subarray(3 * chart, 3 * chart + 3);
    const first = Math.abs(x) < 0.7 ? [0, z, -y] : [-z, 0, x];
    const second = [y * first[2] - z * first[1], z * first[0] - x * first[2], x * first[1] - y * first[0]];
    const turn = (angle * Math.PI) / (2 * ANGLES),
      length = Math.hypot(...first);
    for (let axis = 0; axis < 3; axis++) {
      u[axis] = (Math.cos(turn) * first[axis] + Math.sin(turn) * second[axis]) / length;
      v[axis] = (Math.cos(turn) * second[axis] - Math.sin(turn) * first[axis]) / length;
    }
    box.fill(Infinity, 0, 2).fill(-Infinity, 2);
    for (let index = 0; index < faces.length; index++) {
      for (let corner = 0; corner < 3; corner++) {
        const from = FACE.words * faces[index] + FACE.positions + 3 * corner,
          to = FLAT.words * faces[index] + FLAT.points + 2 * corner;
        points[to] = u[0] * positions[from] + u[1] * positions[from + 1] + u[2] * positions[from + 2];
        points[to + 1] = v[0] * positions[from] + v[1] * positions[from + 1] + v[2] * positions[from + 2];
        for (let axis = 0; axis < 2; axis++) {
          box[axis] = Math.min(box[axis], points[to + axis]);
          box[2 + axis] = Math.max(box[2 + axis], points[to + axis]);
        }
      }
    }
  }
}

/** Widens the strips across axis `across` to hold an edge, whose ends are given from 0 to 1 of the chart's size. */
function addToStrips(strips: Uint8Array, ends: number[][], across: number): void {
  const [low, high] = ends[0][across] <= ends[1][across] ? ends : [ends[1], ends[0]];
  const [from, to, along] = [STRIPS * low[across], STRIPS * high[across], 1 - across];
  for (let strip = Math.min(STRIPS - 1, Math.floor(from)); strip <= Math.min(STRIPS - 1, to); strip++) {
    for (let end = 0; end < 2; end++) {
      const share = to > from ? Math.max(0, Math.min(1, (strip + end - from) / (to - from))) : end;
      const place = Math.min(255, 255 * (low[along] + share * (high[along] - low[along])));
      strips[2 * strip] = Math.min(strips[2 * strip], Math.floor(place));
      strips[2 * strip + 1] = Math.max(strips[2 * strip + 1], Math.ceil(place));
    }
  }
}
