// The container, and the checks that the library leaves out: it would allocate from any count.
import { kStringMaxLength } from 'node:buffer';
import type { GLTF } from '@gltf-transform/core';
import { withFileReader } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { InputFile, Span } from '../source.js';
import { decodeText } from '../text/decoding.js';
import type { Texture } from '../textures/texture.js';

export const GLB_MAGIC = 'glTF';
const BIN_CHUNK = 'BIN\0';
/** Bytes of memory per byte of JSON: the bytes, the text, its parts and their decoding. */
export const JSON_OVERHEAD = 4;
/** The library makes an object graph of several kilobytes for each node, accessor and so on. */
const BYTES_PER_PROPERTY = 4096;
const COMPONENTS: Record<string, number> = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT2: 4, MAT3: 9, MAT4: 16 };
const COMPONENT_BYTES: Record<number, number> = { 5120: 1, 5121: 1, 5122: 2, 5123: 2, 5125: 4, 5126: 4 };

export interface GltfPlan {
  /** The paths of external buffers. */
  buffers: (string | null)[];
  /** The files of external images. Undefined if textures are not wanted. */
  images?: Texture['images'][];
}

export function refuseGltf({ name }: InputFile, cause: string): never {
  throw new OctolodError('input', `${name}: ${cause}: copy or export it again`);
}

/** Gives a library's or our own stumble over a malformed file the form of other input errors. */
export async function blamingFile<Result>(file: InputFile, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof OctolodError || !(error instanceof Error) || 'syscall' in error) throw error;
    refuseGltf(file, `it is not valid glTF (${error.message.slice(0, 200)})`);
  }
}

export const readSpan = (path: string, { from, to }: Span): Buffer<ArrayBuffer> =>
  withFileReader(path, (reader) => reader.read(Buffer.allocUnsafeSlow(to - from), from));

export function findChunks(file: InputFile): { json: Span; binary?: Span } {
  const { path, size } = file;
  const head = readSpan(path, { from: 0, to: Math.min(size, 20) });
  if (head.toString('latin1', 0, 4) !== GLB_MAGIC) return { json: { from: 0, to: size } };
  const within = (to: number): number =>
    to <= size ? to : refuseGltf(file, `it is cut off at byte ${size}, where it needs ${to}`);
  within(20);
  if (head.readUInt32LE(4) !== 2)
    refuseGltf(file, `it is glTF version ${head.readUInt32LE(4)}, and only version 2 is supported`);
  const json = { from: 20, to: within(20 + head.readUInt32LE(12)) };
  if (json.to + 8 > size) return { json };
  const chunk = readSpan(path, { from: json.to, to: json.to + 8 });
  return {
    json,
    binary:
      chunk.toString('latin1', 4) === BIN_CHUNK
        ? { from: json.to + 8, to: within(json.to + 8 + chunk.readUInt32LE(0)) }
        : undefined,
  };
}

export function readJson(file: InputFile, span: Span): GLTF.IGLTF {
  if (span.to - span.from > kStringMaxLength)
    throw new OctolodError('limit', `${file.name} has more than 512 MB of JSON: save it as GLB`);
  return JSON.parse(decodeText(readSpan(file.path, span)).replace(/\0{1,3}$/, '')) as GLTF.IGLTF;
}

/**
 * Checks that accessors lie in their views and views in their buffers. Returns the memory that the library will need.
 */
export function checkLayout(file: InputFile, json: GLTF.IGLTF): number {
  const { buffers = [], bufferViews = [], accessors = [] } = json;
  const fits = (offset: number, length: number, room: number): boolean =>
    [offset, length].every((value) => Number.isSafeInteger(value) && value >= 0) && offset + length <= room;
  bufferViews.forEach(({ buffer, byteOffset = 0, byteLength }, index) => {
    if (!fits(byteOffset, byteLength, buffers[buffer]?.byteLength))
      refuseGltf(file, `buffer view ${index} runs past the end of its buffer`);
  });
  const sizes = accessors.map(({ bufferView, byteOffset = 0, count, type, componentType, sparse }, index) => {
    const size = COMPONENTS[type] * COMPONENT_BYTES[componentType];
    const view = bufferView === undefined ? { byteLength: Infinity, byteStride: size } : bufferViews[bufferView];
    const stride = Math.max(size, view?.byteStride ?? 0);
    if (
      !fits(0, count, Infinity) ||
      !fits(byteOffset, Math.max(0, (count - 1) * stride + size), view?.byteLength) ||
      !fits(0, sparse?.count ?? 0, count)
    ) {
      refuseGltf(file, `accessor ${index} counts ${count} values, which its buffer view does not hold`);
    }
    return count * size;
  });
  const properties = [json.nodes, json.meshes, json.materials, accessors].reduce(
    (sum, list) => sum + (list?.length ?? 0),
    0,
  );
  return [...sizes, ...buffers.map(({ byteLength }) => byteLength)].reduce(
    (sum, bytes) => sum + bytes,
    properties * BYTES_PER_PROPERTY,
  );
}
