import type { Vector } from '../../geometry/index.js';
import type { Mesh } from '../../mesh-io/index.js';
import type { Faces } from './loaded-tile.js';

/** Adds up the area of faces, and the signed volume between them and a point. */
export class Measure {
  private readonly sums = new Float64Array(2);
  private readonly origin: Float64Array;

  /** An origin near the faces keeps the volume precise in survey coordinates. */
  constructor(
    private readonly source: Faces,
    origin: Vector,
  ) {
    this.origin = Float64Array.from(origin);
  }

  get area(): number {
    return this.sums[0] / 2;
  }

  get volume(): number {
    return this.sums[1] / 6;
  }

  clear(): void {
    this.sums[0] = this.sums[1] = 0;
  }

  /** `sign` is −1 to count the face as turned over. */
  add(face: number, sign: number): void {
    const { sums, origin } = this;
    const { corners, positions: p } = this.source;
    const a = 3 * corners[3 * face],
      b = 3 * corners[3 * face + 1],
      c = 3 * corners[3 * face + 2];
    const ux = p[b] - p[a],
      uy = p[b + 1] - p[a + 1],
      uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a],
      vy = p[c + 1] - p[a + 1],
      vz = p[c + 2] - p[a + 2];
    const x = uy * vz - uz * vy,
      y = uz * vx - ux * vz,
      z = ux * vy - uy * vx;
    sums[0] += Math.sqrt(x * x + y * y + z * z);
    sums[1] += sign * (x * (p[a] - origin[0]) + y * (p[a + 1] - origin[1]) + z * (p[a + 2] - origin[2]));
  }
}

/**
 * A point amid the mesh. The median of a few vertices, because unused ones can stretch the mesh's box without limit.
 */
export function originOf({ sample }: Mesh): Vector {
  const count = sample.length / 3;
  const picks = Math.min(count, 31);
  const median = (axis: number): number =>
    Float64Array.from({ length: picks }, (_, pick) => sample[3 * Math.floor((pick * count) / picks) + axis]).sort()[
      picks >> 1
    ] ?? 0;
  return [median(0), median(1), median(2)];
}
