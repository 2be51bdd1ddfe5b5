/** `coordinate * WHOLE_SCALE` is a whole number for any coordinate that `labelInPlace` accepts. */
const WHOLE_SCALE = 2 ** 202;
const ROUNDING = 1e-14;
/** Keeps the radius finite when it is scaled. */
const LARGEST_RADIUS = 1e100;

type WholeVector = bigint[];
const dot = (u: WholeVector, v: WholeVector): bigint => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
const cross = (u: WholeVector, v: WholeVector): WholeVector => [
  u[1] * v[2] - u[2] * v[1],
  u[2] * v[0] - u[0] * v[2],
  u[0] * v[1] - u[1] * v[0],
];

/** A ball that may go wherever it holds no point. What it cannot reach is the alpha shape. */
export class Probe {
  private readonly radius: number;

  constructor(
    private readonly coordinates: Float64Array,
    radius: number,
  ) {
    this.radius = Math.min(radius, LARGEST_RADIUS);
  }

  /** Whether a Delaunay tetrahedron's circumsphere is no larger than the ball. Exact. */
  isSolid(a: number, b: number, c: number, d: number): boolean {
    const xyz = this.coordinates;
    const x = xyz[3 * d],
      y = xyz[3 * d + 1],
      z = xyz[3 * d + 2];
    const ax = xyz[3 * a] - x,
      ay = xyz[3 * a + 1] - y,
      az = xyz[3 * a + 2] - z;
    const bx = xyz[3 * b] - x,
      by = xyz[3 * b + 1] - y,
      bz = xyz[3 * b + 2] - z;
    const cx = xyz[3 * c] - x,
      cy = xyz[3 * c + 1] - y,
      cz = xyz[3 * c + 2] - z;
    const aLift = ax * ax + ay * ay + az * az,
      bLift = bx * bx + by * by + bz * bz,
      cLift = cx * cx + cy * cy + cz * cz;
    const bcx = by * cz - bz * cy,
      bcy = bz * cx - bx * cz,
      bcz = bx * cy - by * cx;
    // The centre is at d + (u, v, w) / (2 determinant).
    const u = aLift * bcx + bLift * (cy * az - cz * ay) + cLift * (ay * bz - az * by);
    const v = aLift * bcy + bLift * (cz * ax - cx * az) + cLift * (az * bx - ax * bz);
    const w = aLift * bcz + bLift * (cx * ay - cy * ax) + cLift * (ax * by - ay * bx);
    const excess = Math.sqrt(u * u + v * v + w * w) - 2 * this.radius * Math.abs(ax * bcx + ay * bcy + az * bcz);
    const lifts = aLift + bLift + cLift;
    if (Number.isFinite(excess) && Math.abs(excess) > ROUNDING * lifts * (lifts + this.radius * Math.sqrt(lifts)))
      return excess < 0;
    return this.isSolidExactly([a, b, c], d);
  }

  /** Whether the ball is too large to pass through a triangle's circle. */
  isNarrow(a: number, b: number, c: number): boolean {
    const xyz = this.coordinates;
    const ax = xyz[3 * a] - xyz[3 * c],
      ay = xyz[3 * a + 1] - xyz[3 * c + 1],
      az = xyz[3 * a + 2] - xyz[3 * c + 2];
    const bx = xyz[3 * b] - xyz[3 * c],
      by = xyz[3 * b + 1] - xyz[3 * c + 1],
      bz = xyz[3 * b + 2] - xyz[3 * c + 2];
    const dx = ax - bx,
      dy = ay - by,
      dz = az - bz;
    const nx = ay * bz - az * by,
      ny = az * bx - ax * bz,
      nz = ax * by - ay * bx;
    const sides = (ax * ax + ay * ay + az * az) * (bx * bx + by * by + bz * bz) * (dx * dx + dy * dy + dz * dz);
    return sides <= 4 * this.radius * this.radius * (nx * nx + ny * ny + nz * nz);
  }

  /**
   * Whether `d` is inside the smallest sphere through `a`, `b` and `c`. The ball then never has to pass their circle.
   */
  isInSmallestSphere(a: number, b: number, c: number, d: number): boolean {
    const xyz = this.coordinates;
    const x = xyz[3 * c],
      y = xyz[3 * c + 1],
      z = xyz[3 * c + 2];
    const ax = xyz[3 * a] - x,
      ay = xyz[3 * a + 1] - y,
      az = xyz[3 * a + 2] - z;
    const bx = xyz[3 * b] - x,
      by = xyz[3 * b + 1] - y,
      bz = xyz[3 * b + 2] - z;
    const dx = xyz[3 * d] - x,
      dy = xyz[3 * d + 1] - y,
      dz = xyz[3 * d + 2] - z;
    const aa = ax * ax + ay * ay + az * az,
      bb = bx * bx + by * by + bz * bz,
      ab = ax * bx + ay * by + az * bz;
    const towardCentre =
      bb * (aa - ab) * (ax * dx + ay * dy + az * dz) + aa * (bb - ab) * (bx * dx + by * dy + bz * dz);
    return (dx * dx + dy * dy + dz * dz) * (aa * bb - ab * ab) < towardCentre;
  }

  /** The nearly flat tetrahedra of a grid have circumspheres that floating point cannot find. */
  private isSolidExactly(corners: number[], origin: number): boolean {
    const whole = (label: number, axis: number): bigint => BigInt(this.coordinates[3 * label + axis] * WHOLE_SCALE);
    const [a, b, c] = corners.map((corner) => [0, 1, 2].map((axis) => whole(corner, axis) - whole(origin, axis)));
    const [bc, ca, ab] = [cross(b, c), cross(c, a), cross(a, b)];
    const [aLift, bLift, cLift] = [dot(a, a), dot(b, b), dot(c, c)];
    const centre = [0, 1, 2].map((axis) => aLift * bc[axis] + bLift * ca[axis] + cLift * ab[axis]);
    return dot(centre, centre) <= (2n * BigInt(Math.round(this.radius * WHOLE_SCALE)) * dot(a, bc)) ** 2n;
  }
}
