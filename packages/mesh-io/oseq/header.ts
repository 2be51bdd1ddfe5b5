// The fixed-size parts of an .oseq file. docs/oseq-format.md is the specification.
import { crc32 } from 'node:zlib';
import { OctolodError } from '../../errors/index.js';
import { UP_AXES, type UpAxis, type Vector } from '../../geometry/index.js';
import { AS_DOUBLES, BLOCK_CAPACITY, LARGEST_STREAM } from './constants.js';
import { MalformedBlock } from './malformed-block.js';

const MAGIC = Buffer.from('\x89OSEQ\r\n\x1a', 'latin1');
const VERSION = 1;
export const HEADER_BYTES = 100;
export const BLOCK_HEADER_BYTES = 52;

const VERTEX_COLOURS = 1;
const FACE_COLOURS = 2;
const SINGLE_PRECISION = 4;

/** What is decided before the first block. */
export interface SequenceTraits {
  colours: boolean;
  faceColours: boolean;
  up: UpAxis;
  /** The spacing of the grid that positions were rounded to, a power of two. 0 if they are exact. */
  step: number;
}

export interface OseqHeader extends SequenceTraits {
  triangles: number;
  vertices: number;
  /** The most vertices that are on the boundary at once. */
  width: number;
  min: Vector;
  max: Vector;
  /** Whether every coordinate is exactly a 32-bit float. */
  singlePrecision: boolean;
  blocks: number;
  /** The size of the file. */
  bytes: number;
}

export interface BlockHeader {
  codedBytes: number;
  rawBytes: number;
  /** Counts from 0. */
  number: number;
  firstIndex: number;
  triangles: number;
  vertices: number;
  coding: number;
  origin: Vector;
}

export const isOseq = (start: Uint8Array): boolean => MAGIC.equals(start.subarray(0, MAGIC.length));

export const damaged = (name: string, cause: string): OctolodError =>
  new OctolodError('corrupt', `${name} is damaged: ${cause}. Copy or convert it again`);

const readVector = (bytes: Buffer, at: number): Vector => [
  bytes.readDoubleLE(at),
  bytes.readDoubleLE(at + 8),
  bytes.readDoubleLE(at + 16),
];
const writeVector = (bytes: Buffer, vector: Vector, at: number): void =>
  vector.forEach((value, axis) => bytes.writeDoubleLE(value, at + 8 * axis));

export function encodeHeader(header: OseqHeader): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  MAGIC.copy(bytes);
  bytes.writeUInt16LE(VERSION, 8);
  bytes[10] =
    (header.colours ? VERTEX_COLOURS : 0) |
    (header.faceColours ? FACE_COLOURS : 0) |
    (header.singlePrecision ? SINGLE_PRECISION : 0);
  bytes[11] = UP_AXES.indexOf(header.up);
  bytes.writeUInt32LE(header.blocks, 12);
  bytes.writeBigUInt64LE(BigInt(header.bytes), 16);
  bytes.writeBigUInt64LE(BigInt(header.triangles), 24);
  bytes.writeUInt32LE(header.vertices, 32);
  bytes.writeUInt32LE(header.width, 36);
  bytes.writeDoubleLE(header.step, 40);
  writeVector(bytes, header.min, 48);
  writeVector(bytes, header.max, 72);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, 96)), 96);
  return bytes;
}

/** `bytes` is as much of the header as a file of `size` bytes holds. */
export function decodeHeader(bytes: Buffer, size: number, name: string): OseqHeader {
  if (!isOseq(bytes))
    throw new OctolodError('input', `${name} is not an .oseq file: make one with "octolod convert IN -o OUT.oseq"`);
  const version = bytes.length < 10 ? VERSION : bytes.readUInt16LE(8);
  if (version > VERSION) {
    throw new OctolodError(
      'version',
      `${name} has .oseq format version ${version}, and this octolod reads version ${VERSION}: install a newer octolod`,
    );
  }
  if (bytes.length < HEADER_BYTES) throw damaged(name, `it ends at byte ${bytes.length}, inside its header`);
  if (bytes.readUInt32LE(96) !== crc32(bytes.subarray(0, 96))) throw damaged(name, 'its header fails its checksum');
  const header: OseqHeader = {
    colours: (bytes[10] & VERTEX_COLOURS) !== 0,
    faceColours: (bytes[10] & FACE_COLOURS) !== 0,
    singlePrecision: (bytes[10] & SINGLE_PRECISION) !== 0,
    up: UP_AXES[bytes[11]],
    blocks: bytes.readUInt32LE(12),
    bytes: Number(bytes.readBigUInt64LE(16)),
    triangles: Number(bytes.readBigUInt64LE(24)),
    vertices: bytes.readUInt32LE(32),
    width: bytes.readUInt32LE(36),
    step: bytes.readDoubleLE(40),
    min: readVector(bytes, 48),
    max: readVector(bytes, 72),
  };
  if (header.bytes !== size) throw damaged(name, `it has ${size} bytes, expected ${header.bytes}`);
  if (version !== VERSION || bytes[10] >= 2 * SINGLE_PRECISION || !isPossible(header))
    throw damaged(name, 'its header holds impossible values');
  return header;
}

function isPossible({ up, blocks, bytes, triangles, vertices, width, step, min, max }: OseqHeader): boolean {
  return (
    UP_AXES.includes(up) &&
    step >= 0 &&
    [step, ...min, ...max].every(Number.isFinite) &&
    min.every((least, axis) => least <= max[axis]) &&
    blocks * BLOCK_HEADER_BYTES <= bytes &&
    triangles <= blocks * BLOCK_CAPACITY &&
    vertices <= 3 * triangles &&
    width <= vertices
  );
}

export function encodeBlockHeader(header: BlockHeader, coded: Uint8Array, raw: Uint8Array): Buffer {
  const bytes = Buffer.alloc(BLOCK_HEADER_BYTES);
  bytes.writeUInt32LE(header.codedBytes, 4);
  bytes.writeUInt32LE(header.rawBytes, 8);
  bytes.writeUInt32LE(header.number, 12);
  bytes.writeUInt32LE(header.firstIndex, 16);
  bytes.writeUInt16LE(header.triangles, 20);
  bytes.writeUInt16LE(header.vertices, 22);
  bytes.writeUInt32LE(header.coding, 24);
  writeVector(bytes, header.origin, 28);
  bytes.writeUInt32LE(checksumOf(bytes.subarray(4), coded, raw), 0);
  return bytes;
}

export function decodeBlockHeader(bytes: Buffer): BlockHeader {
  const header: BlockHeader = {
    codedBytes: bytes.readUInt32LE(4),
    rawBytes: bytes.readUInt32LE(8),
    number: bytes.readUInt32LE(12),
    firstIndex: bytes.readUInt32LE(16),
    triangles: bytes.readUInt16LE(20),
    vertices: bytes.readUInt16LE(22),
    coding: bytes.readUInt32LE(24),
    origin: readVector(bytes, 28),
  };
  const { codedBytes, rawBytes, triangles, vertices, coding } = header;
  if (
    Math.max(codedBytes, rawBytes) > LARGEST_STREAM ||
    triangles === 0 ||
    Math.max(triangles, vertices) > BLOCK_CAPACITY ||
    coding > AS_DOUBLES
  ) {
    throw new MalformedBlock('its header holds impossible values');
  }
  return header;
}

export function checkBlock(headerBytes: Buffer, streams: Uint8Array): void {
  if (headerBytes.readUInt32LE(0) !== checksumOf(headerBytes.subarray(4), streams))
    throw new MalformedBlock('it fails its checksum');
}

/** Skips empty arrays: zlib resets its checksum when given a null pointer, which an empty array may have. */
const checksumOf = (...pieces: Uint8Array[]): number =>
  pieces.reduce((sum, piece) => (piece.length > 0 ? crc32(piece, sum) : sum), 0);
