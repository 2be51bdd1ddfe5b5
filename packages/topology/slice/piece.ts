import type { Arena } from '../../disk/index.js';

/** A line of points in a plane, for reuse. If it is closed, its last point repeats its first. */
export class Piece {
  readonly points: Float64Array;
  count = 0;
  /** Positive if most of its faces say that it runs the right way. */
  votes = 0;
  closed = false;

  constructor(capacity: number, arena: Arena) {
    this.points = arena.float64(2 * (capacity + 1));
  }

  start(votes: number, closed: boolean): void {
    this.count = 0;
    this.votes = votes;
    this.closed = closed;
  }

  /** Keeps the point just written after the last one, unless it is the same, as at a vertex in the plane. */
  keepPoint(): void {
    const { points } = this;
    const at = 2 * this.count;
    if (at === 0 || points[at] !== points[at - 2] || points[at + 1] !== points[at - 1]) this.count++;
  }

  /** Signed, as if it were closed by a straight line. */
  get area(): number {
    const { points: p } = this;
    let twice = 0;
    for (let at = 2; at + 2 < 2 * this.count; at += 2)
      twice += (p[at] - p[0]) * (p[at + 3] - p[1]) - (p[at + 1] - p[1]) * (p[at + 2] - p[0]);
    return twice / 2;
  }

  /** Σ (|Δx| + |Δy|), which is enough for a sense of scale. */
  get length(): number {
    const { points } = this;
    let length = 0;
    for (let at = 2; at < 2 * this.count; at++) length += Math.abs(points[at] - points[at - 2]);
    return length;
  }
}
