// The header of a LAS or LAZ file, versions 1.0 to 1.4, and the variable-length records that matter here.
import type { Metadata } from '../../attributes/index.js';
import { withFileReader } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { unitNamed } from '../metadata.js';
import { crsOfWkt } from '../side-files.js';
import type { InputFile } from '../source.js';

const LAS_SIGNATURE = 'LASF';
const [SHORTEST_HEADER, HEADER_OF_1_4] = [227, 375];
/** By point format: the length of a record without extra bytes, and where its colour is. */
const RECORD_BYTES = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const COLOUR_AT: Record<number, number> = { 2: 20, 3: 28, 5: 28, 7: 30, 8: 30, 10: 30 };
const COMPRESSED_BITS = 0xc0;
const MOST_RECORDS = 4096;
const LONGEST_RECORD = 2 ** 20;
const [GEO_KEYS, WKT, LASZIP] = ['LASF_Projection 34735', 'LASF_Projection 2112', 'laszip encoded 22204'];
const [GEOGRAPHIC_KEY, PROJECTED_KEY, UNIT_KEY, USER_DEFINED] = [2048, 3072, 3076, 32767];
const UNITS: Record<number, string> = { 9001: 'm', 9002: 'ft', 9003: 'us-ft' };

export interface LasHeader {
  count: number;
  pointsAt: number;
  format: number;
  stride: number;
  colourAt?: number;
  /** A coordinate is `offset + scale * integer`. */
  scale: number[];
  offset: number[];
  min: number[];
  max: number[];
  /** For LAZ. `chunkPoints` is 0xffffffff where chunks vary. */
  laz?: { compressor: number; chunkPoints: number };
  metadata: Metadata;
  unused: string[];
}

export function refuseCloud({ name }: InputFile, cause: string): never {
  throw new OctolodError('input', `${name}: ${cause}: copy or export it again`);
}

export function readBytes(file: InputFile, position: number, length: number): Buffer {
  if (!(position >= 0 && position + length <= file.size))
    refuseCloud(file, `it is cut off at byte ${file.size}, where it needs ${position + length}`);
  return withFileReader(file.path, (reader) => reader.read(Buffer.alloc(length), position));
}

/** Records before the points have 16-bit lengths, and those after them 64-bit ones. */
function readRecords(file: InputFile, head: Buffer): Map<string, Buffer> {
  const records = new Map<string, Buffer>();
  const lists = [{ at: head.readUInt16LE(94), count: head.readUInt32LE(100), headerBytes: 54 }];
  if (head.length === HEADER_OF_1_4)
    lists.push({ at: Number(head.readBigUInt64LE(235)), count: head.readUInt32LE(243), headerBytes: 60 });
  for (const { at: start, count, headerBytes } of lists) {
    for (let at = start, left = Math.min(count, MOST_RECORDS); left > 0 && at + headerBytes <= file.size; left--) {
      const header = readBytes(file, at, headerBytes);
      const name = `${header.toString('latin1', 2, 18).split('\0')[0]} ${header.readUInt16LE(18)}`;
      const length = headerBytes === 54 ? header.readUInt16LE(20) : Number(header.readBigUInt64LE(20));
      at += headerBytes + length;
      if ([GEO_KEYS, WKT, LASZIP].includes(name) && length <= LONGEST_RECORD && at <= file.size)
        records.set(name, readBytes(file, at - length, length));
    }
  }
  return records;
}

/** A system that has no EPSG code is kept as a comment. */
function metadataOf(records: Map<string, Buffer>): Metadata {
  const keys = new Map<number, number>();
  const directory = records.get(GEO_KEYS) ?? Buffer.alloc(0);
  for (let at = 8; at + 8 <= directory.length; at += 8)
    if (directory.readUInt16LE(at + 2) === 0) keys.set(directory.readUInt16LE(at), directory.readUInt16LE(at + 6));
  const code = keys.get(PROJECTED_KEY) ?? (keys.has(UNIT_KEY) ? undefined : keys.get(GEOGRAPHIC_KEY));
  const wkt = records.get(WKT)?.toString().split('\0')[0].trim() ?? '';
  const crs = crsOfWkt(wkt) ?? (code && code < USER_DEFINED ? `EPSG:${code}` : undefined);
  const unitName = [...wkt.matchAll(/UNIT\["([^"]*)"/g)].at(-1)?.[1] ?? '';
  return {
    crs,
    unit: UNITS[keys.get(UNIT_KEY) ?? 0] ?? unitNamed(unitName),
    comments: wkt && !crs ? [`WKT ${wkt.slice(0, 1990)}`] : undefined,
  };
}

export function readLasHeader(file: InputFile): LasHeader {
  const start = readBytes(file, 0, SHORTEST_HEADER);
  if (start.toString('latin1', 0, 4) !== LAS_SIGNATURE)
    refuseCloud(file, `it does not start with ${LAS_SIGNATURE}, as LAS does`);
  const isLong = start[25] >= 4 && start.readUInt16LE(94) >= HEADER_OF_1_4;
  const head = isLong ? readBytes(file, 0, HEADER_OF_1_4) : start;
  const [format, stride] = [head[104] & ~COMPRESSED_BITS, head.readUInt16LE(105)];
  if (!(stride >= RECORD_BYTES[format]))
    refuseCloud(file, `its header gives point format ${format} with records of ${stride} bytes, which is not LAS`);
  const triple = (at: number, step: number): number[] => [0, 1, 2].map((axis) => head.readDoubleLE(at + axis * step));
  const [scale, offset] = [triple(131, 8), triple(155, 8)];
  if (![...scale, ...offset].every(Number.isFinite) || scale.includes(0))
    refuseCloud(file, "its header's scale or offset is zero or not a number");
  const records = readRecords(file, head);
  const laszip = head[104] & COMPRESSED_BITS ? (records.get(LASZIP) ?? Buffer.alloc(0)) : undefined;
  if (laszip && laszip.length < 16) refuseCloud(file, 'it is compressed, but lacks the record that says how');
  return {
    count: (isLong && Number(head.readBigUInt64LE(247))) || head.readUInt32LE(107),
    pointsAt: head.readUInt32LE(96),
    format,
    stride,
    colourAt: COLOUR_AT[format],
    scale,
    offset,
    min: triple(187, 16),
    max: triple(179, 16),
    laz: laszip && { compressor: laszip.readUInt16LE(0), chunkPoints: laszip.readUInt32LE(12) },
    metadata: metadataOf(records),
    unused: [
      "the points' intensity, classification and returns",
      ...(format === 0 || format === 2 ? [] : ['their times']),
      ...(format === 8 || format === 10 ? ['their infrared'] : []),
      ...([4, 5, 9, 10].includes(format) ? ['their waveforms'] : []),
      ...(stride > RECORD_BYTES[format] ? ['their extra bytes'] : []),
    ],
  };
}
