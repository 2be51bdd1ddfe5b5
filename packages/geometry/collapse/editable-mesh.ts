import { rowWords } from '../../attributes/index.js';
import { triangleArea } from '../area.js';
import type { AttributeRows } from './mesh-attributes.js';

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
  /** Updated too. Their gradients and the borders between their labels are kept. */
  vertexAttributes?: AttributeRows;
  /** Lines where these change are kept like borders. A triangle that remains keeps its own. */
  faceAttributes?: AttributeRows;
  /** Not zero at vertices that must stay as they are. Any vertex with triangles elsewhere must be locked. */
  locked?: Uint8Array;
}

/** Moves the triangles that `keep` accepts to the front. */
export function keepTriangles(mesh: EditableMesh, keep: (triangle: number) => boolean): void {
  const { corners, faceAttributes } = mesh;
  const rows = faceAttributes?.rows ?? corners,
    words = rowWords(faceAttributes?.schema ?? []);
  let kept = 0;
  for (let face = 0; face < mesh.triangles; face++) {
    if (!keep(face)) continue;
    corners[3 * kept] = corners[3 * face];
    corners[3 * kept + 1] = corners[3 * face + 1];
    corners[3 * kept + 2] = corners[3 * face + 2];
    for (let word = 0; word < words; word++) rows[words * kept + word] = rows[words * face + word];
    kept++;
  }
  mesh.triangles = kept;
}

export function surfaceArea({ positions, corners, triangles }: EditableMesh): number {
  let sum = 0;
  for (let at = 0; at < 3 * triangles; at += 3)
    sum += triangleArea(positions, 3 * corners[at], 3 * corners[at + 1], 3 * corners[at + 2]);
  return sum;
}
