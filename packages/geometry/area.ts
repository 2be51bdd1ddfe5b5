/**
 * The area of the triangle whose corners start at `points[a]`, `points[b]` and `points[c]`: |(b − a) × (c − a)| / 2.
 */
export function triangleArea(points: Int32Array | Float64Array, a: number, b: number, c: number): number {
  const ux = points[b] - points[a],
    uy = points[b + 1] - points[a + 1],
    uz = points[b + 2] - points[a + 2];
  const vx = points[c] - points[a],
    vy = points[c + 1] - points[a + 1],
    vz = points[c + 2] - points[a + 2];
  const x = uy * vz - uz * vy,
    y = uz * vx - ux * vz,
    z = ux * vy - uy * vx;
  return Math.sqrt(x * x + y * y + z * z) / 2;
}
