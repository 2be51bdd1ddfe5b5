import { Box3, BufferAttribute, BufferGeometry, Sphere } from 'three';
import { decodeNormal } from '../../packages/format/index.js';
import { COMPACT_LAYOUT, unpackPositions, type Batch } from '../../packages/refine/index.js';

const normal = new Float64Array(3);

/** Unpacks a compact batch to the plain attributes that three.js can light, shadow and raycast. In lattice units. */
export function batchGeometry(batch: Batch): BufferGeometry {
  const { vertexCount, stride, indices, bounds } = batch;
  const bytes = new Uint8Array(batch.vertices.buffer);
  const positions = new Float32Array(3 * vertexCount);
  // Four bytes each, since GPUs are slow to read attributes that are not aligned.
  const normals = new Int8Array(4 * vertexCount);
  const colours = new Uint8Array(stride === COMPACT_LAYOUT.paintedStride ? 4 * vertexCount : 0);
  unpackPositions(batch, positions);
  for (let vertex = 0, at = 0; vertex < vertexCount; vertex++, at += stride) {
    decodeNormal(bytes[at + COMPACT_LAYOUT.normals] | (bytes[at + COMPACT_LAYOUT.normals + 1] << 8), normal, 0);
    for (let axis = 0; axis < 3; axis++) {
      normals[4 * vertex + axis] = Math.round(127 * normal[axis]);
      if (colours.length > 0) colours[4 * vertex + axis] = bytes[at + COMPACT_LAYOUT.paint + axis];
    }
  }
  const geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setAttribute('normal', new BufferAttribute(normals, 4, true))
    .setIndex(new BufferAttribute(indices.slice(), 1));
  if (colours.length > 0) geometry.setAttribute('srgb', new BufferAttribute(colours, 4, true));
  geometry.boundingBox = new Box3().setFromArray(bounds);
  geometry.boundingSphere = geometry.boundingBox.getBoundingSphere(new Sphere());
  return geometry;
}

export const geometryBytes = ({ attributes, index }: BufferGeometry): number =>
  Object.values(attributes).reduce((sum, { array }) => sum + array.byteLength, index?.array.byteLength ?? 0);
