import { Doubles, type Int } from './numbers.js';
import { quadricTrace } from './quadric.js';

/** Directions with less than this share of the quadric's weight count as free. */
const PULL_TO_CENTRE = 1e-3;

/**
 * Finds the point of least error in the cube of half-side `half` around the quadric's origin.
 * A weak pull to the centre picks the nearest point of a singular quadric's line or plane. A second
 * solve, pulled to the first answer, removes that pull's bias where the quadric does decide.
 */
export function placeInCell(quadrics: Doubles, at: Int, half: number, point: Doubles): void {
  const pull = PULL_TO_CENTRE * quadricTrace(quadrics, at);
  if (!(pull > 0)) {
    point[0] = point[1] = point[2] = 0;
    return;
  }
  const xx = quadrics[at] + pull,
    xy = quadrics[at + 1],
    xz = quadrics[at + 2];
  const yy = quadrics[at + 3] + pull,
    yz = quadrics[at + 4],
    zz = quadrics[at + 5] + pull;
  const cxx = yy * zz - yz * yz,
    cxy = xz * yz - xy * zz,
    cxz = xy * yz - xz * yy;
  const cyy = xx * zz - xz * xz,
    cyz = xy * xz - xx * yz,
    czz = xx * yy - xy * xy;
  const inverse = 1 / (xx * cxx + xy * cxy + xz * cxz);
  let rx = -quadrics[at + 6],
    ry = -quadrics[at + 7],
    rz = -quadrics[at + 8];
  let x = (cxx * rx + cxy * ry + cxz * rz) * inverse;
  let y = (cxy * rx + cyy * ry + cyz * rz) * inverse;
  let z = (cxz * rx + cyz * ry + czz * rz) * inverse;
  if (Math.abs(x) <= half && Math.abs(y) <= half && Math.abs(z) <= half) {
    rx += pull * x;
    ry += pull * y;
    rz += pull * z;
    x = (cxx * rx + cxy * ry + cxz * rz) * inverse;
    y = (cxy * rx + cyy * ry + cyz * rz) * inverse;
    z = (cxz * rx + cyz * ry + czz * rz) * inverse;
  }
  point[0] = x;
  point[1] = y;
  point[2] = z;
  if (Math.abs(x) <= half && Math.abs(y) <= half && Math.abs(z) <= half) return;
  system[0] = xx;
  system[1] = xy;
  system[2] = xz;
  system[3] = rx;
  system[4] = xy;
  system[5] = yy;
  system[6] = yz;
  system[7] = ry;
  system[8] = xz;
  system[9] = yz;
  system[10] = zz;
  system[11] = rz;
  system[12] = half;
  placeOnWalls(point);
}

/** Rows of A and the right side of Ax = r, then the half-side. */
const system = new Doubles(13);
const outside = new Doubles(3);

/** The error is convex, so the answer lies on a wall that the free optimum is beyond. */
function placeOnWalls(point: Doubles): void {
  const half = system[12];
  outside[0] = point[0];
  outside[1] = point[1];
  outside[2] = point[2];
  let least = Infinity;
  for (let i = 0; i < 3; i++) {
    if (Math.abs(outside[i]) <= half) continue;
    const j = i === 2 ? 0 : i + 1,
      k = i === 0 ? 2 : i - 1;
    const wall = outside[i] > 0 ? half : -half;
    const jj = system[5 * j],
      jk = system[4 * j + k],
      kk = system[5 * k];
    const rj = system[4 * j + 3] - system[4 * j + i] * wall;
    const rk = system[4 * k + 3] - system[4 * k + i] * wall;
    // Clamping u, then v given u, then u given v is exact for a convex quadratic on a square.
    let u = Math.max(-half, Math.min(half, (kk * rj - jk * rk) / (jj * kk - jk * jk)));
    const v = Math.max(-half, Math.min(half, (rk - jk * u) / kk));
    u = Math.max(-half, Math.min(half, (rj - jk * v) / jj));
    const error =
      wall * (system[5 * i] * wall - 2 * system[4 * i + 3]) + u * (jj * u + 2 * (jk * v - rj)) + v * (kk * v - 2 * rk);
    if (error >= least) continue;
    least = error;
    point[i] = wall;
    point[j] = u;
    point[k] = v;
  }
}
