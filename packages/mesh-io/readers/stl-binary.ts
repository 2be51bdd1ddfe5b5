import { withFileReader, type Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { NEUTRAL, packColour } from '../colour.js';
import { blocksOfRecords, type Block, type DirectSource, type InputFile } from '../source.js';
import { BATCH_TRIANGLES } from '../tables/face-reader.js';
import { viewOf } from '../tables/scalar.js';
import type { BatchSink } from './format.js';

const HEADER_BYTES = 84;
const RECORD_BYTES = 50;
const ATTRIBUTE_AT = 48;
const COLOUR_FLAG = 0x8000;
/** Colours are looked for in this many runs of `BATCH_TRIANGLES` records, spread through the file. */
const COLOUR_PROBES = 128;

export interface BinaryStl {
  /** How many triangles the header counts, the size has room for, and will be read. */
  stated: number;
  stored: number;
  triangles: number;
  coloured: boolean;
  /**
   * The colour after `COLOR=`. Materialise files have it, and order their channels and use the flag the other way
   * round.
   */
  overall?: number;
}

export const fitsCount = (head: Buffer, size: number): boolean =>
  head.length >= HEADER_BYTES && HEADER_BYTES + RECORD_BYTES * head.readUInt32LE(80) === size;

export function inspectBinary({ name, path, size }: InputFile, head: Buffer, arena: Arena): BinaryStl {
  if (size < HEADER_BYTES)
    throw new OctolodError(
      'input',
      `${name} ends at byte ${size}, inside the STL header: it is cut off, so copy or export it again`,
    );
  const stated = head.readUInt32LE(80);
  const stored = Math.floor((size - HEADER_BYTES) / RECORD_BYTES);
  const triangles = stated < stored && !isTriangle(path, stated) ? stated : stored;
  if (triangles !== stated && HEADER_BYTES + stored * RECORD_BYTES !== size) {
    throw new OctolodError(
      'input',
      `${name} ends at byte ${size}, inside triangle ${stored}, and its header counts ${stated}: it is cut off, so copy or export it again`,
    );
  }
  const mark = head.subarray(0, 76).indexOf('COLOR=');
  const overall = mark < 0 ? undefined : head.readUIntLE(mark + 6, 3);
  return {
    stated,
    stored,
    triangles,
    overall,
    coloured: overall !== undefined || hasColourFlags(path, triangles, arena),
  };
}

/** Whether a record beyond the header's count is a real triangle, and not padding, text or noise. */
function isTriangle(path: string, record: number): boolean {
  const bytes = withFileReader(path, (reader) =>
    reader.read(Buffer.alloc(RECORD_BYTES), HEADER_BYTES + record * RECORD_BYTES),
  );
  const sizes = Array.from({ length: 9 }, (_, index) => Math.abs(bytes.readFloatLE(12 + 4 * index)));
  return (
    bytes.some((byte) => byte > 127 || byte < 9) &&
    sizes.some((size) => size !== sizes[0]) &&
    sizes.every((size) => size === 0 || (size > 1e-24 && size < 1e12))
  );
}

function hasColourFlags(path: string, triangles: number, arena: Arena): boolean {
  const raw = arena.uint8(BATCH_TRIANGLES * RECORD_BYTES);
  const view = viewOf(raw);
  return withFileReader(path, (reader) => {
    for (let first = 0; first < triangles; first += Math.max(BATCH_TRIANGLES, Math.floor(triangles / COLOUR_PROBES))) {
      const bytes = Math.min(BATCH_TRIANGLES, triangles - first) * RECORD_BYTES;
      reader.read(raw.subarray(0, bytes), HEADER_BYTES + first * RECORD_BYTES);
      for (let at = ATTRIBUTE_AT; at < bytes; at += RECORD_BYTES)
        if (view.getUint16(at, true) & COLOUR_FLAG) return true;
    }
    return false;
  });
}

function decodePositions(view: DataView, count: number, positions: Float64Array): void {
  for (let corner = 0; corner < 3; corner++) {
    for (
      let out = 3 * corner, at = 12 + 12 * corner, end = 9 * count;
      out < end;
      out = (out + 9) | 0, at = (at + RECORD_BYTES) | 0
    ) {
      const x = view.getFloat32(at, true),
        y = view.getFloat32((at + 4) | 0, true),
        z = view.getFloat32((at + 8) | 0, true);
      positions[out] = x;
      positions[(out + 1) | 0] = y;
      positions[(out + 2) | 0] = z;
    }
  }
}

function colourOf(attribute: number, overall: number | undefined): number {
  const low = attribute & 31,
    middle = (attribute >> 5) & 31,
    high = (attribute >> 10) & 31;
  if (overall === undefined) return attribute & COLOUR_FLAG ? packColour(high, middle, low, 31) : NEUTRAL;
  // Some writers give an overall colour and leave every attribute at zero, which does not mean black.
  return attribute & COLOUR_FLAG || attribute === 0 ? overall : packColour(low, middle, high, 31);
}

export function readBinary(
  { path, from, triangles, header }: Block & { header: BinaryStl },
  arena: Arena,
  { batch, flush }: BatchSink,
): void {
  const raw = arena.uint8(BATCH_TRIANGLES * RECORD_BYTES);
  const view = viewOf(raw);
  withFileReader(path, (reader) => {
    for (let first = 0; first < triangles; first += BATCH_TRIANGLES) {
      const count = Math.min(BATCH_TRIANGLES, triangles - first);
      reader.read(raw.subarray(0, count * RECORD_BYTES), from + first * RECORD_BYTES);
      decodePositions(view, count, batch.positions);
      for (let i = 0; header.coloured && i < count; i++) {
        batch.rows[3 * i] =
          batch.rows[3 * i + 1] =
          batch.rows[3 * i + 2] =
            colourOf(view.getUint16(i * RECORD_BYTES + ATTRIBUTE_AT, true), header.overall);
      }
      batch.count = count;
      flush();
    }
  });
}

export function binarySource(header: BinaryStl, path: string): DirectSource {
  const blocks = blocksOfRecords({ path, offset: HEADER_BYTES, stride: RECORD_BYTES, count: header.triangles });
  return { header, blocks, colouring: header.coloured ? 'face' : 'none' };
}
