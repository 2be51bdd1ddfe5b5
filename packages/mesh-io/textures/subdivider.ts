// Halves every edge until none is longer than one length for the whole model. How an edge is cut then
// depends on its ends alone, so faces on either side agree, even across texture seams and files.
import type { StyledBatch } from '../tables/polygons.js';

/** A point is x, y, z, u, v, red, green and blue. */
export const POINT_SIZE = 8;
export const UV_AT = 3;
export const COLOUR_AT = 5;
const DEEPEST = 256;
export const MOST_POINTS = 3 + DEEPEST;

export interface SubdivisionVisitor {
  /** Called for a point before any triangle that uses it. Its number is reused later. It halves `from`-`to`. */
  point(number: number, from: number, to: number): void;
  triangle(a: number, b: number, c: number): void;
}

export class Subdivider {
  /** The corners, and then one midpoint per level. */
  readonly points = new Float64Array(POINT_SIZE * MOST_POINTS);
  /** Stops growing once it passes the limit. */
  triangles = 0;
  private readonly longestSquared: number;
  private inner = 0;

  /** Without `longest`, nothing is split. Without a visitor, triangles are only counted. */
  constructor(
    longest: number | undefined,
    private readonly limit: number,
    private readonly visitor?: SubdivisionVisitor,
  ) {
    this.longestSquared = (longest ?? Infinity) ** 2;
  }

  /** Sets the corners from a triangle of the batch. */
  load({ positions, uvs, rows, layout }: StyledBatch, triangle: number): void {
    const { points } = this;
    for (let out = 0, corner = 3 * triangle; out < 3 * POINT_SIZE; out += POINT_SIZE, corner++) {
      for (let axis = 0; axis < 3; axis++) {
        points[out + axis] = positions[3 * corner + axis];
        points[out + COLOUR_AT + axis] = (rows[corner * layout.words] >> (8 * axis)) & 255;
      }
      points[out + UV_AT] = uvs[3 * corner];
      points[out + UV_AT + 1] = uvs[3 * corner + 1];
    }
  }

  /** A face with no texture needs no points inside it: only its sides are cut, to match its neighbours. */
  subdivide(textured: boolean): void {
    this.inner = textured ? 1 : 0;
    for (let corner = 0; corner < 3; corner++) this.visitor?.point(corner, corner, corner);
    this.split(0, 1, 2, 0b111, 3);
  }

  /** Bits 0, 1 and 2 of `sides` allow ab, bc and ca to be cut. `free` is the first unused point. */
  private split(a: number, b: number, c: number, sides: number, free: number): void {
    if (free === MOST_POINTS) this.triangles = this.limit + 1;
    if (this.triangles > this.limit) return;
    const side = this.longestSide(a, b, c, sides);
    if (side < 0) {
      this.triangles++;
      return this.visitor?.triangle(a, b, c);
    }
    const from = side === 0 ? a : side === 1 ? b : c,
      to = side === 0 ? b : side === 1 ? c : a,
      apex = a + b + c - from - to;
    const turned = ((sides | (sides << 3)) >> side) & 0b111;
    const { points, inner } = this;
    for (let i = 0; i < POINT_SIZE; i++)
      points[free * POINT_SIZE + i] = (points[from * POINT_SIZE + i] + points[to * POINT_SIZE + i]) / 2;
    this.visitor?.point(free, from, to);
    this.split(from, free, apex, (turned & 0b101) | (inner << 1), free + 1);
    this.split(free, to, apex, (turned & 0b011) | (inner << 2), free + 1);
  }

  /** -1 if none is too long, or if a corner is not finite. */
  private longestSide(a: number, b: number, c: number, sides: number): number {
    const { points } = this;
    let ab = 0,
      bc = 0,
      ca = 0;
    for (let axis = 0; axis < 3; axis++) {
      const p = points[a * POINT_SIZE + axis],
        q = points[b * POINT_SIZE + axis],
        r = points[c * POINT_SIZE + axis];
      ab += (p - q) * (p - q);
      bc += (q - r) * (q - r);
      ca += (r - p) * (r - p);
    }
    ab *= sides & 1;
    bc *= (sides >> 1) & 1;
    ca *= sides >> 2;
    const longest = Math.max(ab, bc, ca);
    return longest > this.longestSquared && longest < Infinity ? (longest === ab ? 0 : longest === bc ? 1 : 2) : -1;
  }
}
