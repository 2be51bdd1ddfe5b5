import crc32 from 'crc-32';
import { OctolodError } from '../errors/index.js';
import { MAX_DEPTH, UP_AXES, type UpAxis, type Vector } from '../geometry/index.js';

export const FORMAT_VERSION = 1;
export const HEADER_BYTES = 144;
/** Leaf numbers are stored in five bytes. */
export const MAX_VERTICES = 2 ** 40;

/** As in PNG, the odd bytes show up a transfer that treated the file as text. */
const MAGIC = [0x89, 0x4f, 0x4c, 0x4f, 0x44, 0x0d, 0x0a, 0x1a];
const COLOURINGS = ['none', 'vertex', 'face'] as const;

export interface Header {
  /** The level of the leaves' cells. */
  depth: number;
  /** Positions are whole numbers below 2 to this power. At least `depth`. */
  latticeDepth: number;
  colouring: (typeof COLOURINGS)[number];
  up: UpAxis;
  /** Model position = `origin + step * lattice position`. */
  origin: Vector;
  step: number;
  /** The box around the input's vertices in use. */
  min: Vector;
  max: Vector;
  /** At full resolution. */
  triangles: number;
  vertices: number;
  pages: number;
  fileSize: number;
  /** A digest of the contents. It seeds each page's checksum, so pages of two builds never mix. */
  buildId: number;
  /** The root page follows the header. */
  rootPageBytes: number;
  /** Whether the input's coordinates were 32-bit floats. */
  singlePrecision: boolean;
}

/** The fields that a page's coding depends on. */
export type PageSettings = Pick<Header, 'depth' | 'latticeDepth' | 'colouring'>;

export function isOlod(start: Uint8Array): boolean {
  return MAGIC.every((byte, at) => start[at] === byte);
}

export function encodeHeader(header: Header): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint32(8, FORMAT_VERSION, true);
  bytes.set([header.depth, header.latticeDepth, COLOURINGS.indexOf(header.colouring), UP_AXES.indexOf(header.up)], 12);
  [...header.origin, header.step, ...header.min, ...header.max].forEach((value, i) =>
    view.setFloat64(16 + 8 * i, value, true),
  );
  [header.triangles, header.vertices, header.pages, header.fileSize].forEach((value, i) =>
    view.setBigUint64(96 + 8 * i, BigInt(value), true),
  );
  view.setUint32(128, header.buildId, true);
  view.setUint32(132, header.rootPageBytes, true);
  view.setUint32(136, header.singlePrecision ? 1 : 0, true);
  view.setInt32(140, crc32.buf(bytes.subarray(0, 140)), true);
  return bytes;
}

export function decodeHeader(bytes: Uint8Array): Header {
  if (!isOlod(bytes))
    throw new OctolodError('corrupt', 'not an .olod file: its header does not start with the OLOD signature');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const version = bytes.length >= 12 ? view.getUint32(8, true) : FORMAT_VERSION;
  if (version > FORMAT_VERSION) {
    throw new OctolodError(
      'version',
      `the header says format version ${version}, newer than this octolod reads (version ${FORMAT_VERSION}): upgrade octolod`,
    );
  }
  if (bytes.length < HEADER_BYTES)
    throw new OctolodError('corrupt', `the file is truncated: its header has ${bytes.length} of ${HEADER_BYTES} bytes`);
  if (view.getInt32(140, true) !== crc32.buf(bytes.subarray(0, 140)))
    throw new OctolodError('corrupt', 'the header fails its checksum');
  const vector = (at: number): Vector => [
    view.getFloat64(at, true),
    view.getFloat64(at + 8, true),
    view.getFloat64(at + 16, true),
  ];
  const count = (at: number): number => Number(view.getBigUint64(at, true));
  const header: Header = {
    depth: bytes[12],
    latticeDepth: bytes[13],
    colouring: COLOURINGS[bytes[14]],
    up: UP_AXES[bytes[15]],
    origin: vector(16),
    step: view.getFloat64(40, true),
    min: vector(48),
    max: vector(72),
    triangles: count(96),
    vertices: count(104),
    pages: count(112),
    fileSize: count(120),
    buildId: view.getUint32(128, true),
    rootPageBytes: view.getUint32(132, true),
    singlePrecision: (view.getUint32(136, true) & 1) === 1,
  };
  if (version < 1 || !isPossible(header)) throw new OctolodError('corrupt', 'the header holds impossible values');
  return header;
}

function isPossible({
  depth,
  latticeDepth,
  colouring,
  up,
  origin,
  step,
  min,
  max,
  vertices,
  fileSize,
  rootPageBytes,
}: Header): boolean {
  return (
    depth >= 1 &&
    depth <= latticeDepth &&
    latticeDepth <= MAX_DEPTH &&
    colouring !== undefined &&
    up !== undefined &&
    [...origin, step, ...min, ...max].every(Number.isFinite) &&
    step > 0 &&
    vertices >= 3 &&
    vertices <= MAX_VERTICES &&
    Number.isSafeInteger(fileSize) &&
    HEADER_BYTES + rootPageBytes <= fileSize
  );
}
