import type { Box, Vector } from '../geometry/index.js';

export function unionOf(boxes: readonly (Box | undefined)[]): Box | undefined {
  return boxes.reduce(
    (a, b) =>
      a && b
        ? {
            min: a.min.map((value, axis) => Math.min(value, b.min[axis])) as Vector,
            max: a.max.map((value, axis) => Math.max(value, b.max[axis])) as Vector,
          }
        : (a ?? b),
    undefined,
  );
}

/** Grows a box around the finite points that it is given. */
export class Extent {
  /** Whether every point so far was finite. */
  finite = true;
  private readonly bounds = Float64Array.of(Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity);

  get box(): Box | undefined {
    // Adding zero turns -0 into 0, as JSON would on a resume.
    const [x0, y0, z0, x1, y1, z1] = this.bounds.map((value) => value + 0);
    return x0 <= x1 ? { min: [x0, y0, z0], max: [x1, y1, z1] } : undefined;
  }

  /** Adds `count` points that start `step` numbers apart. */
  add(coordinates: Float32Array | Float64Array, count: number, step = 3): void {
    const { bounds } = this;
    let x0 = bounds[0],
      y0 = bounds[1],
      z0 = bounds[2],
      x1 = bounds[3],
      y1 = bounds[4],
      z1 = bounds[5];
    for (let at = 0, end = count * step; at < end; at = (at + step) | 0) {
      const x = coordinates[at],
        y = coordinates[(at + 1) | 0],
        z = coordinates[(at + 2) | 0];
      if (x >= x0 && x <= x1 && y >= y0 && y <= y1 && z >= z0 && z <= z1) continue;
      if (0 * x + 0 * y + 0 * z !== 0) {
        this.finite = false;
        continue;
      }
      if (x < x0) x0 = x;
      if (x > x1) x1 = x;
      if (y < y0) y0 = y;
      if (y > y1) y1 = y;
      if (z < z0) z0 = z;
      if (z > z1) z1 = z;
    }
    bounds[0] = x0;
    bounds[1] = y0;
    bounds[2] = z0;
    bounds[3] = x1;
    bounds[4] = y1;
    bounds[5] = z1;
  }
}

/** Adds `offset` to the first `count` points. */
export function translate(positions: Float64Array, count: number, [x, y, z]: Vector): void {
  for (let at = 0; at < 3 * count; at += 3) {
    positions[at] += x;
    positions[at + 1] += y;
    positions[at + 2] += z;
  }
}
