/** The points `origin + t * direction`, for `t` from `near` to `far`. */
export interface Ray {
  origin: ArrayLike<number>;
  direction: ArrayLike<number>;
  near: number;
  far: number;
}

/** Lets a ray that runs along a shared edge hit one of its triangles despite rounding. */
const EDGE_SLACK = 1e-9;

/**
 * Möller and Trumbore's test, for either side. `a`, `b` and `c` are where the corners' x are in `points`.
 * Returns `t`, or Infinity for a miss.
 */
export function rayTriangle(ray: Ray, points: ArrayLike<number>, a: number, b: number, c: number): number {
  const { origin, direction } = ray;
  const dx = direction[0],
    dy = direction[1],
    dz = direction[2];
  const ax = points[a],
    ay = points[a + 1],
    az = points[a + 2];
  const ux = points[b] - ax,
    uy = points[b + 1] - ay,
    uz = points[b + 2] - az;
  const vx = points[c] - ax,
    vy = points[c + 1] - ay,
    vz = points[c + 2] - az;
  const px = dy * vz - dz * vy,
    py = dz * vx - dx * vz,
    pz = dx * vy - dy * vx;
  const scale = 1 / (ux * px + uy * py + uz * pz);
  const sx = origin[0] - ax,
    sy = origin[1] - ay,
    sz = origin[2] - az;
  const u = (sx * px + sy * py + sz * pz) * scale;
  if (!(u >= -EDGE_SLACK && u <= 1 + EDGE_SLACK)) return Infinity;
  const qx = sy * uz - sz * uy,
    qy = sz * ux - sx * uz,
    qz = sx * uy - sy * ux;
  const v = (dx * qx + dy * qy + dz * qz) * scale;
  if (!(v >= -EDGE_SLACK && u + v <= 1 + EDGE_SLACK)) return Infinity;
  const t = (vx * qx + vy * qy + vz * qz) * scale;
  return t >= ray.near && t <= ray.far ? t : Infinity;
}

/** The `t` at which a ray enters a box (lowest x, y, z and then highest), or Infinity for a miss. */
export function rayBox({ origin, direction, near, far }: Ray, box: ArrayLike<number>): number {
  let enter = near;
  let leave = far;
  for (let axis = 0; axis < 3; axis++) {
    // Half a lattice unit of margin gives a flat box some thickness.
    const low = (box[axis] - 0.5 - origin[axis]) / direction[axis];
    const high = (box[axis + 3] + 0.5 - origin[axis]) / direction[axis];
    enter = Math.max(enter, Math.min(low, high));
    leave = Math.min(leave, Math.max(low, high));
  }
  return enter <= leave ? enter : Infinity;
}

/** The same ray in a file's lattice units, with the same `t` for each point. */
export function rayInLattice(ray: Ray, { origin, step }: { origin: ArrayLike<number>; step: number }): Ray {
  return {
    ...ray,
    origin: Float64Array.from(ray.origin, (value, axis) => (value - origin[axis]) / step),
    direction: Float64Array.from(ray.direction, (value) => value / step),
  };
}
