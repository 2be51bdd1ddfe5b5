import { quadricError, quadricTrace } from '../quadric.js';
import { levelOf } from './cost-levels.js';
import type { EditableMesh } from './editable-mesh.js';
import type { VertexQuadrics } from './vertex-quadrics.js';

/** Directions with less than this share of the quadric's weight count as free. */
const PULL_TO_MIDDLE = 1e-4;
/** Where nothing else decides, as on a plane, short edges go first. */
const LENGTH_COST = 1e-9;

/** Finds where the vertex that replaces an edge goes, and what that costs. */
export class Placement {
  /** Relative to the edge's first end. */
  readonly point = new Float64Array(3);
  /** Room for a pair's summed quadric, and then one that stays zero. */
  private readonly sum: Float64Array;

  constructor(
    private readonly mesh: EditableMesh,
    private readonly quadrics: VertexQuadrics,
  ) {
    this.sum = new Float64Array(2 * quadrics.size);
  }

  /**
   * Puts `point` where the error is least, and returns the level of the cost. This is the hot spot, so the sum stays in
   * registers.
   */
  optimise(a: number, b: number): number {
    const {
      point,
      quadrics,
      mesh: { positions },
    } = this;
    let q = quadrics.values,
      i = quadrics.size * a,
      j = quadrics.size * b;
    if (quadrics.attributes) {
      q = this.sumPair(a, b);
      i = 0;
      j = quadrics.size;
    }
    // The sum of both quadrics about a is xᵀAx + 2bᵀx + c. With e = b − a, the second's linear term becomes
    // m = b₂ − A₂e. The point solves (A + pull · I) x = pull · x₀ − b, where x₀ starts at the edge's middle.
    const ex = positions[3 * b] - positions[3 * a],
      ey = positions[3 * b + 1] - positions[3 * a + 1],
      ez = positions[3 * b + 2] - positions[3 * a + 2];
    const mx = q[j + 6] - (q[j] * ex + q[j + 1] * ey + q[j + 2] * ez);
    const my = q[j + 7] - (q[j + 1] * ex + q[j + 3] * ey + q[j + 4] * ez);
    const mz = q[j + 8] - (q[j + 2] * ex + q[j + 4] * ey + q[j + 5] * ez);
    const bx = q[i + 6] + mx,
      by = q[i + 7] + my,
      bz = q[i + 8] + mz;
    const c = q[i + 9] + q[j + 9] - ((q[j + 6] + mx) * ex + (q[j + 7] + my) * ey + (q[j + 8] + mz) * ez);
    const axx = q[i] + q[j],
      xy = q[i + 1] + q[j + 1],
      xz = q[i + 2] + q[j + 2];
    const ayy = q[i + 3] + q[j + 3],
      yz = q[i + 4] + q[j + 4],
      azz = q[i + 5] + q[j + 5];

    const trace = axx + ayy + azz,
      pull = trace > 0 ? PULL_TO_MIDDLE * trace : 1;
    const xx = axx + pull,
      yy = ayy + pull,
      zz = azz + pull;
    const cxx = yy * zz - yz * yz,
      cxy = xz * yz - xy * zz,
      cxz = xy * yz - xz * yy;
    const cyy = xx * zz - xz * xz,
      cyz = xy * xz - xx * yz,
      czz = xx * yy - xy * xy;
    const inverse = 1 / (xx * cxx + xy * cxy + xz * cxz);
    let x = ex / 2,
      y = ey / 2,
      z = ez / 2;
    // The second step is pulled to the first one's answer, which removes the bias where the quadric does decide.
    for (let step = 0; step < 2; step++) {
      const rx = pull * x - bx,
        ry = pull * y - by,
        rz = pull * z - bz;
      x = (cxx * rx + cxy * ry + cxz * rz) * inverse;
      y = (cxy * rx + cyy * ry + cyz * rz) * inverse;
      z = (cxz * rx + cyz * ry + czz * rz) * inverse;
    }
    point[0] = x;
    point[1] = y;
    point[2] = z;
    const error =
      x * (axx * x + 2 * (xy * y + xz * z + bx)) + y * (ayy * y + 2 * (yz * z + by)) + z * (azz * z + 2 * bz) + c;
    return levelOf(Math.abs(error) + LENGTH_COST * trace * (ex * ex + ey * ey + ez * ez));
  }

  /** Puts `point` at one of the edge's ends, and returns the level of the cost. */
  moveToEnd(a: number, b: number, end: number): number {
    const {
      point,
      mesh: { positions },
    } = this;
    const sum = this.sumPair(a, b);
    let length = 0;
    for (let axis = 0; axis < 3; axis++) {
      point[axis] = positions[3 * end + axis] - positions[3 * a + axis];
      length += (positions[3 * b + axis] - positions[3 * a + axis]) ** 2;
    }
    return levelOf(
      Math.abs(quadricError(sum, 0, point[0], point[1], point[2])) + LENGTH_COST * quadricTrace(sum, 0) * length,
    );
  }

  private sumPair(a: number, b: number): Float64Array {
    const { quadrics, sum } = this;
    const { attributes } = quadrics;
    quadrics.sumPair(a, b, sum);
    if (!attributes) return sum;
    attributes.eliminate(sum, 0);
    sum[9] += attributes.relabellingCost(a, b, quadrics.areaOf(a), quadrics.areaOf(b));
    return sum;
  }
}
