import earcut from 'earcut';
import type { Arena } from '../../disk/index.js';

/** The search for the least area is cubic, so longer loops are cut in a plane. */
const MOST_SEARCHED = 128;
/**
 * A triangle costs its area, plus this · (the loop's length)² · Σ side² / area: enough to settle ties against slivers.
 */
const SLIVER_COST = 1e-9;
const WORST_SLIVER = 1e5;

/** Triangulates loops of points in space. */
export class LoopSpanner {
  /** The loop's points, and room for one more. */
  readonly points: Float64Array;
  /** Three places in the loop per triangle. */
  readonly corners: Int32Array;
  private readonly costs: Float64Array;
  private readonly apexes: Uint8Array;

  /** `joined` says whether two points of the loop already have an edge, which no triangle may then repeat. */
  constructor(
    capacity: number,
    private readonly joined: (first: number, second: number) => boolean,
    arena: Arena,
  ) {
    this.points = arena.float64(3 * (capacity + 1));
    this.corners = arena.int32(3 * capacity);
    this.costs = arena.float64(MOST_SEARCHED ** 2);
    this.apexes = arena.uint8(MOST_SEARCHED ** 2);
  }

  /** Returns the number of triangles. If that is `count`, they are a fan about a new point, which is put last. */
  span(count: number): number {
    if (count <= MOST_SEARCHED ? this.spanLeastArea(count) : this.spanInPlane(count)) return count - 2;
    const { points, corners } = this;
    for (let axis = 0; axis < 3; axis++) {
      let offset = 0;
      for (let point = 1; point < count; point++) offset += points[3 * point + axis] - points[axis];
      points[3 * count + axis] = points[axis] + offset / count;
    }
    for (let point = 0; point < count; point++) {
      corners[3 * point] = point;
      corners[3 * point + 1] = (point + 1) % count;
      corners[3 * point + 2] = count;
    }
    return count;
  }

  /** Dynamic programming over the stretches of the loop. In a plane, the least area is that without overlaps. */
  private spanLeastArea(count: number): boolean {
    const { points: p, costs, apexes } = this;
    let length = 0;
    for (let a = 0, b = 3 * count - 3; a < 3 * count; b = a, a += 3)
      length += Math.sqrt((p[a] - p[b]) ** 2 + (p[a + 1] - p[b + 1]) ** 2 + (p[a + 2] - p[b + 2]) ** 2);
    const sliverCost = SLIVER_COST * length * length;
    for (let first = 0; first + 1 < count; first++) costs[first * count + first + 1] = 0;
    for (let gap = 2; gap < count; gap++) {
      for (let first = 0, last = gap; last < count; first++, last++) {
        let least = Infinity;
        const ux = p[3 * last] - p[3 * first],
          uy = p[3 * last + 1] - p[3 * first + 1],
          uz = p[3 * last + 2] - p[3 * first + 2];
        for (let apex = gap < count - 1 && this.joined(first, last) ? last : first + 1; apex < last; apex++) {
          const vx = p[3 * apex] - p[3 * first],
            vy = p[3 * apex + 1] - p[3 * first + 1],
            vz = p[3 * apex + 2] - p[3 * first + 2];
          const area = Math.sqrt((uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2 + (ux * vy - uy * vx) ** 2) / 2;
          const squaredSides = 2 * (ux * (ux - vx) + uy * (uy - vy) + uz * (uz - vz) + vx * vx + vy * vy + vz * vz);
          const cost =
            costs[first * count + apex] +
            costs[apex * count + last] +
            area +
            sliverCost * Math.min(WORST_SLIVER, squaredSides / area);
          if (!(cost < least)) continue;
          least = cost;
          apexes[first * count + last] = apex;
        }
        costs[first * count + last] = least;
      }
    }
    if (costs[count - 1] === Infinity) return false;
    this.collect(count, 0, count - 1, 0);
    return true;
  }

  private collect(count: number, first: number, last: number, held: number): number {
    if (last - first < 2) return held;
    const apex = this.apexes[first * count + last];
    this.corners[held] = first;
    this.corners[held + 1] = apex;
    this.corners[held + 2] = last;
    return this.collect(count, apex, last, this.collect(count, first, apex, held + 3));
  }

  /** Cuts ears off the loop as seen along its mean normal. Fails if it crosses itself in that view. */
  private spanInPlane(count: number): boolean {
    const local = this.points.slice(0, 3 * count).map((value, at) => value - this.points[at % 3]);
    const normal = [0, 0, 0];
    for (let a = 0; a + 3 < local.length; a += 3) {
      for (let axis = 0; axis < 3; axis++)
        normal[axis] +=
          local[a + ((axis + 1) % 3)] * local[a + 3 + ((axis + 2) % 3)] -
          local[a + ((axis + 2) % 3)] * local[a + 3 + ((axis + 1) % 3)];
    }
    const sizes = normal.map(Math.abs);
    const up = sizes.indexOf(Math.max(...sizes));
    const flat = Float64Array.from({ length: 2 * count }, (_, at) => {
      const point = 3 * (at >> 1),
        axis = (up + 1 + (at & 1)) % 3;
      return local[point + axis] - (local[point + up] * normal[axis]) / normal[up];
    });
    const corners = normal[up] === 0 ? [] : earcut(flat);
    if (corners.length !== 3 * (count - 2)) return false;
    for (let at = 0; at < corners.length; at++) {
      const from = corners[at],
        to = corners[at % 3 === 2 ? at - 2 : at + 1];
      if (!followEachOther(from, to, count) && this.joined(from, to)) return false;
    }
    this.corners.set(corners);
    return true;
  }
}

export const followEachOther = (first: number, second: number, count: number): boolean =>
  (first + 1) % count === second || (second + 1) % count === first;
