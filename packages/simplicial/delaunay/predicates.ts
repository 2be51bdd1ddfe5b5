// Exact signs for points named by label. Each test first tries plain arithmetic with an error
// bound, because a call into robust-predicates would box every coordinate. The bounds are
// Shewchuk's, with his sums of magnitudes bounded in turn by the points' squared distances.
import { incircle, insphere, orient2d, orient3d } from 'robust-predicates';

const ROUNDING = 1e-15;

export class PlanePredicates {
  constructor(
    private readonly coordinates: Float64Array,
    private readonly stride: number,
  ) {}

  /** 1 if `c` is to the left of the line from `a` to `b`, -1 if to the right, and 0 if on it. */
  side(a: number, b: number, c: number): number {
    const { coordinates: xy, stride } = this;
    const x = xy[c * stride],
      y = xy[c * stride + 1];
    const left = (xy[a * stride] - x) * (xy[b * stride + 1] - y);
    const right = (xy[a * stride + 1] - y) * (xy[b * stride] - x);
    const determinant = left - right;
    if (Math.abs(determinant) > ROUNDING * Math.abs(left + right)) return determinant > 0 ? 1 : -1;
    return this.exactSide(a * stride, b * stride, c * stride);
  }

  /** Whether `d` is strictly inside the circle through the counterclockwise `a`, `b`, `c`. */
  inCircle(a: number, b: number, c: number, d: number): boolean {
    const { coordinates: xy, stride } = this;
    const x = xy[d * stride],
      y = xy[d * stride + 1];
    const ax = xy[a * stride] - x,
      ay = xy[a * stride + 1] - y;
    const bx = xy[b * stride] - x,
      by = xy[b * stride + 1] - y;
    const cx = xy[c * stride] - x,
      cy = xy[c * stride + 1] - y;
    const aLift = ax * ax + ay * ay,
      bLift = bx * bx + by * by,
      cLift = cx * cx + cy * cy;
    const determinant = aLift * (bx * cy - cx * by) + bLift * (cx * ay - ax * cy) + cLift * (ax * by - bx * ay);
    const lifts = aLift + bLift + cLift;
    if (Math.abs(determinant) > ROUNDING * lifts * lifts) return determinant > 0;
    return this.exactInCircle(a * stride, b * stride, c * stride, d * stride);
  }

  /** Whether `c`, which is on the line through `a` and `b` and is neither, lies between them. */
  isBetween(a: number, b: number, c: number): boolean {
    const { coordinates: xy, stride } = this;
    const axis = xy[a * stride] === xy[b * stride] ? 1 : 0;
    return xy[a * stride + axis] < xy[c * stride + axis] !== xy[b * stride + axis] < xy[c * stride + axis];
  }

  private exactSide(a: number, b: number, c: number): number {
    const xy = this.coordinates;
    return -Math.sign(orient2d(xy[a], xy[a + 1], xy[b], xy[b + 1], xy[c], xy[c + 1])) | 0;
  }

  private exactInCircle(a: number, b: number, c: number, d: number): boolean {
    const xy = this.coordinates;
    // The usual tie: the corners of a grid's cell.
    if (takeTwoValues(xy, a, b, c, d, d) && takeTwoValues(xy, a + 1, b + 1, c + 1, d + 1, d + 1)) return false;
    return incircle(xy[a], xy[a + 1], xy[b], xy[b + 1], xy[c], xy[c + 1], xy[d], xy[d + 1]) > 0;
  }
}

export class SpacePredicates {
  constructor(private readonly coordinates: Float64Array) {}

  /** 1 if `a`, `b`, `c` look counterclockwise from `d`, -1 if clockwise, and 0 if the four lie in a plane. */
  side(a: number, b: number, c: number, d: number): number {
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
    const determinant = az * (bx * cy - cx * by) + bz * (cx * ay - ax * cy) + cz * (ax * by - bx * ay);
    const lifts = ax * ax + ay * ay + az * az + bx * bx + by * by + bz * bz + cx * cx + cy * cy + cz * cz;
    if (Math.abs(determinant) > ROUNDING * lifts * Math.sqrt(lifts)) return determinant < 0 ? 1 : -1;
    return this.exactSide(3 * a, 3 * b, 3 * c, 3 * d);
  }

  /** Whether `e` is strictly inside the sphere through `a`, `b`, `c`, `d`, whose `side` is 1. */
  inSphere(a: number, b: number, c: number, d: number, e: number): boolean {
    const xyz = this.coordinates;
    const x = xyz[3 * e],
      y = xyz[3 * e + 1],
      z = xyz[3 * e + 2];
    const ax = xyz[3 * a] - x,
      ay = xyz[3 * a + 1] - y,
      az = xyz[3 * a + 2] - z;
    const bx = xyz[3 * b] - x,
      by = xyz[3 * b + 1] - y,
      bz = xyz[3 * b + 2] - z;
    const cx = xyz[3 * c] - x,
      cy = xyz[3 * c + 1] - y,
      cz = xyz[3 * c + 2] - z;
    const dx = xyz[3 * d] - x,
      dy = xyz[3 * d + 1] - y,
      dz = xyz[3 * d + 2] - z;
    const ab = ax * by - bx * ay,
      bc = bx * cy - cx * by,
      cd = cx * dy - dx * cy;
    const da = dx * ay - ax * dy,
      ac = ax * cy - cx * ay,
      bd = bx * dy - dx * by;
    const aLift = ax * ax + ay * ay + az * az,
      bLift = bx * bx + by * by + bz * bz;
    const cLift = cx * cx + cy * cy + cz * cz,
      dLift = dx * dx + dy * dy + dz * dz;
    const determinant =
      cLift * (dz * ab + az * bd + bz * da) -
      dLift * (az * bc - bz * ac + cz * ab) +
      (aLift * (bz * cd - cz * bd + dz * bc) - bLift * (cz * da + dz * ac + az * cd));
    const lifts = aLift + bLift + cLift + dLift;
    if (Math.abs(determinant) > ROUNDING * lifts * lifts * Math.sqrt(lifts)) return determinant > 0;
    return this.exactInSphere(3 * a, 3 * b, 3 * c, 3 * d, 3 * e);
  }

  areCollinear(a: number, b: number, c: number): boolean {
    const xyz = this.coordinates;
    return [
      [0, 1],
      [1, 2],
      [2, 0],
    ].every(
      ([u, v]) =>
        orient2d(xyz[3 * a + u], xyz[3 * a + v], xyz[3 * b + u], xyz[3 * b + v], xyz[3 * c + u], xyz[3 * c + v]) === 0,
    );
  }

  private exactSide(a: number, b: number, c: number, d: number): number {
    const xyz = this.coordinates;
    for (let axis = 0; axis < 3; axis++) {
      const value = xyz[a + axis];
      if (xyz[b + axis] === value && xyz[c + axis] === value && xyz[d + axis] === value) return 0;
    }
    return (
      -Math.sign(
        orient3d(
          xyz[a],
          xyz[a + 1],
          xyz[a + 2],
          xyz[b],
          xyz[b + 1],
          xyz[b + 2],
          xyz[c],
          xyz[c + 1],
          xyz[c + 2],
          xyz[d],
          xyz[d + 1],
          xyz[d + 2],
        ),
      ) | 0
    );
  }

  private exactInSphere(a: number, b: number, c: number, d: number, e: number): boolean {
    const xyz = this.coordinates;
    let axis = 0;
    while (axis < 3 && takeTwoValues(xyz, a + axis, b + axis, c + axis, d + axis, e + axis)) axis++;
    return (
      axis < 3 &&
      insphere(
        xyz[a],
        xyz[a + 1],
        xyz[a + 2],
        xyz[b],
        xyz[b + 1],
        xyz[b + 2],
        xyz[c],
        xyz[c + 1],
        xyz[c + 2],
        xyz[d],
        xyz[d + 1],
        xyz[d + 2],
        xyz[e],
        xyz[e + 1],
        xyz[e + 2],
      ) > 0
    );
  }
}

/**
 * Whether five coordinates take at most two values. If that holds on every axis, the points are corners of one box, and
 * so lie exactly on one circle or sphere.
 */
function takeTwoValues(values: Float64Array, a: number, b: number, c: number, d: number, e: number): boolean {
  const first = values[a];
  const second =
    values[b] !== first ? values[b] : values[c] !== first ? values[c] : values[d] !== first ? values[d] : values[e];
  return (
    (values[c] === first || values[c] === second) &&
    (values[d] === first || values[d] === second) &&
    (values[e] === first || values[e] === second)
  );
}
