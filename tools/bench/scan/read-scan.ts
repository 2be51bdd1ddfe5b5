import { readFileSync } from 'node:fs';

export interface IndexedMesh {
  positions: Float32Array;
  indices: Uint32Array;
}

const END_OF_HEADER = 'end_header\n';
const FACE_BYTES = 13;

/** Loads binary PLY whole: vertices of floats that start with x, y and z, and plain triangles. */
export function readScan(path: string): IndexedMesh {
  const bytes = readFileSync(path);
  const start = bytes.indexOf(END_OF_HEADER) + END_OF_HEADER.length;
  const count = (element: string): number =>
    Number(new RegExp(`element ${element} (\\d+)`).exec(bytes.toString('latin1', 0, start))?.[1]);
  const positions = new Float32Array(3 * count('vertex'));
  const indices = new Uint32Array(3 * count('face'));
  const vertexBytes = 4 * (bytes.toString('latin1', 0, start).split('property float').length - 1);
  const firstFace = start + vertexBytes * count('vertex');
  if (firstFace + FACE_BYTES * count('face') !== bytes.length) throw new Error(`${path} is not a plain PLY scan`);
  for (let at = start, next = 0; at < firstFace; at += vertexBytes) {
    for (let axis = 0; axis < 3; axis++) positions[next++] = bytes.readFloatLE(at + 4 * axis);
  }
  for (let at = firstFace, next = 0; at < bytes.length; at += FACE_BYTES) {
    for (let corner = 0; corner < 3; corner++) indices[next++] = bytes.readUInt32LE(at + 1 + 4 * corner);
  }
  return { positions, indices };
}
