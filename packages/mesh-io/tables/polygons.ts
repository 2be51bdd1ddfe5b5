// Polygons are stored as fans, since their shape is unknown until their vertices are looked up.
// Here a fan that folds over itself is replaced by as many triangles that do not.
import { CONTINUES_POLYGON } from './layout.js';
import type { Corners } from './vertex-rows.js';

export type Earcut = (coordinates: number[]) => number[];

/** A batch of triangles with their styles (see layout.ts), and their texture coordinates if those are wanted. */
export interface StyledBatch extends Corners {
  count: number;
  styles: Uint32Array;
  /** Laid out like `positions`. Empty unless textures are being baked. */
  uvs: Float64Array;
}

const normal = new Float64Array(3);

export function unfoldFans(batch: StyledBatch, earcut: Earcut): void {
  const { count, styles, positions } = batch;
  for (let first = 0, end = 1; first < count; first = end++) {
    while (end < count && styles[end] & CONTINUES_POLYGON) end++;
    if (end - first > 1 && isFolded(positions, first, end)) retriangulate(batch, first, end - first, earcut);
  }
}

/** Whether n_i . sum(n) < 0 for some triangle's area vector n_i. If so, the sum is left in `normal`. */
function isFolded(p: Float64Array, first: number, end: number): boolean {
  let x = 0,
    y = 0,
    z = 0;
  for (let pass = 0; pass < 2; pass++) {
    for (let at = 9 * first; at < 9 * end; at += 9) {
      const ux = p[at + 3] - p[at],
        uy = p[at + 4] - p[at + 1],
        uz = p[at + 5] - p[at + 2];
      const vx = p[at + 6] - p[at],
        vy = p[at + 7] - p[at + 1],
        vz = p[at + 8] - p[at + 2];
      const nx = uy * vz - uz * vy,
        ny = uz * vx - ux * vz,
        nz = ux * vy - uy * vx;
      if (pass === 0) {
        x += nx;
        y += ny;
        z += nz;
      } else if (nx * x + ny * y + nz * z < 0) {
        normal[0] = x;
        normal[1] = y;
        normal[2] = z;
        return Number.isFinite(x + y + z);
      }
    }
  }
  return false;
}

function retriangulate(batch: StyledBatch, first: number, triangles: number, earcut: Earcut): void {
  const { positions } = batch;
  const outline = Array.from({ length: triangles + 2 }, (_, corner) => (corner < 2 ? corner : 3 * (corner - 2) + 2));
  const sizes = normal.map(Math.abs);
  const across = sizes.indexOf(Math.max(...sizes));
  // Seen from this side the outline runs anticlockwise, as earcut's triangles do.
  const axes = normal[across] > 0 ? [(across + 1) % 3, (across + 2) % 3] : [(across + 2) % 3, (across + 1) % 3];
  const picked = earcut(
    outline.flatMap((corner) =>
      axes.map((axis) => positions[9 * first + 3 * corner + axis] - positions[9 * first + axis]),
    ),
  );
  picked.length = Math.min(picked.length, 3 * triangles);
  restoreSkippedCorners(picked, outline.length);
  while (picked.length < 3 * triangles) picked.push(0);
  for (const [values, width] of [
    [positions, 3],
    [batch.uvs, 3],
    [batch.rows, batch.layout.words],
  ] as const) {
    const start = 3 * width * first;
    const before = values.slice(start, start + 3 * width * triangles);
    picked.forEach((corner, to) => {
      for (let i = 0; i < width && before.length > 0; i++)
        values[start + width * to + i] = before[width * outline[corner] + i];
    });
  }
}

/**
 * Earcut leaves out corners that lie on a straight side. Neighbouring faces use them, so each gets a triangle of no
 * area.
 */
function restoreSkippedCorners(picked: number[], corners: number): void {
  const used = new Set(picked);
  const [start = 0] = used;
  for (let step = 1, kept = start; step < corners && picked.length < 3 * (corners - 2); step++) {
    const corner = (start + step) % corners;
    if (used.has(corner)) kept = corner;
    else picked.push(kept, corner, (corner + 1) % corners);
  }
}
