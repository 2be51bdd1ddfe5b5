/** Lengths below `RESOLUTION * largest coordinate` are mostly rounding error, so refinement leaves them alone. */
const RESOLUTION = 2 ** -44;
/** Keeps a triangle that passes by rounding alone from failing another program's check. */
const ANGLE_MARGIN = 1e-9;

/** Measures a terrain in plan view, from above. Points have x, y and z, and are named by label. */
export class Plan {
  readonly resolution: number;
  private readonly leastSineSquared: number;

  /** Only the first `count` points need be there yet. `minAngle` is in radians. */
  constructor(
    readonly coordinates: Float64Array,
    count: number,
    readonly minAngle: number,
  ) {
    let largest = 0;
    for (let at = 0; at < 3 * count; at += 3)
      largest = Math.max(largest, Math.abs(coordinates[at]), Math.abs(coordinates[at + 1]));
    this.resolution = RESOLUTION * largest;
    this.leastSineSquared = Math.sin(minAngle) ** 2 * (1 + ANGLE_MARGIN);
  }

  distanceSquared(a: number, b: number): number {
    return this.dot(a, b, b);
  }

  /** (b − a) · (c − a) */
  dot(a: number, b: number, c: number): number {
    const xyz = this.coordinates;
    return (
      (xyz[3 * b] - xyz[3 * a]) * (xyz[3 * c] - xyz[3 * a]) +
      (xyz[3 * b + 1] - xyz[3 * a + 1]) * (xyz[3 * c + 1] - xyz[3 * a + 1])
    );
  }

  /** (b − a) × (c − a): twice the signed area. */
  cross(a: number, b: number, c: number): number {
    const xyz = this.coordinates;
    return (
      (xyz[3 * b] - xyz[3 * a]) * (xyz[3 * c + 1] - xyz[3 * a + 1]) -
      (xyz[3 * b + 1] - xyz[3 * a + 1]) * (xyz[3 * c] - xyz[3 * a])
    );
  }

  /** Whether an angle is below the minimum. The smallest has sin = cross / (product of the two longest edges). */
  isSkinny(a: number, b: number, c: number): boolean {
    const ab = this.distanceSquared(a, b),
      bc = this.distanceSquared(b, c),
      ca = this.distanceSquared(c, a);
    const cross = this.cross(a, b, c);
    return cross * cross < this.leastSineSquared * Math.max(ab * bc, bc * ca, ca * ab);
  }

  hasEdgeOver(a: number, b: number, c: number, length: number): boolean {
    return (
      Math.max(this.distanceSquared(a, b), this.distanceSquared(b, c), this.distanceSquared(c, a)) > length * length
    );
  }

  /** Whether `c` lies on the edge from `a` to `b`, but for rounding. */
  isFlat(a: number, b: number, c: number): boolean {
    return this.dot(c, a, b) < 0 && this.cross(a, b, c) < this.resolution * Math.sqrt(this.distanceSquared(a, b));
  }
}
