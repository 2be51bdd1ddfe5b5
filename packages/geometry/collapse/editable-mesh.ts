/** Hands out typed arrays, which need not be cleared. */
export interface Allocator {
  uint8(length: number): Uint8Array;
  uint16(length: number): Uint16Array;
  uint32(length: number): Uint32Array;
  int32(length: number): Int32Array;
  float32(length: number): Float32Array;
  float64(length: number): Float64Array;
}

/** An indexed mesh that is simplified in place. Vertices keep their numbers, and some fall out of use. */
export interface EditableMesh {
  vertices: number;
  /** Updated. The triangles that remain move to the front, in order. */
  triangles: number;
  positions: Float64Array;
  /** Three different vertices per triangle. */
  corners: Uint32Array;
  /** Per vertex, `red | green << 8 | blue << 16`. */
  colours?: Uint32Array;
  /** Per triangle. Lines where the colour changes are kept like borders. */
  faceColours?: Uint32Array;
  /** Not zero at vertices that must stay as they are. Any vertex with triangles elsewhere must be locked. */
  locked?: Uint8Array;
}

/** Moves the triangles that `keep` accepts to the front. */
export function keepTriangles(mesh: EditableMesh, keep: (triangle: number) => boolean): void {
  const { corners, faceColours } = mesh;
  let kept = 0;
  for (let face = 0; face < mesh.triangles; face++) {
    if (!keep(face)) continue;
    corners[3 * kept] = corners[3 * face];
    corners[3 * kept + 1] = corners[3 * face + 1];
    corners[3 * kept + 2] = corners[3 * face + 2];
    if (faceColours) faceColours[kept] = faceColours[face];
    kept++;
  }
  mesh.triangles = kept;
}

export function surfaceArea({ positions, corners, triangles }: EditableMesh): number {
  let sum = 0;
  for (let at = 0; at < 3 * triangles; at += 3) {
    const a = 3 * corners[at],
      b = 3 * corners[at + 1],
      c = 3 * corners[at + 2];
    const ux = positions[b] - positions[a],
      uy = positions[b + 1] - positions[a + 1],
      uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a],
      vy = positions[c + 1] - positions[a + 1],
      vz = positions[c + 2] - positions[a + 2];
    sum += Math.sqrt((uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2 + (ux * vy - uy * vx) ** 2);
  }
  return sum / 2;
}
