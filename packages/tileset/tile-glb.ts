// A tile's GLB file: one primitive, compressed by EXT_meshopt_compression.
import { MeshoptEncoder } from 'meshoptimizer/encoder';
import type { Arena } from '../disk/index.js';
import type { Vector } from '../geometry/index.js';

const MESHOPT = 'EXT_meshopt_compression';
const QUANTISATION = 'KHR_mesh_quantization';
const UNLIT = 'KHR_materials_unlit';
const [BYTE, UNSIGNED_SHORT, UNSIGNED_INT, FLOAT] = [5120, 5123, 5125, 5126];
const [ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER] = [34962, 34963];
const [CLAMP, LINEAR, MIPMAPS] = [33071, 9729, 9987];

/** y is up. A vertex lies at `translation + scale × position`. */
export interface TileContent {
  positions: Float32Array;
  translation: Vector;
  scale: number;
  corners: Uint32Array;
  /** Four numbers to a vertex, of which the last is padding. Colours are linear. */
  normals?: Int8Array;
  colours?: Uint16Array;
  texture?: { uvs: Uint16Array; jpeg: Uint8Array };
  credit?: string;
}

type Column = Float32Array | Int8Array | Uint16Array;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);
const padded = (length: number): number => 4 * Math.ceil(length / 4);

function extentOf(positions: Float32Array): { min: number[]; max: number[] } {
  const [min, max] = [Infinity, -Infinity].map((far) => [far, far, far]);
  for (let at = 0; at < positions.length; at++) {
    min[at % 3] = Math.min(min[at % 3], positions[at]);
    max[at % 3] = Math.max(max[at % 3], positions[at]);
  }
  return { min, max };
}

function materialOf({ texture, colours }: TileContent): object {
  const look = texture ? { baseColorTexture: { index: 0 } } : !colours && { baseColorFactor: [0.58, 0.58, 0.58, 1] };
  return {
    pbrMetallicRoughness: { ...look, metallicFactor: 0, roughnessFactor: 0.8 },
    doubleSided: true,
    ...(texture && { extensions: { [UNLIT]: {} } }),
  };
}

/** Every vertex must be in use. Returns the pieces of the file. */
export async function encodeTile(content: TileContent, arena: Arena): Promise<Uint8Array[]> {
  const { positions, translation, scale, normals, colours, texture, credit } = content;
  await MeshoptEncoder.ready;
  const corners = arena.uint32(content.corners.length);
  corners.set(content.corners);
  const [places, count] = MeshoptEncoder.reorderMesh(corners, true, true);
  const chunks: Uint8Array[] = [];
  const [bufferViews, accessors]: object[][] = [[], []];
  const ends = { stored: 0, decoded: 0 };
  const store = (bytes: Uint8Array): object => {
    chunks.push(bytes, new Uint8Array(padded(bytes.length) - bytes.length));
    return {
      buffer: 0,
      byteOffset: (ends.stored += padded(bytes.length)) - padded(bytes.length),
      byteLength: bytes.length,
    };
  };
  const compress = (bytes: Uint8Array, byteStride: number, mode: 'ATTRIBUTES' | 'TRIANGLES'): number => {
    const elements = bytes.length / byteStride;
    const stored = store(MeshoptEncoder.encodeGltfBuffer(bytes, elements, byteStride, mode, 0));
    const layout = mode === 'TRIANGLES' ? { target: ELEMENT_ARRAY_BUFFER } : { byteStride, target: ARRAY_BUFFER };
    const extensions = { [MESHOPT]: { ...stored, byteStride, count: elements, mode } };
    bufferViews.push({ buffer: 1, byteOffset: ends.decoded, byteLength: bytes.length, ...layout, extensions });
    ends.decoded += padded(bytes.length);
    return bufferViews.length - 1;
  };
  const attribute = (column: Column, facts: object): number => {
    const from = new Uint32Array(column.buffer, column.byteOffset, column.byteLength / 4);
    const [reordered, words] = [arena.uint32(from.length), from.length / count];
    for (let vertex = 0; vertex < count; vertex++)
      for (let word = 0; word < words; word++) reordered[words * places[vertex] + word] = from[words * vertex + word];
    return accessors.push({ bufferView: compress(bytesOf(reordered), 4 * words, 'ATTRIBUTES'), count, ...facts }) - 1;
  };
  const attributes = {
    POSITION: attribute(positions, { componentType: FLOAT, type: 'VEC3', ...extentOf(positions) }),
    NORMAL: normals && attribute(normals, { componentType: BYTE, normalized: true, type: 'VEC3' }),
    COLOR_0: colours && attribute(colours, { componentType: UNSIGNED_SHORT, normalized: true, type: 'VEC3' }),
    TEXCOORD_0: texture && attribute(texture.uvs, { componentType: UNSIGNED_SHORT, normalized: true, type: 'VEC2' }),
  };
  // The index 65,535 is reserved.
  const indices = count <= 65535 ? arena.uint16(corners.length) : corners;
  indices.set(corners);
  accessors.push({
    bufferView: compress(bytesOf(indices), indices.BYTES_PER_ELEMENT, 'TRIANGLES'),
    count: indices.length,
    componentType: indices === corners ? UNSIGNED_INT : UNSIGNED_SHORT,
    type: 'SCALAR',
  });
  const pictures = texture && {
    images: [{ bufferView: bufferViews.push(store(texture.jpeg)) - 1, mimeType: 'image/jpeg' }],
    samplers: [{ magFilter: LINEAR, minFilter: MIPMAPS, wrapS: CLAMP, wrapT: CLAMP }],
    textures: [{ source: 0, sampler: 0 }],
  };
  const required = normals ? [MESHOPT, QUANTISATION] : [MESHOPT];
  const json = Buffer.from(
    JSON.stringify({
      asset: { version: '2.0', generator: 'octolod', copyright: credit },
      extensionsUsed: texture ? [...required, UNLIT] : required,
      extensionsRequired: required,
      scene: 0,
      scenes: [{ nodes: [0] }],
      nodes: [{ mesh: 0, translation, scale: [scale, scale, scale] }],
      meshes: [{ primitives: [{ attributes, indices: accessors.length - 1, material: 0 }] }],
      materials: [materialOf(content)],
      ...pictures,
      accessors,
      bufferViews,
      buffers: [
        { byteLength: ends.stored },
        { byteLength: ends.decoded, extensions: { [MESHOPT]: { fallback: true } } },
      ],
    }),
  );
  const head = Buffer.alloc(20 + padded(json.length) + 8, ' ');
  head.write('glTF');
  [2, head.length + ends.stored, padded(json.length)].forEach((value, word) => head.writeUInt32LE(value, 4 + 4 * word));
  json.copy(head, 16 + head.write('JSON', 16));
  head.write('BIN\0', head.writeUInt32LE(ends.stored, head.length - 8));
  return [head, ...chunks];
}
