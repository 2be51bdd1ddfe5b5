// Vertex clustering with quadrics (Lindstrom 2003, section 4), whose planes ../assembly sums as they are made.
import {
  addMovedQuadric,
  addPlane,
  placeInCell,
  QUADRIC_SIZE,
  quadricError,
  quadricTrace,
} from '../../geometry/index.js';
import { AREA_UNIT, CORNERS, DIRECTION, MOMENT, POSITION, SHAPE_SIZE } from './shape-layout.js';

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
