// Vertex clustering with quadrics (Lindstrom 2003, section 4), with the planes summed as they are made.
import {
  addMovedQuadric,
  addPlane,
  placeInCell,
  QUADRIC_SIZE,
  quadricError,
  quadricTrace,
} from '../../geometry/index.js';

// After its quadric, a cell sums these over the triangle corners in it. Its lowest corner is the origin.
const CORNERS = QUADRIC_SIZE;
const POSITION = CORNERS + 1;
// Each directed edge p → q with an end in the cell adds its direction q − p and its moment p × q (its Plücker
// coordinates). Those of an edge with two triangles
// cancel, which leaves the line that the border follows, at a fraction of the cost of a plane per edge.
const DIRECTION = POSITION + 3;
const MOMENT = DIRECTION + 3;
export const SHAPE_SIZE = MOMENT + 3;

/** Keeps the sums of the largest cells within the range of the 32-bit floats that carry them. */
const AREA_UNIT = 2 ** 40;
/** A shorter line than this, in cells, is rounding or a small hole. */
const SHORTEST_BORDER = 0.3;
/** A vertex this far outside its cell, in cells, counts as on the wall, where a model's straight sides often are. */
const SLACK = 1e-3;

const anchor = new Float64Array(3);
/** The unit direction of the border through `anchor`, or zero. */
const border = new Float64Array(4);
const moved = new Float64Array(QUADRIC_SIZE);

/** What some cells know of the surface in them: `SHAPE_SIZE` sums each, which start at zero. */
export class ShapeSums {
  constructor(
    readonly sums: Float64Array,
    private readonly shift: number,
  ) {}

  /**
   * Adds the triangle with lattice corners at `points[p]`, `points[q]` and `points[r]` to the cell of the first.
   * `others` has bit 0 set if the second is in that cell too, and bit 1 if the third is.
   */
  private addCorner(cell: number, points: Int32Array, p: number, q: number, r: number, others: number): void {
    const { sums } = this;
    const inCell = (1 << this.shift) - 1,
      to = SHAPE_SIZE * cell;
    const px = points[p],
      py = points[p + 1],
      pz = points[p + 2],
      x = px & inCell,
      y = py & inCell,
      z = pz & inCell;
    const ux = points[q] - px,
      uy = points[q + 1] - py,
      uz = points[q + 2] - pz;
    const vx = points[r] - px,
      vy = points[r + 1] - py,
      vz = points[r + 2] - pz;
    const nx = uy * vz - uz * vy,
      ny = uz * vx - ux * vz,
      nz = ux * vy - uy * vx,
      d = -(nx * x + ny * y + nz * z);
    const hasQ = others & 1,
      hasR = others >> 1,
      count = 1 + hasQ + hasR;
    // The plane's weight is count · area / 3. With n not of unit length and area = |n| / 2, that is count / (6 |n|).
    const w = count / (6 * AREA_UNIT * Math.sqrt(nx * nx + ny * ny + nz * nz + 1e-9)),
      wx = w * nx,
      wy = w * ny,
      wz = w * nz;
    sums[to] += wx * nx;
    sums[to + 1] += wx * ny;
    sums[to + 2] += wx * nz;
    sums[to + 3] += wy * ny;
    sums[to + 4] += wy * nz;
    sums[to + 5] += wz * nz;
    sums[to + 6] += wx * d;
    sums[to + 7] += wy * d;
    sums[to + 8] += wz * d;
    sums[to + 9] += w * d * d;
    sums[to + CORNERS] += count;
    sums[to + POSITION] += count * x + (ux & -hasQ) + (vx & -hasR);
    sums[to + POSITION + 1] += count * y + (uy & -hasQ) + (vy & -hasR);
    sums[to + POSITION + 2] += count * z + (uz & -hasQ) + (vz & -hasR);
    if (others !== 0) {
      sums[to + MOMENT] += nx;
      sums[to + MOMENT + 1] += ny;
      sums[to + MOMENT + 2] += nz;
    } else {
      const ex = ux - vx,
        ey = uy - vy,
        ez = uz - vz;
      sums[to + DIRECTION] += ex;
      sums[to + DIRECTION + 1] += ey;
      sums[to + DIRECTION + 2] += ez;
      sums[to + MOMENT] += y * ez - z * ey;
      sums[to + MOMENT + 1] += z * ex - x * ez;
      sums[to + MOMENT + 2] += x * ey - y * ex;
    }
  }

  /** Adds the triangle with lattice corners at `points[at]` to its corners' cells, skipping any that is negative. */
  addTriangle(points: Int32Array, at: number, a: number, b: number, c: number): void {
    if (a >= 0) this.addCorner(a, points, at, at + 3, at + 6, +(b === a) | (+(c === a) << 1));
    if (b >= 0 && b !== a) this.addCorner(b, points, at + 3, at + 6, at, +(c === b));
    if (c >= 0 && c !== a && c !== b) this.addCorner(c, points, at + 6, at, at + 3, 0);
  }

  /**
   * Puts `point` where a cell's error is least, near its vertices or its stretch of border, and returns that error.
   * The point is relative to the cell's lowest corner, and stays in the cell if `confined`.
   */
  place(cell: number, confined: boolean, point: Float64Array): number {
    const width = 2 ** this.shift,
      middle = (width - 1) / 2;
    this.findAnchor(SHAPE_SIZE * cell, width);
    this.solve(cell, width / 2, point);
    let furthest = 0;
    for (let axis = 0; axis < 3; axis++) furthest = Math.max(furthest, Math.abs(anchor[axis] + point[axis] - middle));
    if (confined && furthest > middle + SLACK * width) {
      anchor.fill(middle);
      border.fill(0);
      this.solve(cell, middle, point);
    }
    const error = quadricError(moved, 0, point[0], point[1], point[2]);
    for (let axis = 0; axis < 3; axis++) point[axis] += anchor[axis];
    return AREA_UNIT * Math.max(0, error);
  }

  private solve(cell: number, reach: number, point: Float64Array): void {
    for (let i = 0; i < QUADRIC_SIZE; i++) moved[i] = 0;
    addMovedQuadric(moved, 0, this.sums, SHAPE_SIZE * cell, anchor);
    if (border[0] !== 0 || border[1] !== 0 || border[2] !== 0) {
      // The squared distance from the border, which weighs as much as the surface.
      const weight = quadricTrace(moved, 0);
      moved[0] += weight;
      moved[3] += weight;
      moved[5] += weight;
      addPlane(moved, 0, border, -weight);
    }
    placeInCell(moved, 0, reach, point);
  }

  /** The mean of the cell's vertices, or the nearest point to that on its border. */
  private findAnchor(at: number, width: number): void {
    const { sums } = this;
    border[0] = border[1] = border[2] = 0;
    const x = (anchor[0] = sums[at + POSITION] / sums[at + CORNERS]);
    const y = (anchor[1] = sums[at + POSITION + 1] / sums[at + CORNERS]);
    const z = (anchor[2] = sums[at + POSITION + 2] / sums[at + CORNERS]);
    const ex = sums[at + DIRECTION],
      ey = sums[at + DIRECTION + 1],
      ez = sums[at + DIRECTION + 2],
      length = ex * ex + ey * ey + ez * ez;
    if (length < (SHORTEST_BORDER * width) ** 2) return;
    const mx = sums[at + MOMENT] - (y * ez - z * ey),
      my = sums[at + MOMENT + 1] - (z * ex - x * ez),
      mz = sums[at + MOMENT + 2] - (x * ey - y * ex);
    const dx = (ey * mz - ez * my) / length,
      dy = (ez * mx - ex * mz) / length,
      dz = (ex * my - ey * mx) / length;
    if (dx * dx + dy * dy + dz * dz > width * width) return;
    const scale = 1 / Math.sqrt(length);
    anchor[0] += dx;
    anchor[1] += dy;
    anchor[2] += dz;
    border[0] = scale * ex;
    border[1] = scale * ey;
    border[2] = scale * ez;
  }
}
