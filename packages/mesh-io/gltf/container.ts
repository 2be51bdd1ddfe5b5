// Finds the JSON and the binary chunk of a .gltf or .glb file.
import { kStringMaxLength } from 'node:buffer';
import { withFileReader } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { InputFile, Span } from '../source.js';
import { decodeText } from '../text/decoding.js';

export const GLB_MAGIC = 'glTF';
const BIN_CHUNK = 'BIN\0';
/** Bytes of memory per byte of JSON: the bytes, the text, its parts and their decoding. */
const JSON_OVERHEAD = 4;

export function refuseGltf({ name }: InputFile, cause: string): never {
  throw new OctolodError('input', `${name}: ${cause}: copy or export it again`);
}

const readSpan = (path: string, { from, to }: Span): Buffer =>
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
  if (chunk.toString('latin1', 4) !== BIN_CHUNK) return { json };
  return { json, binary: { from: json.to + 8, to: within(json.to + 8 + chunk.readUInt32LE(0)) } };
}

export function memoryForJson(file: InputFile): number {
  const { from, to } = findChunks(file).json;
  return JSON_OVERHEAD * (to - from);
}

export function readJson(file: InputFile): unknown {
  const span = findChunks(file).json;
  if (span.to - span.from > kStringMaxLength)
    throw new OctolodError('limit', `${file.name} has more than 512 MB of JSON: save it as GLB`);
  const text = decodeText(readSpan(file.path, span)).replace(/\0{1,3}$/, '');
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(String(error))?.[1];
    refuseGltf(file, `its JSON is cut off or damaged${position ? ` at character ${position}` : ''}`);
  }
}

export const isDataUri = (uri: string | undefined): uri is string => uri?.startsWith('data:') === true;

export const decodeDataUri = (uri: string): Buffer => Buffer.from(uri.slice(uri.indexOf(',') + 1), 'base64');
