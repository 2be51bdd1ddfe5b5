import crc32 from 'crc-32';
import { OctolodError } from '../errors/index.js';
import { MAX_DEPTH, UP_AXES, type UpAxis, type Vector } from '../geometry/index.js';
import { decodeDescription, encodeDescription, MAX_DESCRIPTION_BYTES, type Description } from './description.js';

/** The version that is written. All earlier ones are read too. */
export const FORMAT_VERSION = 2;
/** Readers ask for this much first. It holds the header, and the root page of nearly any version 2 file. */
export const FIRST_REQUEST_BYTES = 2 ** 16;
/** All of a version 1 header. Version 2 goes on with two lengths, the description and its checksum. */
const FIXED_BYTES = 144;
const DESCRIPTION_AT = FIXED_BYTES + 12;
const CHECKSUM_BYTES = 4;
/** Leaf numbers are stored in five bytes. */
const MAX_VERTICES = 2 ** 40;

/** As in PNG, the odd bytes show up a transfer that treated the file as text. */
const MAGIC = [0x89, 0x4f, 0x4c, 0x4f, 0x44, 0x0d, 0x0a, 0x1a];
const COLOURINGS = ['none', 'vertex', 'face'] as const;

export interface Header extends Description {
  version: number;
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
  /** The header's own length. The root page follows it. */
  headerBytes: number;
  rootPageBytes: number;
  /** The texture sheets, which end the file. Their length is 0 if there are none. */
  sheets: { offset: number; length: number };
  /** Whether the input's coordinates were 32-bit floats. */
  singlePrecision: boolean;
}

/** The fields that a page's coding depends on. */
export type PageSettings = Pick<Header, 'depth' | 'latticeDepth' | 'colouring' | 'fields'>;

export function isOlod(start: Uint8Array): boolean {
  return MAGIC.every((byte, at) => start[at] === byte);
}

/** The length of the header that `encodeHeader` makes. */
export const headerBytesFor = (description: Description): number =>
  DESCRIPTION_AT + encodeDescription(description).length + CHECKSUM_BYTES;

/** Makes a header of the current version. */
export function encodeHeader(header: Header): Uint8Array {
  const description = encodeDescription(header),
    end = DESCRIPTION_AT + description.length;
  const bytes = new Uint8Array(end + CHECKSUM_BYTES);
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
  view.setBigUint64(144, BigInt(header.sheets.length), true);
  view.setUint32(152, description.length, true);
  bytes.set(description, DESCRIPTION_AT);
  view.setInt32(end, crc32.buf(bytes.subarray(0, end)), true);
  return bytes;
}

/** Checks that the header's first `end` bytes are there, and that their checksum follows them. */
function checkUpTo(end: number, bytes: Uint8Array): void {
  requireBytes(end + CHECKSUM_BYTES, bytes);
  if (new DataView(bytes.buffer, bytes.byteOffset).getInt32(end, true) !== crc32.buf(bytes.subarray(0, end)))
    throw new OctolodError('corrupt', 'the header fails its checksum');
}

function requireBytes(needed: number, { length }: Uint8Array): void {
  if (length < needed)
    throw new OctolodError('corrupt', `the file is truncated: its header has ${length} of ${needed} bytes`);
}

/** What version 2 added. */
function decodeExtension(bytes: Uint8Array, view: DataView): Description & { headerBytes: number; sheetBytes: number } {
  requireBytes(DESCRIPTION_AT, bytes);
  const length = view.getUint32(152, true),
    end = DESCRIPTION_AT + length;
  if (length > MAX_DESCRIPTION_BYTES) throw new OctolodError('corrupt', 'the header holds impossible values');
  checkUpTo(end, bytes);
  return {
    ...decodeDescription(bytes.subarray(DESCRIPTION_AT, end)),
    headerBytes: end + CHECKSUM_BYTES,
    sheetBytes: Number(view.getBigUint64(144, true)),
  };
}

/** Reads and checks a header of any version, from the start of a file. 64 KB always hold it. */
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
  checkUpTo(FIXED_BYTES - CHECKSUM_BYTES, bytes);
  const { sheetBytes, ...extension } =
    version >= 2 ? decodeExtension(bytes, view) : { metadata: {}, fields: [], headerBytes: FIXED_BYTES, sheetBytes: 0 };
  const vector = (at: number): Vector => [
    view.getFloat64(at, true),
    view.getFloat64(at + 8, true),
    view.getFloat64(at + 16, true),
  ];
  const count = (at: number): number => Number(view.getBigUint64(at, true));
  const header: Header = {
    version,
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
    sheets: { offset: count(120) - sheetBytes, length: sheetBytes },
    ...extension,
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
  headerBytes,
  rootPageBytes,
  sheets,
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
    headerBytes + rootPageBytes <= sheets.offset
  );
}
