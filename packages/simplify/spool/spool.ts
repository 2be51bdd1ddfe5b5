// An indexed mesh in scratch files, on its way to a writer.
import type { Records } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import type { Colouring } from '../../mesh-io/index.js';
import type { Lattice } from '../grid.js';

/** A lattice position, a colour, and a normal as an `.olod` node holds it, if the spool has normals. */
export const SPOOLED_VERTEX_WORDS = 5;

export interface Spool {
  lattice: Lattice;
  /** Positions are clamped to this, so that the lattice does not show on a model's flat sides. */
  bounds?: Box;
  colouring: Colouring;
  hasNormals: boolean;
  vertices: Records;
  /** Three vertex numbers, and then perhaps a colour, which counts if the colours are the faces'. */
  faces: Records;
}

export const faceWords = (colouring: Colouring): number => (colouring === 'face' ? 4 : 3);

/** Copies the vertex numbers of `count` faces to the start of `corners`, and returns just those. */
export function cornersOf(faces: Uint32Array, words: number, count: number, corners: Uint32Array): Uint32Array {
  if (words === 3) return faces.subarray(0, 3 * count);
  for (let face = 0; face < count; face++)
    for (let corner = 0; corner < 3; corner++) corners[3 * face + corner] = faces[words * face + corner];
  return corners.subarray(0, 3 * count);
}
