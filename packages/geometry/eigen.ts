import { Doubles, type Int } from './numbers.js';
import { quadricTrace } from './quadric.js';

// Where `principalAxes` puts its results.
/** Unit eigenvectors of the largest and second eigenvalues. */
export const FIRST_AXIS = 0;
export const SECOND_AXIS = 3;
/** The second and third eigenvalues, as shares of the trace. */
export const SECOND_SHARE = 6;
export const THIRD_SHARE = 7;
export const PRINCIPAL_SIZE = 8;

/**
 * If the two smaller eigenvalues sum to less than this share of the trace, three steps of power iteration find the
 * first axis, and the other two can be taken as equal.
 */
export const NARROW_SPREAD = 0.12;
const SWEEPS = 8;
const CONVERGED = 1e-10;

/**
 * Decomposes a quadric's A, the covariance of its planes' normals (Lindstrom 2003, equation 8).
 * For a spread below `NARROW_SPREAD` the second axis is zero, and the two shares are equal.
 */
export function principalAxes(quadrics: Doubles, at: Int, axes: Doubles): void {
  const trace = quadricTrace(quadrics, at);
  if (!(trace > 0)) {
    for (let i = 0; i < PRINCIPAL_SIZE; i++) axes[i] = i === FIRST_AXIS + 2 ? 1 : 0;
    return;
  }
  const xx = quadrics[at],
    xy = quadrics[at + 1],
    xz = quadrics[at + 2];
  const yy = quadrics[at + 3],
    yz = quadrics[at + 4],
    zz = quadrics[at + 5];
  let x = xz,
    y = yz,
    z = zz;
  if (xx >= yy && xx >= zz) {
    x = xx;
    y = xy;
    z = xz;
  } else if (yy >= zz) {
    x = xy;
    y = yy;
    z = yz;
  }
  const u = xx * x + xy * y + xz * z,
    v = xy * x + yy * y + yz * z,
    w = xz * x + yz * y + zz * z;
  x = xx * u + xy * v + xz * w;
  y = xy * u + yy * v + yz * w;
  z = xz * u + yz * v + zz * w;
  const spread = 1 - (x * u + y * v + z * w) / ((u * u + v * v + w * w) * trace);
  if (spread >= NARROW_SPREAD) {
    jacobi(quadrics, at, axes);
    return;
  }
  const scale = 1 / Math.sqrt(x * x + y * y + z * z);
  axes[0] = x * scale;
  axes[1] = y * scale;
  axes[2] = z * scale;
  axes[SECOND_AXIS] = axes[SECOND_AXIS + 1] = axes[SECOND_AXIS + 2] = 0;
  axes[SECOND_SHARE] = axes[THIRD_SHARE] = Math.max(0, spread / 2);
}

const diagonal = new Doubles(3);
/** The entries off the diagonal: entry i is in the row and the column that are not i. */
const coupling = new Doubles(3);
/** Three eigenvectors, one after another. */
const vectors = new Doubles(9);

function jacobi(quadrics: Doubles, at: Int, axes: Doubles): void {
  const scale = 1 / quadricTrace(quadrics, at);
  diagonal[0] = quadrics[at] * scale;
  diagonal[1] = quadrics[at + 3] * scale;
  diagonal[2] = quadrics[at + 5] * scale;
  coupling[0] = quadrics[at + 4] * scale;
  coupling[1] = quadrics[at + 2] * scale;
  coupling[2] = quadrics[at + 1] * scale;
  for (let i = 0; i < 9; i++) vectors[i] = (i & 3) === 0 ? 1 : 0;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    if (coupling[0] * coupling[0] + coupling[1] * coupling[1] + coupling[2] * coupling[2] < CONVERGED) break;
    rotate(0, 1, 2);
    rotate(0, 2, 1);
    rotate(1, 2, 0);
  }
  const first = diagonal[0] >= diagonal[1] && diagonal[0] >= diagonal[2] ? 0 : diagonal[1] >= diagonal[2] ? 1 : 2;
  const next = (first + 1) % 3,
    last = (first + 2) % 3;
  const second = diagonal[next] >= diagonal[last] ? next : last;
  for (let i = 0; i < 3; i++) {
    axes[FIRST_AXIS + i] = vectors[3 * first + i];
    axes[SECOND_AXIS + i] = vectors[3 * second + i];
  }
  axes[SECOND_SHARE] = Math.max(0, diagonal[second]);
  axes[THIRD_SHARE] = Math.max(0, diagonal[3 - first - second]);
}

/** A Jacobi rotation, which makes the entry in row p and column q zero. */
function rotate(p: Int, q: Int, other: Int): void {
  const pq = coupling[other];
  if (pq === 0) return;
  const gap = diagonal[q] - diagonal[p];
  const root = Math.sqrt(gap * gap + 4 * pq * pq);
  const tangent = (2 * pq) / (gap < 0 ? gap - root : gap + root);
  const cosine = 1 / Math.sqrt(tangent * tangent + 1),
    sine = tangent * cosine;
  diagonal[p] -= tangent * pq;
  diagonal[q] += tangent * pq;
  coupling[other] = 0;
  const withP = coupling[q],
    withQ = coupling[p];
  coupling[q] = cosine * withP - sine * withQ;
  coupling[p] = sine * withP + cosine * withQ;
  for (let i = 0; i < 3; i++) {
    const alongP = vectors[3 * p + i],
      alongQ = vectors[3 * q + i];
    vectors[3 * p + i] = cosine * alongP - sine * alongQ;
    vectors[3 * q + i] = sine * alongP + cosine * alongQ;
  }
}
